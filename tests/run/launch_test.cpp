// Launchers that do not belong to this build's MPI, or to a build without one.
#include "parallel/launch.hpp"

#include <gmock/gmock.h>

#include "chhs/errors.hpp"
#include "parallel/communicator.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::HasSubstr;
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

}  // namespace
}  // namespace chhs::test
