// Where members run, and how they are handed out.
#include <gtest/gtest.h>

#include <latch>

#include "study/dispatch.hpp"
#include "study/placement.hpp"

namespace chhs {
namespace {

constexpr double gigabyte = 1e9, small = 128 * 128, large = 4096 * 4096;

std::string on_cores(int threads, const Demand& demand) {
    return describe_slots(plan_slots({{BackendKind::cpu, threads}, 16 * gigabyte}, demand));
}

std::vector<int> on_two_gpus(const Demand& demand, double second_free = 8 * gigabyte) {
    const std::vector<Device> gpus{{"a", 8 * gigabyte, 8 * gigabyte, 0}, {"b", 8 * gigabyte, second_free, 3}};
    std::vector<int> devices;
    for (const Execution& slot : plan_slots({{BackendKind::cuda, 6}, 16 * gigabyte, gpus}, demand)) {
        devices.push_back(slot.device);
    }
    return devices;
}

TEST(Placement, GivesSmallMembersOneCoreEach) {
    EXPECT_EQ(on_cores(8, {100, small, {1e6}}), "8 at a time, each on 1 CPU thread");
    EXPECT_EQ(on_cores(8, {3, small, {1e6}}), "3 at a time, each on 1 CPU thread");
}

TEST(Placement, GivesLargeMembersTheCoresThatWouldStandIdle) {
    EXPECT_EQ(on_cores(8, {2, large, {gigabyte}}), "2 at a time, each on 4 CPU threads");
    EXPECT_EQ(on_cores(2, {3, large, {gigabyte}}), "1 at a time, each on 2 CPU threads");
}

TEST(Placement, RunsNoMoreThanFitInMemory) {
    EXPECT_EQ(on_cores(8, {100, large, {5 * gigabyte}}), "2 at a time, each on 4 CPU threads");
    EXPECT_EQ(on_cores(8, {100, large, {15 * gigabyte}}), "1 at a time, each on 8 CPU threads");
    EXPECT_EQ(on_two_gpus({100, small, {1e6, 3 * gigabyte}}, 2 * gigabyte), (std::vector{0, 0}));
}

TEST(Placement, RunsNoMoreThanFitInTheAddressSpace) {
    const Supply supply{{BackendKind::cpu, 8}, 16 * gigabyte, {}, 4 * gigabyte};
    EXPECT_EQ(plan_slots(supply, {100, large, {gigabyte}}).size(), 2);
}

TEST(Placement, UsesEveryGpuAndSeveralStreamsForSmallMembers) {
    EXPECT_EQ(on_two_gpus({100, small, {1e6, 1e6}}), (std::vector{0, 3, 0, 3, 0, 3}));
    EXPECT_EQ(on_two_gpus({2, small, {1e6, 1e6}}), (std::vector{0, 3}));
    EXPECT_EQ(on_two_gpus({100, large, {1e6, gigabyte}}), (std::vector{0, 3}));
}

TEST(Dispatch, AFreeSlotTakesAllTasksWhileAnotherIsBusy) {
    std::latch others(5);
    std::vector<std::size_t> slot_of(6), done;
    const auto run = [&](std::size_t task, std::size_t slot) {
        slot_of[task] = slot;
        task == 0 ? others.wait() : others.count_down();
        return Ending{task == 2 ? Ending::Kind::failed : Ending::Kind::finished};
    };
    dispatch({6, 2, run, [&](std::size_t task, Ending) { done.push_back(task); }}, single_process());
    EXPECT_EQ(slot_of, (std::vector<std::size_t>{0, 1, 1, 1, 1, 1}));
    EXPECT_EQ(done.size(), 6);
}

TEST(Dispatch, ABrokenSlotLeavesTheTasksToTheOthersUnlessItIsTheLast) {
    std::latch first_reported(1);
    std::vector<std::size_t> slot_of(5, 9);
    Work work{5, 2, {}, [&](std::size_t task, Ending) {
                  if (task == 0 && !first_reported.try_wait()) first_reported.count_down();
              }};
    work.run = [&](std::size_t task, std::size_t slot) {
        slot_of[task] = slot;
        if (slot == 1) first_reported.wait();
        return Ending{slot == 0 ? Ending::Kind::failed : Ending::Kind::finished};
    };
    work.has_broken = [](std::size_t) { return true; };
    dispatch(work, single_process());
    EXPECT_EQ(slot_of, (std::vector<std::size_t>{0, 1, 1, 1, 1}));

    work.slots = 1;
    dispatch(work, single_process());
    EXPECT_EQ(slot_of, (std::vector<std::size_t>(5, 0)));
}

TEST(Dispatch, StartsNothingAfterAStop) {
    std::vector<int> signals;
    const auto run = [](std::size_t task, std::size_t) {
        return task == 2 ? Ending{Ending::Kind::stopped, 15} : Ending{};
    };
    dispatch({9, 1, run, [&](std::size_t, Ending ending) { signals.push_back(ending.signal); }}, single_process());
    EXPECT_EQ(signals, (std::vector{0, 0, 15}));
}

}  // namespace
}  // namespace chhs
