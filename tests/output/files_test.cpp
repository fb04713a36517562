// The files of an output folder, one kind at a time.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <png.h>

#include <random>

#include <numeric>

#include "output/checkpoint.hpp"
#include "output/csv_log.hpp"
#include "output/layout.hpp"
#include "output/picture.hpp"
#include "output/state_file.hpp"
#include "output/xdmf.hpp"
#include "support/scratch.hpp"

namespace chhs {
namespace {

using test::read_file;
using test::Scratch;

Grid walled(const std::vector<std::int64_t>& cells) {
    return {cells, std::vector<double>(cells.size(), 6.0), std::vector(cells.size(), Boundary::wall)};
}

std::vector<double> counting(std::size_t count) {
    std::vector<double> values(count);
    std::iota(values.begin(), values.end(), 0.1);
    return values;
}

TEST(PendingFile, AnUnfinishedFileLeavesTheEarlierOneAndNothingElse) {
    const Scratch scratch;
    write_whole(scratch / "a", "old");
    {
        const PendingFile pending(scratch / "a");
        scratch.write(pending.path().filename(), "half of the n");
    }
    EXPECT_EQ(read_file(scratch / "a"), "old");
    EXPECT_FALSE(exists(scratch / "a.partial"));
}

TEST(Layout, OnlyTheExactNamesOfFramesAndPicturesHaveAnIndex) {
    EXPECT_EQ(layout::index_of("frames/000012.h5"), 12);
    EXPECT_EQ(layout::index_of("images/1000000.png"), 1000000);
    for (const char* other : {"frames/12.h5", "frames/000012.png", "frames/000012 copy.h5", "images/-00001.png"}) {
        EXPECT_FALSE(layout::index_of(other)) << other;
    }
}

TEST(CsvLog, ContinuesAfterTheKeptRowsAndDropsATornOne) {
    const Scratch scratch;
    const auto file = scratch.write("t.csv", "time,x\n0,1\n0.5,2\n1,3\n1.");
    EXPECT_EQ(rows_up_to(file, 9).rows, 3);
    CsvLog(file, "time,x", rows_up_to(file, 0.5)).append("0.75,4\n");
    EXPECT_EQ(read_file(file), "time,x\n0,1\n0.5,2\n0.75,4\n");
}

TEST(StateFile, EveryStorageGivesBackTheValuesToItsPrecision) {
    const Scratch scratch;
    const std::vector<double> values = counting(4 * 3 * 5);
    for (const Storage storage : {Storage{}, Storage{.float32 = true}, Storage{.compression = 6},
                                  Storage{.float32 = true, .compression = 1, .checksums = true}}) {
        StateFileWriter writer(scratch / "f.h5", walled({4, 3, 5}), storage, 1.5, 7);
        writer.write("phi", {0, 3}, std::span(values).first(36));
        writer.write("phi", {3, 5}, std::span(values).last(24));
        writer.commit();

        const StateFileReader reader(scratch / "f.h5");
        std::vector<double> middle(36);
        reader.source("phi")({1, 4}, middle);
        for (int i = 0; i < 36; ++i) {
            ASSERT_EQ(middle[i], storage.float32 ? static_cast<float>(values[12 + i]) : values[12 + i]);
        }
        EXPECT_EQ(reader.number("time"), 1.5);
        EXPECT_EQ(reader.number("step"), 7);
        EXPECT_EQ(reader.number("format_version"), 1);
    }
}

TEST(Checkpoint, DamageAnywhereIsRefusedOrHarmless) {
    const Scratch scratch;
    Case setup;
    setup.grid = walled({6, 5});
    const CheckpointHeader header{3, 0.3, 2, false, identity_of(setup), {{"dt", 0.1}, {"mass", -2.5}}};
    const std::vector<double> phi = counting(30);
    const auto writer = begin_checkpoint(scratch / "good.h5", setup.grid, header);
    writer->write("phi", {0, 5}, phi);
    writer->commit();

    const std::string good = read_file(scratch / "good.h5");
    int refused = 0;
    for (std::size_t at = 0; at < good.size(); at += 13) {
        std::string bad = good;
        bad[at] ^= 0x10;
        try {
            const Checkpoint checkpoint(scratch.write(fmt::format("{}.h5", at), bad));
            std::vector<double> read(30);
            checkpoint.field("phi")({0, 5}, read);
            ASSERT_EQ(read, phi) << at;
            ASSERT_TRUE(checkpoint.header() == header) << at;
        } catch (const InputError&) {
            ++refused;
        }
    }
    EXPECT_GT(refused, 100);
}

struct Pixels {
    explicit Pixels(const std::string& png) {
        image.version = PNG_IMAGE_VERSION;
        EXPECT_TRUE(png_image_begin_read_from_memory(&image, png.data(), png.size()));
        image.format = PNG_FORMAT_RGB;
        rgb.resize(PNG_IMAGE_SIZE(image));
        EXPECT_TRUE(png_image_finish_read(&image, nullptr, rgb.data(), 0, nullptr));
    }

    /// Red minus blue, with rows counted from the top.
    [[nodiscard]] int redness(int column, int row) const {
        const std::size_t at = 3 * (row * image.width + column);
        return rgb[at] - rgb[at + 2];
    }

    png_image image{};
    std::vector<std::uint8_t> rgb;
};

Grid square(const std::vector<std::int64_t>& cells) {
    return {cells, {cells.begin(), cells.end()}, std::vector(cells.size(), Boundary::wall)};
}

TEST(Picture, YPointsUpAndThePhasesAreBlueAndRed) {
    Picture picture(square({3, 2}));
    picture.add_rows(std::vector<double>{1, 0, 0, /* y = 1: */ 0, 0, -7});
    const Pixels pixels(picture.png());
    EXPECT_GT(pixels.redness(0, 1), 100);
    EXPECT_LT(pixels.redness(2, 0), -100);
    EXPECT_NEAR(pixels.redness(0, 0), 0, 10);
}

TEST(Picture, AHugeGridIsAveragedDownWithItsRaggedEdges) {
    Picture picture(square({2051, 4}));  // blocks of 3 x 3, the last ones 2 wide and 1 high
    std::vector<double> row(2051, 1.0);
    row[0] = -1, row[1] = 0;
    for (int y = 0; y < 4; ++y) picture.add_rows(row);
    const Pixels pixels(picture.png());
    ASSERT_EQ(pixels.image.width, 684);
    ASSERT_EQ(pixels.image.height, 2);
    EXPECT_NEAR(pixels.redness(0, 1), 0, 10);
    EXPECT_GT(pixels.redness(683, 0), 100);
    EXPECT_EQ(pixels.redness(683, 0), pixels.redness(1, 1));
}

TEST(Picture, HasTheShapeOfItsBoxWhateverTheCells) {
    std::mt19937 random(5);
    for (int trial = 0; trial < 60; ++trial) {
        const auto extent = [&] {
            return 2 * std::uniform_int_distribution<std::int64_t>(4, trial % 2 ? 40 : 900)(random);
        };
        const auto length = [&] { return std::exp(std::uniform_real_distribution(-1.5, 1.5)(random)); };
        const Grid grid{{extent(), extent()}, {length(), length()}, {}};
        Picture picture(grid);
        std::vector<double> row(grid.cells[0]);
        for (std::int64_t y = 0; y < grid.cells[1]; ++y) {  // red in the top right quarter
            for (std::int64_t x = 0; x < grid.cells[0]; ++x)
                row[x] = 2 * x >= grid.cells[0] && 2 * y >= grid.cells[1] ? 1 : -1;
            picture.add_rows(row);
        }
        const Pixels pixels(picture.png());
        const int width = pixels.image.width, height = pixels.image.height;
        EXPECT_LE(std::max(width, height), Picture::longest_side);
        EXPECT_NEAR(width / grid.size[0], height / grid.size[1], 1 / std::min(grid.size[0], grid.size[1]));
        EXPECT_GT(pixels.redness(width * 3 / 4, height / 4), 100);
        EXPECT_LT(pixels.redness(width / 4, height / 4), -100);
        EXPECT_LT(pixels.redness(width * 3 / 4, height * 3 / 4), -100);
    }
}

TEST(Planes, OfA3DGridGoThroughItsMiddle) {
    const Grid grid = square({2, 3, 4});
    std::map<Plane, std::vector<double>> planes;
    read_planes(layer_by_layer([](std::int64_t cell) { return cell; }, 6), grid,
                [&](Plane plane, std::span<double> rows) { std::ranges::copy(rows, back_inserter(planes[plane])); });
    EXPECT_THAT(planes[Plane::xy], testing::ElementsAre(12, 13, 14, 15, 16, 17));
    EXPECT_THAT(planes[Plane::xz], testing::ElementsAre(2, 3, 8, 9, 14, 15, 20, 21));
    EXPECT_THAT(planes[Plane::yz], testing::ElementsAre(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23));
    EXPECT_EQ(title_of(Plane::xz, grid), "x–z at y = 1.5");
    EXPECT_EQ(grid_of(Plane::yz, grid), square({3, 4}));
}

TEST(Xdmf, ListsTheFramesThatRemainWithAxesInTheOrderZYX) {
    const Scratch scratch;
    const Grid grid = walled({4, 3, 2});
    create_directory(scratch / "frames");
    StateFileWriter writer(scratch / "frames/000001.h5", grid, {.float32 = true}, 0.25, 5);
    writer.write("velocity", {0, 2}, counting(72));
    writer.commit();
    UnsyncedFiles unsynced;
    XdmfIndex(scratch.path(), grid, 2).publish(unsynced);

    const std::string text = read_file(scratch / "frames.xdmf");
    for (const char* part : {R"(<Time Value="0.25"/>)", R"("3DRectMesh" Dimensions="3 4 5")",
                             R"(Precision="4" Dimensions="2 3 4 3">frames/000001.h5:/velocity<)"}) {
        EXPECT_NE(text.find(part), std::string::npos) << part;
    }
    EXPECT_EQ(text.find("000000.h5"), std::string::npos);
}

TEST(Xdmf, GivesTheCoordinatesOnceAndInTheOrderXYZ) {
    const Scratch scratch;
    const auto text_for = [&](const Grid& grid) {
        XdmfIndex index(scratch.path(), grid, 0);
        for (const int frame : {0, 1, 2}) index.add({frame, 0.5 * frame, {Field::phi}});
        UnsyncedFiles unsynced;
        index.publish(unsynced);
        return read_file(scratch / "frames.xdmf");
    };
    using testing::ContainsRegex;
    EXPECT_THAT(text_for(walled({4, 3, 2})), ContainsRegex(R"(VXVYVZ.*"5">0 1.5 3 4.5 6<.*"4">0 2 4 6<.*"3">0 3 6<)"));
    const std::string flat = text_for(walled({4, 3}));
    EXPECT_THAT(flat, ContainsRegex(R"("2 4 5".*>0 1.5 3 4.5 6<.*>0 2 4 6<.*>-0.75 0.75<.*xi:include.*xi:include)"));
    EXPECT_EQ(flat.find("<Geometry"), flat.rfind("<Geometry"));
}

}  // namespace
}  // namespace chhs
