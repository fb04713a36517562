// The program under an MPI launcher.
#include <fmt/format.h>

#include <csignal>

#include "output/run_record.hpp"
#include "run/launcher.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using Ranks = Program;

constexpr const char* run_closely = "run drop.toml --set solver.tolerance=1e-11";

TEST_F(Ranks, OneToFourWriteTheSameFiles) {
    ASSERT_TRUE(succeeded(chhs(fmt::format("{} --out 1", run_closely))));
    for (const int ranks : {2, 3, 4}) {
        const std::string folder = std::to_string(ranks);
        const Outcome run = chhs(fmt::format("{} --out {}", run_closely, folder), on_ranks(ranks));
        ASSERT_TRUE(succeeded(run));
        EXPECT_EQ(occurrences(run.out, "finished"), 1);
        EXPECT_EQ(run.out.find('\x1b'), std::string::npos) << "a log must hold no progress bar";
        EXPECT_EQ(read_record(scratch_ / folder).ranks, ranks);
        EXPECT_EQ(text(folder + "/frames.xdmf"), text("1/frames.xdmf"));
        EXPECT_EQ(distance(folder + "/frames/000000.h5", "1/frames/000000.h5"), 0);
        EXPECT_LT(distance(folder + "/frames/000004.h5", "1/frames/000004.h5"), 1e-8);
        EXPECT_EQ(column(folder + "/lengths.csv", "drops_plus"), column("1/lengths.csv", "drops_plus"));
    }
}

TEST_F(Ranks, ASignalToOneOfThreeStopsAllAndTheRunResumesOnTwoAndOnOne) {
    // Each rank leaves its process id, and the last to do so gets the signal.
    Process job = start(fmt::format("{} --out a {}", run_closely, endless),
                        on_ranks(3) + R"( sh -c 'echo $$ >> ids; exec "$0" "$@"')");
    wait_for_step("a", 3);
    const std::string ids = text("ids");
    ::kill(std::stoi(ids.substr(ids.rfind('\n', ids.size() - 2))), SIGUSR1);
    ASSERT_EQ(job.wait().status, 128 + SIGUSR1);

    const auto end_after = [stop = steps_in("a")](int steps) { return (stop + steps) * 0.001; };
    const std::string middle = fmt::format("--set time.end={}", end_after(3));
    const std::string end = fmt::format("--set time.end={} --set output.every=1e4", end_after(6));
    ASSERT_TRUE(succeeded(chhs("resume a " + middle, on_ranks(2))));
    ASSERT_TRUE(succeeded(chhs("resume a " + end)));
    ASSERT_TRUE(succeeded(chhs(fmt::format("{} --out b {}", run_closely, end))));
    EXPECT_EQ(column("a/series.csv", "step"), column("b/series.csv", "step"));
    EXPECT_LT(distance("a/frames/000002.h5", "b/frames/000001.h5"), 1e-8);
}

TEST_F(Ranks, AllKnowThePermeabilityOfACheckpoint) {
    const auto write = [&](const std::string& file, int tight_row) {
        std::string table;
        for (int cell = 0; cell < 14 * 19; ++cell)
            table += fmt::format("{}{}", cell / 14 == tight_row ? 0.3 : 1, cell % 14 < 13 ? ' ' : '\n');
        scratch_.write(file, table);
    };
    write("k.txt", 2);
    ASSERT_TRUE(
        succeeded(chhs("run drop.toml --out a --set model.permeability.file=k.txt --set time.end=0.002", on_ranks(2))));
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.003")));
    write("a/case.permeability.txt", 17);
    EXPECT_TRUE(failed_with(chhs("resume a --set time.end=0.004", on_ranks(2)), 2, "the permeability is not the one"));
}

TEST_F(Ranks, AnErrorThatAllMeetIsPrintedOnce) {
    EXPECT_TRUE(failed_with(chhs("run drop.toml --set model.gama=1", on_ranks(3)), 2, "model.gamma"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml --set 'grid.cells=[14, 2]'", on_ranks(3)), 2, "ranks"));
}

TEST_F(Ranks, OneRefinedGridIsRefusedButTheMembersOfAStudySpread) {
    const std::string run = "run drop.toml --set amr.levels=1 --set 'grid.cells=[16, 16]' --set 'grid.size=[0.7, 0.7]'";
    EXPECT_TRUE(failed_with(chhs(run, on_ranks(2)), 2, "amr.levels"));
    EXPECT_TRUE(succeeded(chhs(run + " --set 'sweep.model.gamma=[0.01, 0.02]'", on_ranks(2))));
}

TEST_F(Ranks, BadInputInTheLastSlabEndsAllBeforeAnyOutput) {
    EXPECT_TRUE(failed_with(chhs("run drop.toml --set 'initial.phi=sqrt(0.55 - y)'", on_ranks(3)), 2, "initial.phi"));
    EXPECT_FALSE(exists(scratch_ / "out"));
}

TEST_F(Ranks, AnErrorThatOnlyTheLastMeetsEndsAll) {
    const std::string second = fmt::format(": -n 1 '{}' run missing.toml", CHHS_PROGRAM);
    EXPECT_TRUE(failed_with(chhs("run drop.toml --backend cpu " + second, on_ranks(1)), 2, "missing.toml"));
}

TEST_F(Ranks, AWriteThatFailsOnTheFirstEndsAll) {
    scratch_.write("a/frames/000002.h5.partial/in the way", "");
    EXPECT_TRUE(failed_with(chhs("run drop.toml --out a", on_ranks(2)), 1, "000002.h5"));
    EXPECT_EQ(read_record(scratch_ / "a").status, RunStatus::failed);
}

TEST_F(Ranks, AnMpiWithoutThreadsIsRefused) {
    const Outcome run = chhs("run drop.toml", on_ranks(2) + " " + with_faults("mpi", "LSAN_OPTIONS=detect_leaks=0"));
    EXPECT_EQ(run.status, 1);
    EXPECT_GT(occurrences(run.err, "MPI_THREAD_FUNNELED"), 0) << run.err;
    EXPECT_FALSE(exists(scratch_ / "out"));
}

}  // namespace
}  // namespace chhs::test
