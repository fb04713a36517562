// How the program starts: under launchers of several kinds, with this build's MPI, another, or none.
#include "parallel/launch.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "chhs/errors.hpp"
#include "parallel/communicator.hpp"
#include "run/program.hpp"
#ifdef CHHS_MPIEXEC
#include "run/launcher.hpp"
#endif

namespace chhs::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::ThrowsMessage;
using Launcher = Program;

constexpr bool with_mpi = true, without_mpi = false;
constexpr Launch srun{4, true}, mpirun{4, false};

TEST(Launch, MpiMustJoinAllThatWereStarted) {
    EXPECT_EQ(check_launch(srun, 4, with_mpi), "");
    EXPECT_EQ(check_launch(mpirun, 4, with_mpi), "");
    EXPECT_THAT([] { check_launch(srun, 1, with_mpi); }, ThrowsMessage<InputError>(HasSubstr("--mpi")));
    EXPECT_THAT([] { check_launch(mpirun, 1, with_mpi); }, ThrowsMessage<InputError>(HasSubstr("use the mpirun")));
}

TEST(Launch, WithoutMpiTheTasksOfSrunRunAlone) {
    EXPECT_EQ(check_launch({}, 1, without_mpi), "");
    EXPECT_THAT(check_launch(srun, 1, without_mpi), HasSubstr("each runs alone"));
    EXPECT_THAT([] { check_launch(mpirun, 1, without_mpi); }, ThrowsMessage<InputError>(HasSubstr("has no MPI")));
}

// What MPICH's launcher tells a process, with nobody behind it.
TEST_F(Launcher, OfAnotherMpiIsRefusedUnlessEachProcessIsAlone) {
    const std::string foreign = "PMI_SIZE=2 OMPI_MCA_ess_singleton_isolated=1 ASAN_OPTIONS=detect_leaks=0";
    EXPECT_TRUE(failed_with(chhs("run drop.toml", foreign), 2, "CHHS_ALONE=1"));
    EXPECT_FALSE(exists(scratch_ / "out"));
    for (const char* harmless : {"--version", "run --help", "devices"}) EXPECT_TRUE(succeeded(chhs(harmless, foreign)));

    const Outcome alone = chhs("run drop.toml", foreign + " CHHS_ALONE=1");
    EXPECT_TRUE(succeeded(alone));
    EXPECT_EQ(alone.err, "");
}

TEST_F(Launcher, SrunStartsIndependentCases) {
    const std::string task = "SLURM_STEP_NUM_TASKS=2 PMI_SIZE=2";
    EXPECT_TRUE(succeeded(chhs("run drop.toml", built_with_mpi() ? task + " CHHS_ALONE=1" : task)));
}

/// An MPI that cannot start, as under an srun that it does not suit.
constexpr std::string_view broken_mpi =
    "OMPI_MCA_pml=absent OMPI_MCA_ess_singleton_isolated=1 ASAN_OPTIONS=detect_leaks=0";

TEST_F(Launcher, HelpStartsNoMpiAndIsPrintedOnce) {
    for (const char* harmless : {"--help", "--version", "run --help", "devices"}) {
        for (const int rank : {0, 3}) {
            const Outcome outcome =
                chhs(harmless, fmt::format("{} SLURM_STEP_NUM_TASKS=8 SLURM_PROCID={}", broken_mpi, rank));
            EXPECT_TRUE(succeeded(outcome));
            EXPECT_EQ(outcome.out.empty(), rank > 0 && built_with_mpi()) << harmless;
        }
    }
}

// `script` gives a shell a terminal and a session, as `srun --pty` does. With -m the shell has job control, as if it
// were interactive.
TEST_F(Launcher, ACommandInTheInteractiveShellOfSrunRunsAlone) {
    if (Process(scratch_.path(), "script --version").wait().status != 0) GTEST_SKIP() << "no script";
    scratch_.write("task.sh",
                   "export SLURM_STEP_NUM_TASKS=8 PMI_SIZE=8 SLURM_PTY_PORT=1 SLURM_TASK_PID=$$\n"
                   "export OMPI_MCA_ess_singleton_isolated=1 ASAN_OPTIONS=detect_leaks=0\n"
                   "\"$@\" '" CHHS_PROGRAM "' check drop.toml\necho status $?\n");
    const auto output = [&](const std::string& shell) {
        return Process(scratch_.path(), fmt::format("script -qc 'exec {}' /dev/null", shell)).wait().out;
    };
    EXPECT_THAT(output("sh -m task.sh"), AllOf(HasSubstr("status 0"), Not(HasSubstr("8 processes"))));
    EXPECT_THAT(output("sh task.sh"), HasSubstr("8 processes")) << "every task runs a script";
    EXPECT_THAT(output("sh -m task.sh setsid --wait"), HasSubstr("8 processes")) << "a further srun";
    EXPECT_THAT(output("sh -m task.sh env MPI_LOCALNRANKS=8"), HasSubstr("8 processes")) << "MPICH's mpiexec";
}

TEST_F(Launcher, ThatGivesOnlyARankIsRecognised) {
    for (const std::string variables :
         {"PMIX_RANK=2", "PALS_RANKID=2", "PALS_RANKID=0 PALS_LOCAL_SIZE=3", "PMIX_RANK=2 SLURM_STEP_NUM_TASKS=1"}) {
        const std::string foreign = variables + " OMPI_MCA_ess_singleton_isolated=1 ASAN_OPTIONS=detect_leaks=0";
        EXPECT_TRUE(failed_with(chhs("run drop.toml", foreign), 2, "at least 3 processes")) << variables;
        EXPECT_FALSE(exists(scratch_ / "out"));
    }
    for (const char* alone :
         {"PMIX_RANK=0 OMPI_APP_CTX_NUM_PROCS=1", "PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.7.0 SLURM_STEP_NUM_TASKS=1"})
        EXPECT_TRUE(succeeded(chhs("check drop.toml", fmt::format("{} {}", broken_mpi, alone)))) << alone;
}

#ifdef CHHS_MPIEXEC
TEST_F(Launcher, ThatGivesOnlyARankStartsOneJob) {
    const std::string only_rank = R"( sh -c 'unset OMPI_COMM_WORLD_SIZE; exec "$0" "$@"')";  // which leaves PMIX_RANK
    const Outcome outcome = chhs("run drop.toml --threads 1 --out a", on_ranks(2) + only_rank);
    ASSERT_TRUE(succeeded(outcome));
    EXPECT_THAT(text("a/run.json"), HasSubstr("\"ranks\": 2"));
}
#endif

TEST_F(Program, AnUnknownCommandIsCalledThat) {
    EXPECT_TRUE(failed_with(chhs("simulate drop.toml"), 2, "unknown command 'simulate'; the commands are run, resume"));
    EXPECT_TRUE(failed_with(chhs("drop.toml"), 2, "use `chhs run drop.toml`"));
    EXPECT_TRUE(failed_with(chhs("run drop.toml more"), 2, "more; see `chhs run --help`"));
}

}  // namespace
}  // namespace chhs::test
