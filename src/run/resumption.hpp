// What a run folder is continued with: its case, which may change only in part, and its checkpoint.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "output/checkpoint.hpp"
#include "output/run_record.hpp"

namespace chhs {

/// Changes nothing in the folder. It refuses by an InputError, whose message ends with a command to use instead.
class Resumption {
public:
    /// The overrides may change when the run ends, and how it is stepped, solved and written.
    Resumption(std::filesystem::path folder, std::vector<std::string> overrides);

    [[nodiscard]] const Case& setup() const { return setup_; }

    /// Nothing if the run must start again, as when it was killed before its first checkpoint.
    [[nodiscard]] std::unique_ptr<Checkpoint> checkpoint(RunStatus status) const;

    /// For a checkpoint that cannot be used. `fault` ends with one remedy, and this adds another.
    [[noreturn]] void refuse_checkpoint(const std::string& fault) const;

private:
    void require_same(const Identity& before) const;
    void require_same_permeability(const CheckpointHeader& saved) const;
    [[nodiscard]] std::string run_from_last_state() const;

    std::filesystem::path folder_;
    std::vector<std::string> overrides_;
    Case setup_;
};

}  // namespace chhs
