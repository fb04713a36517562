// Runs one case into its output folder, or continues it from there.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "chhs/simulation.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

struct RunOptions {
    std::filesystem::path folder;
    std::string name;                 ///< of the case, for people to read
    std::filesystem::path case_file;  ///< the run's own input, which `force` never removes
    Execution execution;
    bool force = false;
    bool quiet = false;  ///< print warnings only
    std::function<void(double time)> on_step{};
};

/// Returns 0 at the end of the case, or the signal that stopped it after a checkpoint. Collective. Runs in different
/// folders may go on at once on different threads, and one signal stops them all.
int run_case(const Case& setup, const RunOptions& options, Communicator& ranks);

/// Continues the run in `options.folder`, from its start if it has no checkpoint yet. Returns as run_case() does.
int resume_case(const std::vector<std::string>& overrides, const RunOptions& options, Communicator& ranks);

}  // namespace chhs
