// The limits of containers, batch schedulers and shells.
#include "machine/limits.hpp"

#include "run/program.hpp"

namespace chhs::test {
namespace {

using Ulimit = Program;

TEST(ControlGroup, Version2GivesTheTightestLimitsLessWhatIsUsed) {
    const Scratch root;
    root.write("proc/self/cgroup", "0::/job/step\n");
    root.write("proc/self/mountinfo",
               "25 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n"
               "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
    root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
    root.write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    EXPECT_EQ(control_group_limits(root.path()).free_bytes, HUGE_VAL);
    EXPECT_EQ(control_group_limits(root.path()).cores, HUGE_VAL);

    root.write("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    root.write("sys/fs/cgroup/job/memory.max", "9000\n");
    root.write("sys/fs/cgroup/job/memory.current", "7000\n");
    root.write("sys/fs/cgroup/job/memory.stat",
               "file 900\nshmem 600\ninactive_file 100\nactive_file 200\nslab_reclaimable 40\n");
    root.write("sys/fs/cgroup/job/step/memory.max", "5000\n");
    root.write("sys/fs/cgroup/job/step/memory.current", "1000\n");
    const GroupLimits limits = control_group_limits(root.path());
    EXPECT_EQ(limits.total_bytes, 5000);
    EXPECT_EQ(limits.free_bytes, 2340);
    EXPECT_EQ(limits.cores, 2.5);
}

TEST(ControlGroup, Version1IsFoundInAContainerThatMountsOnlyItsOwnGroup) {
    const Scratch root;
    root.write("proc/self/cgroup", "5:cpuset:/other\n4:memory:/docker/a1/task\n3:cpu,cpuacct:/docker/a1\n0::/\n");
    root.write("proc/self/mountinfo",
               "35 32 0:32 /other /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n"
               "36 32 0:33 /docker/a1 /sys/fs/cgroup/memory ro master:9 - cgroup cgroup rw,memory\n"
               "37 32 0:34 /docker/a1 /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n");
    root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    root.write("sys/fs/cgroup/memory/task/memory.limit_in_bytes", "8000\n");
    root.write("sys/fs/cgroup/memory/task/memory.usage_in_bytes", "3000\n");
    root.write("sys/fs/cgroup/memory/task/memory.stat",
               "active_file 1\ntotal_inactive_file 500\ntotal_active_file 70\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    EXPECT_EQ(control_group_limits(root.path()).cores, HUGE_VAL);

    root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
    const GroupLimits limits = control_group_limits(root.path());
    EXPECT_EQ(limits.total_bytes, 8000);
    EXPECT_EQ(limits.free_bytes, 5570);
    EXPECT_EQ(limits.cores, 0.5);
}

TEST_F(Ulimit, AGridThatWouldNotFitIsRefusedAndASmallerOneRuns) {
#ifdef CHHS_SANITIZED
    GTEST_SKIP() << "the sanitizers reserve terabytes of address space";
#endif
    for (const char* limit : {"prlimit --as=3000000000", "prlimit --data=3000000000"}) {
        EXPECT_TRUE(failed_with(chhs("run drop.toml --force --set 'grid.cells=[6000, 6000]'", limit), 2, "ulimit"));
        EXPECT_TRUE(succeeded(chhs("run drop.toml --force", limit)));
    }
}

}  // namespace
}  // namespace chhs::test
