// The program among the signals, the bindings and the file systems of other machines.
#include <fmt/format.h>
#include <sched.h>

#include <csignal>

#include "output/checkpoint.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

namespace fs = std::filesystem;

using Signals = Program;
using Binding = Program;
using Disk = Program;

TEST_F(Signals, AHangUpOrALimitOfTheSchedulerSavesACheckpoint) {
    for (const int signal : {SIGHUP, SIGUSR2, SIGXCPU}) {
        const std::string folder = std::to_string(signal);
        Process process = start("run drop.toml --out " + folder + endless, "env --default-signal=HUP");
        wait_for_step(folder, 2);
        process.send(signal);
        ASSERT_EQ(process.wait().status, 128 + signal);
        EXPECT_EQ(Checkpoint(scratch_ / folder / "checkpoint.h5").header().step, steps_in(folder));
    }
}

TEST_F(Signals, UnderNohupAHangUpIsIgnored) {
    Process process = start(std::string("run drop.toml --out a") + endless, "nohup");
    wait_for_step("a", 2);
    process.send(SIGHUP);
    process.send(SIGTERM);
    EXPECT_EQ(process.wait().status, 128 + SIGTERM) << "the status is that of the first signal that counts";
}

int cores_of(pid_t thread) {
    cpu_set_t cores{};
    ::sched_getaffinity(thread, sizeof cores, &cores);
    return CPU_COUNT(&cores);
}

/// The threads of a process, and how many of them are held to fewer cores than this one.
std::pair<int, int> threads_and_bound(pid_t process) {
    std::pair<int, int> counts;
    for (const auto& thread : fs::directory_iterator(fmt::format("/proc/{}/task", process))) {
        counts.first += 1;
        counts.second += cores_of(std::stoi(thread.path().filename())) < cores_of(0);
    }
    return counts;
}

TEST_F(Binding, HoldsALoneRunButNeitherItsWriterNorTheMembersOfAStudy) {
    if (cores_of(0) < 2) GTEST_SKIP() << "this takes two cores";
    const std::string bound = "OMP_PROC_BIND=true OMP_PLACES=threads OMP_WAIT_POLICY=passive";
    const std::string large = std::string(" --set 'grid.cells=[512, 256]' --set 'grid.size=[15, 7.5]'") + endless;
    {
        const Process run = start("run drop.toml --out a --threads 2" + large, bound);
        wait_for_step("a", 1);
        wait_until([&] { return exists(scratch_ / "a/images/000000.png"); });
        EXPECT_EQ(threads_and_bound(run.id()), std::pair(3, 2));
    }
    scratch_.write("study.toml", text("drop.toml") + "[sweep]\n\"initial.seed\" = [1, 2]\n");
    const Process study = start("run study.toml --out s --threads 4" + large, bound);
    for (const std::string member : {"s/runs/seed=1", "s/runs/seed=2"}) {
        wait_for_step(member, 1);
        wait_until([&] { return exists(scratch_ / member / "images/000000.png"); });
    }
    EXPECT_EQ(threads_and_bound(study.id()), std::pair(7, 1)) << "only the thread that hands out the members";
}

TEST_F(Disk, AWriteThatFailsOnlyAtItsCloseFailsTheRun) {
    for (const std::string file : {"frames/000002.h5", "images/000002.png", "checkpoint.h5", "report.html"}) {
        const std::string fault = with_faults("file", "FAIL_CLOSE=" + fs::path(file).filename().string() + ".partial");
        EXPECT_TRUE(failed_with(chhs("run drop.toml --out a --force", fault), 1, "quota")) << file;
        EXPECT_FALSE(exists(scratch_ / "a" / file));
    }
}

TEST_F(Disk, AResultThatCannotBePrintedIsAnErrorButProgressIsNot) {
    const std::string full = R"(sh -c 'exec "$0" "$@" >/dev/full')";
    EXPECT_TRUE(failed_with(chhs("check drop.toml --backend cpu", full), 1, "standard output"));
    EXPECT_TRUE(succeeded(chhs("run drop.toml", full)));
}

TEST_F(Disk, FramesAreSyncedTogetherAndBeforeTheCheckpointThatCountsThem) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a --set output.every=0.001", with_faults("file", "TRACE=trace"))));
    const std::string trace = text("trace");
    const auto last_frame = trace.find("name a/images/000020.png\n"), checkpoint = trace.find("name a/checkpoint.h5\n");
    const auto first_frame = trace.find("name a/frames/000000.h5\n");
    ASSERT_TRUE(first_frame < last_frame && last_frame < checkpoint && checkpoint < trace.size()) << trace;
    const std::string between = trace.substr(last_frame, checkpoint - last_frame);

    std::vector<std::string> files{"frames", "images", "frames.xdmf", "series.csv", "checkpoint.h5.partial"};
    for (int frame = 0; frame <= 20; ++frame) {
        files.push_back(fmt::format("frames/{:06}.h5", frame));
        files.push_back(fmt::format("images/{:06}.png", frame));
    }
    for (const std::string& file : files) {
        EXPECT_EQ(occurrences(between, "sync a/" + file + "\n"), 1) << file;
        EXPECT_EQ(occurrences(trace, "sync a/" + file + "\n"), 1) << file;
    }
    EXPECT_EQ(occurrences(trace, "sync a/frames"), 23);
}

TEST_F(Disk, AFrameMayBeRemovedBeforeItIsSynced) {
    Process process = start(std::string("run drop.toml --out a") + endless);
    wait_until([&] { return exists(scratch_ / "a/images/000000.png"); });
    remove(scratch_ / "a/frames/000000.h5");
    process.send(SIGTERM);
    EXPECT_EQ(process.wait().status, 128 + SIGTERM);
}

}  // namespace
}  // namespace chhs::test
