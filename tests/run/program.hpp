// Runs the real program, as a user would, and reads what it leaves.
#pragma once

#include <gtest/gtest.h>
#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "support/scratch.hpp"

namespace chhs::test {

struct Outcome {
    int status = 0;  ///< the exit status, or minus the signal that killed the process
    std::string out, err;
};

/// A shell command in the background, in `folder`. The shell gives its process to the command.
class Process {
public:
    Process(const std::filesystem::path& folder, const std::string& command);
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process();

    [[nodiscard]] pid_t id() const { return id_; }
    void send(int signal) const;
    Outcome wait();

private:
    Scratch streams_;
    pid_t id_ = 0;
};

/// Throws if `condition` does not come true within minutes.
void wait_until(const std::function<bool()>& condition);

/// How often `part` occurs in `text`.
int occurrences(const std::string& text, const std::string& part);

/// A launcher that preloads tests/faults/<kind>_faults.cpp, with these variables.
std::string with_faults(const std::string& kind, const std::string& variables = "");

::testing::AssertionResult succeeded(const Outcome& outcome);

/// Whether the program ended with this status and one error that holds `words`.
::testing::AssertionResult failed_with(const Outcome& outcome, int status, const std::string& words);

/// Works in a scratch folder that holds drop.toml, a small case with flow: 20 steps and 5 frames.
class Program : public ::testing::Test {
protected:
    using Files = std::map<std::string, std::string>;

    /// Makes drop.toml run until it is stopped.
    static constexpr const char* endless = " --set time.end=1e5 --set output.every=1e4";
    static constexpr const char* adaptive = " --set time.tolerance=2e-3";

    Program();

    /// `launcher` stands before the program on the command line.
    [[nodiscard]] Process start(const std::string& arguments, const std::string& launcher = "") const;
    Outcome chhs(const std::string& arguments, const std::string& launcher = "") const;

    [[nodiscard]] std::string text(const std::string& file) const { return read_file(scratch_ / file); }
    [[nodiscard]] std::vector<double> column(const std::string& file, const std::string& name) const;
    [[nodiscard]] std::vector<double> phi(const std::string& file) const;

    /// The contents of every file under `folder`, by relative path.
    [[nodiscard]] Files files_in(const std::string& folder) const;

    /// Compares the tables, frames, pictures and frames.xdmf of two runs, byte for byte.
    [[nodiscard]] ::testing::AssertionResult same_results(const std::string& one, const std::string& other) const;

    /// The largest difference between the phi of two files with the grid of drop.toml.
    [[nodiscard]] double distance(const std::string& one, const std::string& other) const;

    /// The whole rows of series.csv after that of step 0, or -1.
    [[nodiscard]] std::int64_t steps_in(const std::string& folder) const;
    void wait_for_step(const std::string& folder, std::int64_t step) const;

    Scratch scratch_;
};

}  // namespace chhs::test
