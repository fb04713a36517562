// When output is due, and how it reaches the writing thread.
#include <gtest/gtest.h>

#include <atomic>
#include <future>
#include <numeric>
#include <random>

#include "output/field_stream.hpp"
#include "output/schedule.hpp"

namespace chhs {
namespace {

Case timed(Time time, Output output) {
    Case setup;
    setup.time = time;
    setup.output = std::move(output);
    return setup;
}

Output every(double interval) {
    Output output;
    output.every = interval;
    return output;
}

/// The steps after which a frame is due, with the time summed up as carelessly as a solver could.
std::vector<int> frame_steps(const Case& setup) {
    const Schedule schedule(setup);
    std::vector<int> steps;
    double time = 0;
    for (int step = 1; time < setup.time.end; ++step) {
        const double before = time;
        time += setup.time.step;
        if (time > setup.time.end - 1e-9 * setup.time.step) time = setup.time.end;
        if (schedule.frame_due(before, time)) steps.push_back(step);
    }
    return steps;
}

std::vector<double> landings(const Case& setup) {
    const Schedule schedule(setup);
    std::vector<double> times{0};
    while (times.back() < setup.time.end) times.push_back(schedule.step_limit(times.back()));
    return times;
}

TEST(Schedule, AFrameIsTheFirstStepAtOrAfterItsTime) {
    EXPECT_EQ(frame_steps(timed({.end = 1, .step = 0.1}, every(0.25))), (std::vector{3, 5, 8, 10}));
    Output listed;
    listed.times = {0, 0.11, 0.12, 0.7, 5};
    EXPECT_EQ(frame_steps(timed({.end = 1, .step = 0.1}, listed)), (std::vector{2, 7, 10}));
    EXPECT_EQ(frame_steps(timed({.end = 1, .step = 0.3}, {})), (std::vector{4}));
}

TEST(Schedule, RoundingNeverDelaysOrDoublesAFrame) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 300; ++trial) {
        const int thousandths = 1 + random() % 999, stride = 1 + random() % 30, frames = 1 + random() % 40;
        const Case setup = timed({.end = frames * stride * thousandths / 1000.0, .step = thousandths / 1000.0},
                                 every(stride * thousandths / 1000.0));
        std::vector<int> expected;
        for (int frame = 1; frame <= frames; ++frame) expected.push_back(frame * stride);
        ASSERT_EQ(frame_steps(setup), expected) << thousandths << " " << stride;
        ASSERT_EQ(Schedule(setup).frame_count(), frames + 1);
    }
}

TEST(Schedule, AFixedStepIsShortenedOnlyForTheEnd) {
    EXPECT_EQ(landings(timed({.end = 1, .step = 0.1}, every(0.25))), (std::vector{0.0, 1.0}));
}

TEST(Schedule, AdaptiveStepsLandOnOutputTimesAndLeaveNoSliverBeforeTheEnd) {
    ASSERT_LT(3 * 0.7, 2.1);
    EXPECT_EQ(landings(timed({.end = 2.1, .step = 0.01, .order = 2, .tolerance = 1e-3}, every(0.7))),
              (std::vector{0.0, 0.7, 1.4, 2.1}));
}

TEST(Schedule, LogSpacedTimesBeginAtTheFirstStep) {
    Output output;
    output.per_decade = 2;
    const Case setup = timed({.end = 20, .step = 0.1, .order = 2, .tolerance = 1e-3}, output);
    const std::vector<double> expected{0, 0.1, 0.316227766, 1, 3.16227766, 10, 20}, times = landings(setup);
    ASSERT_EQ(times.size(), expected.size());
    for (std::size_t i = 0; i < times.size(); ++i) EXPECT_NEAR(times[i], expected[i], 1e-8);
    EXPECT_EQ(Schedule(setup).frame_count(), 7);
}

TEST(WriteQueue, ABufferIsNotReusedBeforeItsTaskIsDone) {
    std::vector<double> written, expected(500);
    std::iota(expected.begin(), expected.end(), 0);
    WriteQueue queue(3, 1);
    for (const double value : expected) {
        const auto buffer = queue.buffer();
        buffer[0] = value;
        queue.submit([&written, buffer] { written.push_back(buffer[0]); });
    }
    queue.drain();
    EXPECT_EQ(written, expected);
}

TEST(WriteQueue, TheCallerGoesOnWhileATaskWaitsAndNoTaskRunsAfterAFailure) {
    std::promise<void> submitted;
    std::atomic<bool> later_task_ran = false;
    {
        WriteQueue queue(4, 1);
        queue.submit([&] {
            submitted.get_future().wait();
            throw std::runtime_error("disk full");
        });
        queue.submit([&] { later_task_ran = true; });
        submitted.set_value();
        EXPECT_THROW(queue.drain(), std::runtime_error);
        EXPECT_THROW(queue.throw_if_failed(), std::runtime_error);
    }
    EXPECT_FALSE(later_task_ran);
}

TEST(FieldStream, DeliversALargeFieldInOrderAndInPieces) {
    const Grid grid{{301, 500}, {1, 1}, {Boundary::wall, Boundary::wall}};
    double next = 0;
    int pieces = 0, wrong = 0;
    FieldStream stream(grid, all_layers(grid), single_process());
    stream.send([](Layers layers, auto values) { std::iota(values.begin(), values.end(), layers.first * 301.0 * 3); },
                all_layers(grid), 3,
                [&](Layers /*layers*/, auto values) {
                    ++pieces;
                    for (const double value : values) wrong += value != next++;
                });
    stream.drain();
    EXPECT_EQ(next, 301 * 500 * 3);
    EXPECT_EQ(wrong, 0);
    EXPECT_GT(pieces, 1);
}

TEST(FieldStream, HoldsAtMostEightBytesACellOfALargeGrid) {
    for (const Grid& grid : {Grid{{4096, 4096}, {}, {}}, Grid{{256, 256, 256}, {}, {}}}) {
        EXPECT_LE(FieldStream::bytes(grid, 1), 8.0 * cell_count(grid));
        EXPECT_LE(FieldStream::bytes(grid, 4), 2.0 * cell_count(grid));
    }
}

}  // namespace
}  // namespace chhs
