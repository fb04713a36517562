// checkpoint.h5: the state from which a run continues bit for bit.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "output/fingerprint.hpp"
#include "solver/solver.hpp"

namespace chhs {

class StateFileReader;
class StateFileWriter;

/// The settings on which the meaning of a saved state depends: their values as text, by case-file key.
using Identity = std::map<std::string, std::string>;

Identity identity_of(const Case& setup);

/// All that a checkpoint holds beside the fields.
struct CheckpointHeader {
    std::int64_t step = 0;
    double time = 0;
    std::int64_t frames = 0;  ///< written up to and including this step
    bool finished = false;    ///< whether this step ended the run, and so has a frame
    Identity identity;
    SavedNumbers numbers;
    Fingerprints fingerprints{};  ///< releases up to 1.3 kept none

    bool operator==(const CheckpointHeader&) const = default;
};

/// A checkpoint with its header, ready for the fields.
std::unique_ptr<StateFileWriter> begin_checkpoint(const std::filesystem::path& file, const Grid& grid,
                                                  const CheckpointHeader& header);

/// Throws InputError, as its sources do, if the file is damaged or of a newer format.
class Checkpoint {
public:
    explicit Checkpoint(std::filesystem::path file);
    ~Checkpoint();

    [[nodiscard]] const CheckpointHeader& header() const { return header_; }
    [[nodiscard]] LayerSource field(const std::string& name) const;

private:
    void read_header();

    std::filesystem::path path_;
    std::unique_ptr<StateFileReader> file_;
    CheckpointHeader header_;
};

}  // namespace chhs
