#include "run/program.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <csignal>
#include <thread>

#include "output/state_file.hpp"
#include "report/csv_reader.hpp"

namespace chhs::test {
namespace {

constexpr std::int64_t columns = 14, rows = 19;
constexpr std::string_view drop_case = R"toml([grid]
cells = [14, 19]
size = [0.42, 0.57]
boundary = ["periodic", "wall"]

[model]
epsilon = 0.04
gamma = 0.02

[initial]
phi = "tanh((0.14 - sqrt((x - 0.2)^2 + 0.6 * (y - 0.3)^2)) / (sqrt(2) * epsilon))"
noise = 0.01

[time]
end = 0.02
step = 0.001

[output]
every = 0.005
)toml";

::testing::AssertionResult failure(const Outcome& outcome) {
    return ::testing::AssertionFailure() << "status " << outcome.status << "\n" << outcome.out << outcome.err;
}

}  // namespace

Process::Process(const std::filesystem::path& folder, const std::string& command) {
    std::string shell = "/bin/sh", flag = "-c";
    std::string line = fmt::format("cd '{0}' && exec {1} </dev/null >'{2}/out' 2>'{2}/err'", folder.string(), command,
                                   streams_.path().string());
    streams_.write("out", "");
    streams_.write("err", "");
    const std::array<char*, 4> arguments{shell.data(), flag.data(), line.data(), nullptr};
    if (::posix_spawn(&id_, shell.c_str(), nullptr, nullptr, arguments.data(), environ) != 0) {
        throw std::runtime_error("cannot start " + line);
    }
}

Process::~Process() {
    if (id_ == 0) return;
    send(SIGTERM);
    ::waitpid(id_, nullptr, 0);
}

void Process::send(int signal) const {
    if (id_ != 0) ::kill(id_, signal);
}

Outcome Process::wait() {
    int status = 0;
    wait_until([&] { return ::waitpid(id_, &status, WNOHANG) == id_; });
    id_ = 0;
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), read_file(streams_ / "out"),
            read_file(streams_ / "err")};
}

void wait_until(const std::function<bool()>& condition) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(10);
    while (!condition()) {
        if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("waited in vain");
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

int occurrences(const std::string& text, const std::string& part) {
    int count = 0;
    for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

std::string with_faults(const std::string& kind, const std::string& variables) {
    return fmt::format(
        R"(env LD_PRELOAD="{}/lib{}_faults.so:$LD_PRELOAD" ASAN_OPTIONS="verify_asan_link_order=0:$ASAN_OPTIONS" {})",
        CHHS_FAULTS_DIR, kind, variables);
}

::testing::AssertionResult succeeded(const Outcome& outcome) {
    return outcome.status == 0 ? ::testing::AssertionSuccess() : failure(outcome);
}

::testing::AssertionResult failed_with(const Outcome& outcome, int status, const std::string& words) {
    const bool as_expected =
        outcome.status == status && occurrences(outcome.err, "error: ") == 1 && occurrences(outcome.err, words) > 0;
    return as_expected ? ::testing::AssertionSuccess() : failure(outcome);
}

Program::Program() { scratch_.write("drop.toml", drop_case); }

Process Program::start(const std::string& arguments, const std::string& launcher) const {
    const bool computes = arguments.starts_with("run ") || arguments.starts_with("resume ");
    const char* backend = computes && occurrences(arguments, "--backend") == 0 ? "--backend cpu" : "";
    return {scratch_.path(),
            fmt::format("env OMP_NUM_THREADS=1 {} '{}' {} {}", launcher, CHHS_PROGRAM, arguments, backend)};
}

Outcome Program::chhs(const std::string& arguments, const std::string& launcher) const {
    return start(arguments, launcher).wait();
}

std::vector<double> Program::column(const std::string& file, const std::string& name) const {
    std::vector<double> values;
    read_rows(scratch_ / file, {name}, [&](std::span<const double> row) { values.push_back(row[0]); });
    return values;
}

std::vector<double> Program::phi(const std::string& file) const {
    std::vector<double> values(columns * rows);
    StateFileReader(scratch_ / file).source("phi")(layers_from(0, rows), values);
    return values;
}

Program::Files Program::files_in(const std::string& folder) const {
    Files files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch_ / folder)) {
        if (entry.is_regular_file()) files[relative(entry.path(), scratch_ / folder)] = read_file(entry.path());
    }
    return files;
}

::testing::AssertionResult Program::same_results(const std::string& one, const std::string& other) const {
    Files first = files_in(one), second = files_in(other);
    for (Files* files : {&first, &second}) {
        for (const char* name : {"run.json", "report.html", "case.toml", "checkpoint.h5"}) files->erase(name);
    }
    const auto [mine, theirs] = std::ranges::mismatch(first, second);
    if (mine == first.end() && theirs == second.end()) return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure() << "they differ at " << (mine != first.end() ? mine : theirs)->first;
}

double Program::distance(const std::string& one, const std::string& other) const {
    const std::vector<double> first = phi(one), second = phi(other);
    double largest = 0;
    for (std::size_t cell = 0; cell < first.size(); ++cell) {
        const double difference = std::abs(first[cell] - second[cell]);
        largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
    }
    return largest;
}

std::int64_t Program::steps_in(const std::string& folder) const {
    if (!exists(scratch_ / folder / "series.csv")) return -1;
    return std::max(-1, occurrences(text(folder + "/series.csv"), "\n") - 2);
}

void Program::wait_for_step(const std::string& folder, std::int64_t step) const {
    wait_until([&] { return steps_in(folder) >= step; });
}

}  // namespace chhs::test
