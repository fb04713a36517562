#include "analysis/drops.hpp"

#include <gtest/gtest.h>

#include <random>

#include "grid/geometry.hpp"

namespace chhs {
namespace {

using enum Boundary;

DropCount count(const Grid& grid, const std::vector<double>& phi) {
    DropCounter counter(grid);
    counter.add(phi);
    return std::move(counter).total(single_process());
}

/// Rows of '+', '-' and '0', from y = 0 upward.
DropCount count(const std::vector<std::string>& rows, Boundary x, Boundary y) {
    std::vector<double> phi;
    for (const std::string& row : rows) {
        for (const char cell : row) phi.push_back(static_cast<int>(cell == '+') - static_cast<int>(cell == '-'));
    }
    return count({{std::ssize(rows.front()), std::ssize(rows)}, {1, 1}, {x, y}}, phi);
}

/// Empties one drop after another, cell by cell.
DropCount flood_fill(const Grid& grid, std::vector<double> phi) {
    DropCount drops;
    for (std::int64_t seed = 0; seed < std::ssize(phi); ++seed) {
        const double sign = phi[seed];
        if (sign == 0) continue;
        ++(sign > 0 ? drops.plus : drops.minus);
        for (std::vector<std::int64_t> open{seed}; !open.empty();) {
            const std::int64_t cell = open.back();
            open.pop_back();
            if (phi[cell] * sign <= 0) continue;
            phi[cell] = 0;
            std::int64_t stride = 1;
            for (int axis = 0; axis < dimensions(grid); stride *= grid.cells[axis++]) {
                const std::int64_t extent = grid.cells[axis], here = cell / stride % extent;
                for (const std::int64_t there : {here - 1, here + 1}) {
                    if (grid.boundary[axis] == wall && (there < 0 || there == extent)) continue;
                    open.push_back(cell + ((there + extent) % extent - here) * stride);
                }
            }
        }
    }
    return drops;
}

struct Sample {
    Grid grid;
    std::vector<double> phi;
};

Sample random_sample(std::mt19937& random) {
    Sample sample;
    for (auto axes = 2 + random() % 2; axes > 0; --axes) {
        sample.grid.cells.push_back(2 + static_cast<std::int64_t>(random() % 11));
        sample.grid.size.push_back(1);
        sample.grid.boundary.push_back(random() % 2 == 0 ? wall : periodic);
    }
    const auto bias = static_cast<double>(2 + random() % 16);  // some cells are exactly zero
    for (auto cells = cell_count(sample.grid); cells > 0; --cells) {
        sample.phi.push_back(static_cast<double>(random() % 20) - bias);
    }
    return sample;
}

TEST(Drops, FourCornersAreOneDropInAPeriodicBox) {
    const std::vector<std::string> corners{"+--+", "----", "+--+"};
    EXPECT_EQ(count(corners, wall, wall), (DropCount{4, 1}));
    EXPECT_EQ(count(corners, periodic, wall), (DropCount{2, 1}));
    EXPECT_EQ(count(corners, wall, periodic), (DropCount{2, 1}));
    EXPECT_EQ(count(corners, periodic, periodic), (DropCount{1, 1}));
}

TEST(Drops, ArmsThatMeetInALaterRowAreOneDrop) {
    EXPECT_EQ(count({"+-+-+", "+-+-+", "+++++"}, wall, wall), (DropCount{1, 2}));
}

TEST(Drops, ACornerDoesNotConnectAndZeroBelongsToNeitherPhase) {
    EXPECT_EQ(count({"+-", "-+"}, wall, wall), (DropCount{2, 2}));
    EXPECT_EQ(count({"+0+", "000"}, wall, wall), (DropCount{2, 0}));
}

TEST(Drops, AgreeWithAFloodFillOnRandomFields) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 500; ++trial) {
        const auto [grid, phi] = random_sample(random);
        ASSERT_EQ(count(grid, phi), flood_fill(grid, phi)) << "trial " << trial;
    }
}

}  // namespace
}  // namespace chhs
