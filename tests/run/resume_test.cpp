// Runs that are stopped, killed or starved of disk, and then resumed.
#include <fmt/format.h>

#include <cmath>
#include <csignal>
#include <random>

#include "machine/hardware.hpp"
#include "output/checkpoint.hpp"
#include "output/run_record.hpp"
#include "output/state_file.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

class Resume : public Program {
protected:
    /// Kills a run at random steps, with checkpoints so frequent that many kills fall inside one.
    void expect_kills_to_change_nothing(const std::string& settings) {
        ASSERT_TRUE(succeeded(chhs("run drop.toml --out whole" + settings)));
        const std::int64_t steps = steps_in("whole");
        std::mt19937 random(1);
        std::string command = "run drop.toml --out broken --set output.checkpoint_minutes=5e-5" + settings;
        int kills = 0;
        for (std::int64_t step = 0; step < steps; step += 1 + random() % (steps / 5)) {
            Process process = start(command);
            wait_for_step("broken", step);
            process.send(SIGKILL);
            const Outcome outcome = process.wait();
            ASSERT_TRUE(outcome.status == -SIGKILL || succeeded(outcome)) << outcome.err;
            kills += outcome.status == -SIGKILL;
            command = "resume broken";
        }
        ASSERT_TRUE(succeeded(chhs(command)));
        EXPECT_GT(kills, 0);
        EXPECT_TRUE(same_results("whole", "broken"));
    }

    void expect_refusal(const std::string& arguments, const std::string& words) {
        const Files before = files_in("a");
        EXPECT_TRUE(failed_with(chhs("resume a " + arguments), 2, words));
        EXPECT_TRUE(files_in("a") == before) << words;
    }
};

TEST_F(Resume, KillsChangeNoBitOfAFixedStepRun) {
    expect_kills_to_change_nothing(" --set time.end=0.6 --set output.every=0.01");
}

TEST_F(Resume, KillsChangeNoBitOfAnAdaptiveRun) {
    expect_kills_to_change_nothing(" --set time.end=0.3 --set output.every=0.01 --set time.tolerance=1e-5");
}

TEST_F(Resume, EachStopSignalSavesACheckpointFromWhichTheRunGoesOn) {
    std::string command = std::string("run drop.toml --out a") + endless;
    for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) {
        const std::int64_t before = steps_in("a");
        Process process = start(command);
        wait_for_step("a", before + 3);
        process.send(signal);
        EXPECT_EQ(process.wait().status, 128 + signal);
        EXPECT_EQ(read_record(scratch_ / "a").status, RunStatus::stopped);
        EXPECT_EQ(Checkpoint(scratch_ / "a/checkpoint.h5").header().step, steps_in("a"));
        command = "resume a";
    }
    expect_refusal(fmt::format("--set time.end={}", read_record(scratch_ / "a").time), "already reached");
    const std::string end = fmt::format(" --set time.end={}", (steps_in("a") + 2.5) * 0.001);
    ASSERT_TRUE(succeeded(chhs(command + end)));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out b --set output.every=1e4" + end)));
    EXPECT_TRUE(same_results("a", "b"));
}

TEST_F(Resume, ALaterEndGivesTheRunThatHadItFromTheStart) {
    for (const std::string settings : {"", " --set time.order=2", adaptive}) {
        ASSERT_TRUE(succeeded(chhs("run drop.toml --force --out a" + settings)));
        ASSERT_TRUE(succeeded(chhs("run drop.toml --force --out b --set time.end=0.01" + settings)));
        ASSERT_TRUE(succeeded(chhs("resume b --set time.end=0.02")));
        EXPECT_TRUE(same_results("a", "b")) << settings;
        ASSERT_TRUE(succeeded(chhs("resume b")));
        EXPECT_TRUE(same_results("a", "b")) << "a finished run must stay as it is";
    }
}

TEST_F(Resume, ARunKilledBeforeItsFirstCheckpointStartsAgain) {
    Process process = start(std::string("run drop.toml --out a") + endless);
    wait_for_step("a", 2);
    process.send(SIGKILL);
    process.wait();
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.02 --set output.every=0.005")));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out b")));
    EXPECT_TRUE(same_results("a", "b"));
}

TEST_F(Resume, TheStartFileIsNeededOnlyUntilThereIsACheckpoint) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out first --set time.end=0.001")));
    const std::string run = "run drop.toml --set initial.noise=0 --set initial.file=first/checkpoint.h5 --out ";
    ASSERT_TRUE(succeeded(chhs(run + "whole")));
    ASSERT_TRUE(succeeded(chhs(run + "a --set time.end=0.01")));
    for (const char* folder : {"whole", "a"}) ASSERT_TRUE(remove(scratch_ / folder / "case.start.h5"));
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.02")));
    EXPECT_TRUE(same_results("whole", "a"));

    for (const char* file : {"a/checkpoint.h5", "a/run.json"}) remove(scratch_ / file);
    expect_refusal("", "case.start.h5");
}

TEST_F(Resume, AChangedCaseIsRefused) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    expect_refusal("--set 'grid.cells=[19, 14]'", "grid.cells");
    expect_refusal("--set model.gamma=0.03", "model.gamma");
    expect_refusal("--set model.mobility_floor=0.01", "model.mobility_floor");
    expect_refusal("--set initial.seed=2", "[initial]");
    expect_refusal("--set time.end=0.01", "already reached");
    std::string edited = text("a/case.toml");
    scratch_.write("a/case.toml", edited.replace(edited.find("\"periodic\""), 10, "\"wall\""));
    expect_refusal("", "grid.boundary");
}

TEST_F(Resume, AnEditOfTheMobilityFloorIsRefusedAlsoInAFolderOfRelease1_0) {
    copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/format_version_1", scratch_ / "a",
         std::filesystem::copy_options::recursive);
    scratch_.write("a/.chhs-lock", "");
    std::string edited = text("a/case.toml");
    scratch_.write("a/case.toml", edited.insert(edited.find("buoyancy"), "mobility_floor = 0.01\n"));
    expect_refusal("--set time.end=0.01", "model.mobility_floor = 0.01: the run was made with 0.04");
}

TEST_F(Resume, AFirstOrderRunGoesOnWithAdaptiveStepsAndBack) {
    const std::string closely = " --set time.step=1e-4 --set solver.tolerance=1e-9";
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out fixed" + closely)));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a --set time.end=0.01" + closely)));
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.02 --set time.tolerance=1e-4")));
    EXPECT_EQ(column("a/series.csv", "order").back(), 2);
    EXPECT_LT(steps_in("a"), 150);
    EXPECT_LT(distance("a/frames/000004.h5", "fixed/frames/000004.h5"),
              0.05 * distance("a/frames/000004.h5", "a/frames/000002.h5"));
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.021 --set time.tolerance=0 --set time.order=1")));
    EXPECT_EQ(column("a/series.csv", "order").back(), 1);
}

TEST_F(Resume, ARunThatFailedInItsFirstStepStartsAgainAtAnotherOrder) {
    ASSERT_EQ(chhs("run drop.toml --out a --set time.step=1e300 --set time.end=1e301 --set output.every=1e301").status,
              3);
    ASSERT_TRUE(succeeded(
        chhs("resume a --set time.step=0.001 --set time.end=0.02 --set output.every=0.005 --set time.order=2")));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out b --set time.order=2")));
    EXPECT_TRUE(same_results("a", "b"));
}

TEST_F(Resume, ARunOfRelease1_0KeepsItsLaggedPressureUnlessTold) {
    const auto pressure_of = [&](const char* folder) {
        return load_case(scratch_ / folder / "case.toml").solver.pressure;
    };
    for (const char* folder : {"a", "b"}) {
        copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/release_1_0_study/runs/seed=1", scratch_ / folder);
    }
    scratch_.write("a/case.toml.orig", "mine");
    for (const std::string end : {"0.01", "0.015"}) {
        ASSERT_TRUE(succeeded(chhs("resume a --set time.end=" + end)));
        EXPECT_EQ(pressure_of("a"), PressureMethod::lagged);
    }
    EXPECT_EQ(text("a/case.toml.orig"), "mine");
    ASSERT_TRUE(succeeded(chhs("resume b --set solver.pressure=auto")));
    ASSERT_TRUE(succeeded(chhs("resume b --set time.end=0.01")));
    EXPECT_EQ(pressure_of("b"), PressureMethod::automatic);
}

TEST_F(Resume, ANewRunWhoseCaseNamesNoPressureIsNotTakenForAnOldOne) {
    for (const bool with_record : {true, false}) {
        scratch_.write("a/case.toml", text("drop.toml"));
        ASSERT_TRUE(succeeded(chhs("run a/case.toml --out a --force")));
        if (!with_record) remove(scratch_ / "a/run.json");
        ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.025")));
        EXPECT_EQ(load_case(scratch_ / "a/case.toml").solver.pressure, PressureMethod::automatic);
    }
}

TEST_F(Resume, ADamagedOrNewerCheckpointIsRefused) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    const std::string good = text("a/checkpoint.h5"), later = "--set time.end=0.03";
    const double value = phi("a/checkpoint.h5")[100];
    std::string flipped = good;
    flipped.at(good.find(std::string_view(reinterpret_cast<const char*>(&value), sizeof value))) ^= 1;
    for (const std::string& bad : {flipped, good.substr(0, good.size() / 2), std::string()}) {
        scratch_.write("a/checkpoint.h5", bad);
        expect_refusal(later, "damaged");
    }

    const auto file = scratch_.write("a/checkpoint.h5", good);
    {
        const int newer = 2;
        const auto opened = hdf5::open("open", H5Fopen, file.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
        const auto attribute = hdf5::open("open", H5Aopen, opened, "format_version", H5P_DEFAULT);
        hdf5::call("write", H5Awrite, attribute, H5T_NATIVE_INT, &newer);
    }
    expect_refusal(later, "format_version 2");
    remove(file);
    expect_refusal(later, "missing");
    scratch_.write("a/checkpoint.h5", good);
    scratch_.write("a/series.csv", text("a/series.csv").substr(0, 1000));
    expect_refusal(later, "series.csv");
}

// A limit on the size of files fails a write just as a full disk does.
TEST_F(Resume, AFullDiskLeavesTheLastCheckpointIntact) {
    for (const char* fields : {R"(["phi", "velocity"])", "[]"}) {  // a frame meets the limit, or else the checkpoint
        const std::string run = fmt::format("run drop.toml --force --set 'output.fields={}' --out ", fields);
        ASSERT_TRUE(succeeded(chhs(run + "whole")));
        ASSERT_TRUE(succeeded(chhs(run + "a --set time.end=0.01")));
        const std::string checkpoint = text("a/checkpoint.h5");
        EXPECT_TRUE(failed_with(chhs("resume a --set time.end=0.02", "prlimit --fsize=8000"), 1, "cannot write"));
        EXPECT_EQ(text("a/checkpoint.h5"), checkpoint);
        EXPECT_EQ(read_record(scratch_ / "a").status, RunStatus::failed);
        for (const auto& file : files_in("a")) EXPECT_FALSE(file.first.ends_with(".partial")) << file.first;
        ASSERT_TRUE(succeeded(chhs("resume a")));
        EXPECT_TRUE(same_results("whole", "a"));
    }
}

TEST_F(Resume, FramesThatWereDeletedToMakeRoomLeaveTheTimeSeries) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    remove(scratch_ / "a/frames/000001.h5");
    remove(scratch_ / "a/images/000002.png");
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.025 --set output.float32=true")));
    const std::string xdmf = text("a/frames.xdmf");
    EXPECT_EQ(occurrences(xdmf, "<Time "), 5);
    EXPECT_EQ(occurrences(xdmf, "000001.h5"), 0);
    EXPECT_EQ(occurrences(xdmf, "Precision=\"4\""), occurrences(xdmf, "000005.h5"));
}

TEST_F(Resume, TheStoredSamplesOfFormatVersion1StillOpen) {
    const auto samples = std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/format_version_1";
    const std::string settings = " --set solver.tolerance=1e-11 --set time.order=2";
    copy(samples, scratch_ / "old", std::filesystem::copy_options::recursive);
    ASSERT_TRUE(succeeded(chhs("resume old --set time.end=0.02")));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out new" + settings)));
    EXPECT_LT(distance("old/frames/000004.h5", "new/frames/000004.h5"), 1e-8);

    // The old rows gain the column that they lack.
    const auto added = column("old/series.csv", "numerical_dissipation");
    ASSERT_EQ(added.size(), 21);
    EXPECT_TRUE(std::isnan(added[5]));
    EXPECT_NEAR(added[20], column("new/series.csv", "numerical_dissipation")[20], 1e-6);
    EXPECT_NEAR(column("old/series.csv", "energy")[5], column("new/series.csv", "energy")[5], 1e-10);

    ASSERT_TRUE(
        succeeded(chhs("run drop.toml --out next --set initial.noise=0 --set initial.file=old/frames/000001.h5")));
    EXPECT_LT(distance("next/frames/000000.h5", "new/frames/000001.h5"), 1e-8);
}

TEST_F(Resume, ARunOn_cuda_ResumesBitForBitAndOnTheCpu) {
    if (const Gpus gpus = find_gpus(); gpus.usable.empty()) GTEST_SKIP() << gpus.problem;
    const std::string run = "run drop.toml --backend cuda --set solver.tolerance=1e-11 --set output.every=0.002";
    ASSERT_TRUE(succeeded(chhs(run + " --out whole --set time.end=0.004")));
    ASSERT_TRUE(succeeded(chhs(run + " --out gpu --set time.end=0.002")));
    copy(scratch_ / "gpu", scratch_ / "cpu", std::filesystem::copy_options::recursive);
    ASSERT_TRUE(succeeded(chhs("resume gpu --backend cuda --set time.end=0.004")));
    EXPECT_TRUE(same_results("whole", "gpu"));
    ASSERT_TRUE(succeeded(chhs("resume cpu --backend cpu --set time.end=0.004")));
    EXPECT_LT(distance("whole/frames/000002.h5", "cpu/frames/000002.h5"), 1e-8);
}

}  // namespace
}  // namespace chhs::test
