// The commands as a user meets them: what they print, what they write, and what they refuse.
#include <fmt/format.h>

#include <algorithm>
#include <csignal>

#include "case/case_file.hpp"
#include "machine/hardware.hpp"
#include "output/run_record.hpp"
#include "output/state_file.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using Commands = Program;
using Folder = Program;

std::string text_matrix(int columns, int rows, const std::string& last = "0.5") {
    std::string matrix;
    for (int cell = 1; cell < columns * rows; ++cell) {
        matrix += fmt::format("{}{}", cell % 7 * 0.1, cell % columns == 0 ? '\n' : ' ');
    }
    return matrix + last + '\n';
}

TEST_F(Commands, EachHasHelpWithAnExample) {
    for (const std::string command : {"run", "resume", "check", "report", "devices"}) {
        const Outcome help = chhs(command + " --help");
        EXPECT_TRUE(succeeded(help));
        EXPECT_EQ(occurrences(help.out, "Example:\n  chhs " + command), 1) << help.out;
    }
    EXPECT_EQ(occurrences(chhs("--version").out, "back ends: cpu"), 1);
    EXPECT_TRUE(chhs("devices").out.starts_with("cpu "));
}

TEST_F(Commands, WrongUseExitsWith2AndWritesNothing) {
    EXPECT_TRUE(failed_with(chhs(""), 2, "a command is needed"));
    EXPECT_TRUE(failed_with(chhs("walk"), 2, "walk"));
    EXPECT_TRUE(failed_with(chhs("run missing.toml"), 2, "missing.toml"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --backend tpu"), 2, "tpu"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --threads 0"), 2, "--threads"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out ''"), 2, "empty"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out drop.toml"), 2, "not a folder"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --set model.gama=1"), 2, "model.gamma"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --set 'grid.cells=[900000, 900000]'"), 2, "TB of memory"));
    EXPECT_TRUE(failed_with(chhs("resume ."), 2, "holds no run"));
    EXPECT_TRUE(failed_with(chhs("report ."), 2, "holds no run"));
    if (find_gpus().usable.empty()) {
        EXPECT_TRUE(failed_with(chhs("run drop.toml --backend cuda"), 2, "cuda"));
    }
    EXPECT_EQ(files_in(".").size(), 1);
}

TEST_F(Commands, RunWritesTheWholeFolder) {
    const Outcome run = chhs("run drop.toml");
    ASSERT_TRUE(succeeded(run));
    EXPECT_EQ(occurrences(run.out, "back end: cpu"), 1);
    EXPECT_EQ(run.out.find_first_of("\r\x1b"), std::string::npos);
    EXPECT_EQ(run.err, "");

    EXPECT_TRUE(text("out/drop/series.csv")
                    .starts_with("step,time,dt,mass,energy,modified_energy,surface_energy,phi_min,phi_max,cycles,"));
    EXPECT_EQ(steps_in("out/drop"), 20);
    const auto frame_times = column("out/drop/lengths.csv", "time");
    ASSERT_EQ(frame_times.size(), 5);
    for (int frame = 0; frame < 5; ++frame) {
        const std::string file = fmt::format("out/drop/frames/{:06}.h5", frame);
        EXPECT_EQ(StateFileReader(scratch_ / file).number("step"), 5 * frame);
        EXPECT_EQ(StateFileReader(scratch_ / file).number("time"), frame_times[frame]);
        EXPECT_EQ(std::ranges::max(phi(file)), column("out/drop/series.csv", "phi_max")[5 * frame]);
    }
    EXPECT_EQ(files_in("out/drop/images").size(), 5);
    EXPECT_EQ(occurrences(text("out/drop/frames.xdmf"), "<Time "), 5);
    const RunRecord record = read_record(scratch_ / "out/drop");
    EXPECT_EQ(record.status, RunStatus::finished);
    EXPECT_EQ(record.name, "drop");
    EXPECT_EQ(record.steps, 20);
    EXPECT_GT(record.stage_seconds.at("output"), 0);

    const std::string report = text("out/drop/report.html");
    remove(scratch_ / "out/drop/report.html");
    ASSERT_TRUE(succeeded(chhs("report out/drop")));
    EXPECT_EQ(text("out/drop/report.html"), report);
}

TEST_F(Commands, OutputSettingsDoNotChangeAFixedStepRun) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    const Outcome quiet = chhs(
        "run drop.toml --out b --quiet --set output.per_decade=3 --set output.float32=true "
        "--set output.compression=4 --set 'output.fields=[\"phi\", \"physical_pressure\"]' "
        "--set output.checkpoint_minutes=1e-9");
    ASSERT_TRUE(succeeded(quiet));
    EXPECT_EQ(quiet.out, "");
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out c --set 'output.fields=[]'")));
    EXPECT_EQ(text("a/series.csv"), text("b/series.csv"));
    EXPECT_EQ(text("a/series.csv"), text("c/series.csv"));

    const StateFileReader last(scratch_ / "b/frames/000005.h5");  // steps 0, 1, 3, 5, 10, 20
    EXPECT_EQ(last.bytes_per_value("physical_pressure"), 4);
    EXPECT_FALSE(last.has("mu"));
    EXPECT_LT(distance("a/frames/000004.h5", "b/frames/000005.h5"), 1e-7);
    EXPECT_FALSE(exists(scratch_ / "c/frames"));
    EXPECT_EQ(files_in("c/images"), files_in("a/images"));
}

TEST_F(Commands, CheckPrintsTheResolvedCaseAndItsNeeds) {
    const Outcome check = chhs("check drop.toml --set model.epsilon=0.001");
    ASSERT_TRUE(succeeded(check));
    EXPECT_EQ(load_case(scratch_.write("printed.toml", check.out)),
              load_case(scratch_ / "drop.toml", {"model.epsilon=0.001"}));
    EXPECT_EQ(occurrences(check.out, "# memory: "), 1);
    EXPECT_EQ(occurrences(check.out, "for 5 frames"), 1);
    EXPECT_EQ(occurrences(check.err, "warning: "), 1) << check.err;
    EXPECT_EQ(occurrences(chhs("check drop.toml --set time.end=1e12").err, "will not fit on the disk"), 1);
    EXPECT_TRUE(failed_with(chhs("check drop.toml --set 'initial.phi=sqrt(0.4 - y)'"), 2, "--set: initial.phi"));
}

TEST_F(Commands, FailedNumericsExitWith3AndKeepTheLastGoodState) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    EXPECT_TRUE(failed_with(chhs("resume a --set time.step=1e300 --set time.end=1e301"), 3, "last good state"));
    EXPECT_EQ(read_record(scratch_ / "a").status, RunStatus::failed);
    EXPECT_EQ(distance("a/checkpoint.h5", "a/frames/000004.h5"), 0);
    EXPECT_TRUE(succeeded(chhs("resume a --set time.step=0.001 --set time.end=0.03")));
    EXPECT_EQ(steps_in("a"), 30);
    EXPECT_EQ(occurrences(text("a/run.json"), "\"error\""), 0);
}

TEST_F(Folder, ATildeInAnOptionStandsForTheHomeFolder) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out=~/a", "HOME=home")));
    EXPECT_EQ(steps_in("home/a"), 20);
}

TEST_F(Folder, ItsCaseRepeatsTheRunAfterAMoveAndWithoutTheOriginalStartField) {
    scratch_.write("start.txt", text_matrix(14, 19));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a --set initial.file=start.txt --set model.gamma=0.01")));
    remove(scratch_ / "start.txt");
    rename(scratch_ / "a", scratch_ / "moved");
    ASSERT_TRUE(succeeded(chhs("run moved/case.toml --out b")));
    EXPECT_TRUE(same_results("moved", "b"));
    ASSERT_TRUE(succeeded(chhs("run moved/case.toml --out moved --force")));
    EXPECT_TRUE(same_results("moved", "b"));
}

TEST_F(Folder, ForceRemovesWhatChhsWroteAndNothingElse) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    const std::vector<std::string> mine{"a/notes.txt", "a/frames/000004.h5.bak", "a/images/figure.png", "a/start.npy"};
    for (const std::string& file : mine) scratch_.write(file, "mine");
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out a"), 2, "--force"));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a --force --set time.end=0.005")));
    for (const std::string& file : mine) EXPECT_EQ(text(file), "mine");
    EXPECT_FALSE(exists(scratch_ / "a/frames/000002.h5"));
    EXPECT_FALSE(exists(scratch_ / "a/images/000002.png"));

    scratch_.write("b/series.csv", "mine");
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out b --force"), 2, "not written by chhs"));
    EXPECT_EQ(files_in("b"), (Files{{"series.csv", "mine"}}));
}

TEST_F(Folder, ForceRemovesTheMoviesThatHaveDefaultNames) {
    const std::string study = "run drop.toml --force --out s --set time.end=0.002 --set sweep.initial.seed=";
    scratch_.write("a/mu.mp4", "mine");
    ASSERT_TRUE(succeeded(chhs("run drop.toml --force --out a")));
    EXPECT_EQ(text("a/mu.mp4"), "mine") << "the folder held no run that it could be of";
    ASSERT_TRUE(succeeded(chhs(study + "1..2")));
    for (const char* file : {"a/phi.mp4", "a/velocity.mp4", "a/talk.mp4", "a/phi.gif", "s/runs/seed=2/phi.mp4"})
        scratch_.write(file, "a movie");
    create_symlink("talk.mp4", scratch_ / "a/pressure.mp4");

    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.021")));
    EXPECT_TRUE(exists(scratch_ / "a/phi.mp4"));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --force --out a")));
    ASSERT_TRUE(succeeded(chhs(study + "1..1")));
    for (const char* file : {"a/phi.mp4", "a/velocity.mp4", "s/runs/seed=2"})
        EXPECT_FALSE(exists(scratch_ / file)) << file;
    for (const char* file : {"a/talk.mp4", "a/phi.gif", "a/pressure.mp4"}) EXPECT_EQ(text(file), "a movie");
}

TEST_F(Folder, ARunOrStudyKilledBeforeItsCaseIsNamedStartsAgain) {
    scratch_.write("start.txt", text_matrix(14, 19));
    for (const std::string more : {"", " --set initial.file=start.txt", " --set sweep.initial.seed=1..2"}) {
        for (const char* name : {"case.start.txt", "case.toml"}) {
            if (name != std::string("case.toml") && occurrences(more, "start.txt") == 0) continue;
            remove_all(scratch_ / "a");
            const std::string run = "run drop.toml --out a --set time.end=0.002" + more;
            ASSERT_EQ(chhs(run, with_faults("file", std::string("KILL_BEFORE_NAMING=") + name)).status, -SIGKILL);
            EXPECT_TRUE(failed_with(chhs("resume a"), 2, "start one with `chhs run`"));
            EXPECT_TRUE(succeeded(chhs(run)));
            for (const auto& file : files_in("a")) EXPECT_FALSE(file.first.ends_with(".partial")) << file.first;
        }
    }
}

TEST_F(Folder, ResultsWithoutTheirCaseAreKeptAndNotOfferedForResuming) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    remove(scratch_ / "a/case.toml");
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out a"), 2, "earlier results; replace them with --force"));
}

TEST_F(Folder, BadInputIsFoundBeforeForceRemovesAnything) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    const Files before = files_in("a");
    scratch_.write("nan.txt", text_matrix(14, 19, "nan"));
    scratch_.write("turned.txt", text_matrix(19, 14));
    const std::string force = "run drop.toml --out a --force --set ";
    EXPECT_TRUE(failed_with(chhs(force + "initial.file=nan.txt"), 2, "nan.txt"));
    EXPECT_TRUE(failed_with(chhs(force + "initial.file=turned.txt"), 2, "turned.txt"));
    EXPECT_TRUE(failed_with(chhs(force + "'initial.phi=sqrt(0.5 - y)'"), 2, "--set: initial.phi"));
    EXPECT_TRUE(failed_with(chhs(force + "initial.file=a/frames/000004.h5"), 2, "is an input"));
    EXPECT_TRUE(failed_with(chhs("run a/case.toml --out a --force --set model.gamma=0"), 2, "is the input"));
    EXPECT_TRUE(files_in("a") == before);
}

TEST_F(Folder, ACaseThatAPersonWroteInItIsNeverLost) {
    const std::string written = "# my notes\n" + text("drop.toml");
    scratch_.write("a/case.toml", written);
    ASSERT_TRUE(succeeded(chhs("run a/case.toml --out a")));
    EXPECT_EQ(text("a/case.toml"), written);
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.03")));
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.04")));
    EXPECT_EQ(text("a/case.toml.orig"), written);
    EXPECT_EQ(load_case(scratch_ / "a/case.toml").time.end, 0.04);
}

TEST_F(Folder, AnAwkwardNameStaysTextAndThePrintedResumeCommandWorks) {
    const std::string name = "a <b> & \"c\" d'é";
    scratch_.write("cases/" + name + ".toml", text("drop.toml"));
    Process process = start(std::string("run cases/*.toml") + endless);
    wait_for_step("out/" + name, 1);
    process.send(SIGTERM);
    const std::string out = process.wait().out, command = out.substr(out.rfind("resume "));
    const double end = read_record(scratch_ / "out" / name).time + 0.002;
    EXPECT_TRUE(succeeded(chhs(fmt::format("{} --set time.end={}", command.substr(0, command.size() - 1), end))));
    EXPECT_EQ(read_record(scratch_ / "out" / name).name, name);
    EXPECT_EQ(occurrences(text("out/" + name + "/frames.xdmf"), "<b>"), 0);
}

TEST_F(Folder, ASecondProcessIsRefused) {
    const Process first = start(std::string("run drop.toml --out a") + endless);
    wait_for_step("a", 1);
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out a --force"), 2, "in use"));
    EXPECT_TRUE(failed_with(chhs("resume a"), 2, "in use"));
}

}  // namespace
}  // namespace chhs::test
