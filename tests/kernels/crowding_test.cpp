#include "kernels/cpu/crowding.hpp"

#include <gtest/gtest.h>

namespace chhs::test {
namespace {

using cpu::Crowding;

constexpr double look = Crowding::shortest_look;

/// For how long a limit holds when nothing waits any more.
double rest_of(Crowding& crowding) {
    double time = 0;
    for (; crowding.limit() != 0; time += look) crowding.note(crowding.limit(), 0, look);
    return time;
}

TEST(Crowding, LeavesATeamAloneThatHardlyWaits) {
    Crowding crowding;
    crowding.note(16, 0.1 * look, look);
    EXPECT_EQ(crowding.limit(), 0);
}

TEST(Crowding, GivesUpAThreadForEachBusyCore) {
    for (const int busy : {1, 3}) {
        Crowding crowding;
        crowding.note(8, busy * look / 2, look);
        EXPECT_EQ(crowding.limit(), 8 - busy);
    }
}

TEST(Crowding, TriesAllThreadsAgainEverMoreRarely) {
    Crowding crowding;
    crowding.note(2, look / 2, look);
    EXPECT_EQ(crowding.limit(), 1);
    const double first = rest_of(crowding);
    crowding.note(2, look / 2, look);
    EXPECT_GT(rest_of(crowding), 1.5 * first);
    for (int trial = 0; trial < 20; ++trial) {
        crowding.note(2, look / 2, look);
        EXPECT_LT(rest_of(crowding), 10);
    }
}

}  // namespace
}  // namespace chhs::test
