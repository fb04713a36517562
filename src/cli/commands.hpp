// The commands, each a function of its arguments that returns the exit status. command_line.cpp registers them.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "chhs/simulation.hpp"
#include "movie/movie.hpp"
#include "parallel/communicator.hpp"
#include "study/convergence.hpp"

namespace chhs::cli {

/// The parsed command line. Each command uses some of the members.
struct Arguments {
    std::filesystem::path case_file;
    std::filesystem::path folder;
    std::vector<std::string> overrides;
    Execution execution;
    bool force = false;
    bool quiet = false;
    int levels = 4;
    Refinement refinement = Refinement::both;
    std::filesystem::path csv_file;
    std::vector<std::int64_t> cells{1024, 1024};
    int steps = 100;
    bool json = false;
    MovieOptions movie;
};

int run(const Arguments& arguments, Communicator& ranks);
int resume(const Arguments& arguments, Communicator& ranks);
int report(const Arguments& arguments, Communicator& ranks);
int movie(const Arguments& arguments, Communicator& ranks);
int check(const Arguments& arguments, Communicator& ranks);
int converge(const Arguments& arguments, Communicator& ranks);
int bench(const Arguments& arguments, Communicator& ranks);
int devices(const Arguments& arguments, Communicator& ranks);

/// The name of a case is that of its file, without the extension.
inline std::string case_name(const Arguments& arguments) { return arguments.case_file.stem().string(); }

inline std::filesystem::path output_folder(const Arguments& arguments) {
    return arguments.folder.empty() ? std::filesystem::path("out") / case_name(arguments) : arguments.folder;
}

/// The text of `chhs --version`.
std::string version_text();

/// Parses the command line and runs its command. Throws InputError for a wrong use. It calls `join` at most once, and
/// not for help, the version or the devices.
int execute(int argc, const char* const* argv, const std::function<Communicator&()>& join);

}  // namespace chhs::cli
