#include "report/report.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "chhs/errors.hpp"
#include "output/layout.hpp"
#include "output/picture.hpp"
#include "output/raster.hpp"
#include "output/run_record.hpp"
#include "report/csv_reader.hpp"
#include "report/page.hpp"
#include "support/scratch.hpp"

namespace chhs {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::ThrowsMessage;

/// Noise does not compress, so this is the largest picture of its size.
std::string noisy_png(std::int64_t width, std::int64_t height) {
    std::mt19937 random(1);
    std::vector<double> phi(width * height);
    for (double& value : phi) value = std::uniform_real_distribution(-1.0, 1.0)(random);
    Picture picture({{width, height}, {1.0 * width, 1.0 * height}, {Boundary::wall, Boundary::wall}});
    picture.add_rows(phi);
    return picture.png();
}

class Report : public ::testing::Test {
protected:
    /// The files of a run whose surface energy is 1, but for a spike of 77.25 at step 7.
    void write_run(int steps, int frames, const std::string& png) {
        folder_.write("case.toml",
                      "[grid]\ncells = [8, 8]\nsize = [3, 1]\n[model]\nepsilon = 0.1\n[time]\nend = 1\nstep = 1\n"
                      "[initial]\nphi = \"x < 1 && y > 2\"\n");
        record_.name = "plain";
        record_.stage_seconds = {{"a", 1}, {"b", 3}};
        std::string series =
            "step,time,dt,mass,energy,modified_energy,surface_energy,phi_min,phi_max,cycles,"
            "rms_velocity,viscous_dissipation,diffusive_dissipation\n";
        for (int step = 0; step <= steps; ++step) {
            series += fmt::format("{0},{0},1,5.5,0,0,{1},-1,1,4,0,0,1\n", step, step == 7 ? 77.25 : 1);
        }
        folder_.write("series.csv", series);
        std::string lengths = "time,length_moment,length_correlation,length_energy,drops_plus,drops_minus\n";
        for (int frame = 0; frame < frames; ++frame) {
            lengths += fmt::format("{},2,nan,1,3,4\n", frame);
            folder_.write(layout::image(frame), png);
        }
        folder_.write("lengths.csv", lengths);
        folder_.write("structure.csv", "time,k,S\n0,1,0.125\n1,1,0.375\n");
    }

    [[nodiscard]] std::string page() const {
        write_record(folder_.path(), record_);
        write_run_report(folder_.path());
        return test::read_file(folder_ / "report.html");
    }

    [[nodiscard]] std::vector<double> column_b(std::string_view table) const {
        std::vector<double> values;
        read_rows(folder_.write("t.csv", table), {"b"}, [&](std::span<const double> row) { values.push_back(row[0]); });
        return values;
    }

    test::Scratch folder_;
    RunRecord record_;
};

TEST_F(Report, HoldsThePicturesThePlotsTheTimingAndTheParameters) {
    write_run(10, 3, noisy_png(8, 8));
    const std::string html = page();
    for (const char* part : {"<title>plain</title>", "max=\"2\"", "φ at t = 1 (frame 1)", "[7.0,77.25]", "[1.0,0.375]",
                             "Mass drift", "Multigrid cycles", "75.0%", "x &lt; 1 &amp;&amp; y &gt; 2"}) {
        EXPECT_THAT(html, HasSubstr(part));
    }
    EXPECT_THAT(html, Not(HasSubstr(",5.5]"))) << "the mass is shown as its drift";
    EXPECT_THAT(html, Not(HasSubstr("RMS velocity"))) << "nothing flows";
}

TEST_F(Report, PlotsTheNumericalShareOfTheDissipationIfTheTableHasIt) {
    write_run(10, 1, noisy_png(8, 8));
    EXPECT_THAT(page(), Not(HasSubstr("Error in time")));
    folder_.write("series.csv",
                  "step,time,dt,mass,energy,modified_energy,surface_energy,phi_min,phi_max,cycles,rms_velocity,"
                  "viscous_dissipation,diffusive_dissipation,order,solves,numerical_dissipation\n"
                  "1,1,1,0,8,8,2,-1,1,4,1,12,1,1,1,1\n"
                  "2,2,1,0,8,8,2,-1,1,4,1,12,1,1,1,-2\n"
                  "3,3,1,0,0,0,0,1,1,4,0,0,1e-35,1,1,-1e-35\n");
    EXPECT_THAT(page(), AllOf(HasSubstr("Error in time"), HasSubstr("[1.0,25.0],[2.0,50.0]")));
    EXPECT_THAT(page(), Not(HasSubstr("[3.0,100.0]"))) << "that is a ratio of round-offs";
}

TEST_F(Report, RefersToNothingOutsideItself) {
    write_run(10, 3, noisy_png(8, 8));
    const std::string html = page();
    for (const std::string_view attribute : {"src=\"", "href=\"", "url("}) {
        for (auto at = html.find(attribute); at != std::string::npos; at = html.find(attribute, at + 1)) {
            EXPECT_EQ(html.substr(at + attribute.size(), 5), "data:");
        }
    }
    EXPECT_THAT(html, HasSubstr("href=\"data:image/png;base64,iVBORw0KGgo"));
}

TEST_F(Report, OfALongRunIsBoundedAndKeepsItsEndsAndItsSpikes) {
    write_run(100'000, 30, noisy_png(500, 500));
    const std::string html = page();
    EXPECT_LT(html.size(), 9'000'000);
    for (const char* part : {"(frame 0)", "(frame 29)", "of the run's 30 frames", "[7.0,77.25]", "[100000.0,1.0]"}) {
        EXPECT_NE(html.find(part), std::string::npos) << part;
    }
}

TEST_F(Report, IsWrittenWhateverARunHasLeft) {
    write_run(10, 2, "half a picture");
    record_.status = RunStatus::failed;
    record_.error = "no <room>";
    record_.warnings = {"too fast"};
    std::filesystem::remove(folder_ / "series.csv");
    EXPECT_THAT(page(), AllOf(HasSubstr("no &lt;room&gt;"), HasSubstr("too fast"), Not(HasSubstr("<image"))));
}

TEST_F(Report, OfAFolderWithoutARunIsRefused) {
    EXPECT_THAT([&] { write_run_report(folder_.path()); }, ThrowsMessage<InputError>(HasSubstr("holds no run")));
    folder_.write("case.toml", "");
    EXPECT_THAT([&] { write_run_report(folder_.path()); }, ThrowsMessage<InputError>(HasSubstr("run.json")));
}

TEST_F(Report, ReadsWholeRowsAndNamesADamagedOne) {
    EXPECT_THAT(column_b("a,b\r\n1,2\r\n3,4e-3\n5,6"), ElementsAre(2, 4e-3));
    EXPECT_THAT([&] { return column_b("a,b\n1,2\n3,4x\n"); },
                ThrowsMessage<InputError>(HasSubstr("t.csv:3: b is not")));
    EXPECT_THAT([&] { return column_b("a,b\n1\n"); }, ThrowsMessage<InputError>(HasSubstr("t.csv:2: 1 values")));
    EXPECT_THAT([&] { return column_b("a,c\n"); }, ThrowsMessage<InputError>(HasSubstr("no column 'b'")));
}

TEST_F(Report, ScalesALargePictureDownInProportion) {
    // In base 64, the header of a PNG that is 30 pixels wide and 10 high.
    EXPECT_THAT(data_uri(decode_png(noisy_png(90, 30)), 30), HasSubstr("iVBORw0KGgoAAAANSUhEUgAAAB4AAAAKCA"));
}

TEST(Page, KeepsAUsersTextAsText) {
    const std::string text = "</script><b x=\"1\"> é & co";
    Page page(text, text, text);
    page.heading(text);
    page.paragraph(text);
    page.warning(text);
    page.facts({{text, text}});
    page.table({text}, {{text}}, {text});
    page.parameters(text + "\n[" + text);
    page.time_fractions({{text, 1}});
    const Plate plate({{{1, 1, text}}}, {Shades::amount, text, text, text}, half_page);
    page.film(plate, {{{text}, text}}, {{text, text, text, false, false, {{text, {{1, 2}}}}}});
    page.picture(plate, {{text}, text});
    EXPECT_THAT(page.html(), Not(HasSubstr("<b x")));
    EXPECT_THAT(page.html(), HasSubstr("<h1>&lt;/script&gt;&lt;b x=&quot;1&quot;&gt; é &amp; co</h1>"));
}

TEST_F(Report, ShowsALongBoxAsLongEvenFromASquarePicture) {
    write_run(10, 1, noisy_png(8, 8));
    EXPECT_THAT(page(), AllOf(HasSubstr(R"(width="600" height="200" preserveAspectRatio="none")"),
                              HasSubstr(R"(width="100" height="3"/>)"), HasSubstr(">0.5</text>")));
}

TEST_F(Report, IsNotGreenIfTheRunGaveAWarning) {
    write_run(10, 1, noisy_png(8, 8));
    record_.status = RunStatus::finished;
    EXPECT_THAT(page(), HasSubstr(R"(data-status="finished">)"));
    record_.warnings = {"too fast"};
    EXPECT_THAT(page(), Not(HasSubstr(R"(data-status="finished">)")));
}

bool overlap(const Rectangle& a, const Rectangle& b) {
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

TEST(Plate, KeepsShapesAndScalesTrueAndItsPartsApart) {
    std::mt19937 random(4);
    for (int trial = 0; trial < 200; ++trial) {
        const double unit = std::pow(10, std::uniform_real_distribution(-6.0, 6.0)(random));
        Grid grid;
        for (int axis = 0; axis < 2 + trial % 2; ++axis) {
            grid.cells.push_back(16);
            grid.size.push_back(unit * std::exp(std::uniform_real_distribution(-2.0, 2.0)(random)));
            grid.boundary.push_back(Boundary::wall);
        }
        const Plate plate(panels_of(grid, planes_of(grid)), phase_key({}), {.side = 800, .font = 20, .dated = true});
        const Rectangle& first = plate.panels.front();
        const double scale = std::max(first.width, first.height) / std::max(grid.size[0], grid.size[1]);
        const double slack = 1.0 / std::max(first.width, first.height);
        const auto expect_length = [&](int pixels, double length) {
            EXPECT_NEAR(pixels, scale * length, 1 + slack * pixels);
        };
        for (const Plane plane : planes_of(grid)) {
            expect_length(plate.panels.at(static_cast<int>(plane)).width, grid_of(plane, grid).size[0]);
            expect_length(plate.panels.at(static_cast<int>(plane)).height, grid_of(plane, grid).size[1]);
        }
        expect_length(plate.scale_bar.width, std::stod(plate.labels.at(plate.labels.size() - 3).text));

        std::vector<Rectangle> parts = plate.panels;
        parts.insert(parts.end(), {plate.scale_bar, plate.colour_bar});
        for (const Rectangle& part : parts) {
            EXPECT_TRUE(part.x >= 0 && part.y >= 0 && part.x + part.width <= plate.width &&
                        part.y + part.height <= plate.height);
            EXPECT_EQ(std::ranges::count_if(parts, [&](const Rectangle& other) { return overlap(part, other); }), 1);
        }
        EXPECT_EQ((plate.width | plate.height) % 2, 0);
    }
}

TEST(Envelope, KeepsShortCurvesWholeAndTheExtremesOfLongOnes) {
    std::mt19937 random(2);
    for (const std::size_t count : {1, 2, 600, 601, 1200, 1201, 54'321}) {
        std::vector<Point> all;
        Envelope envelope;
        while (all.size() < count) {
            all.push_back({static_cast<double>(all.size()), std::normal_distribution()(random)});
            envelope.add(all.back());
        }
        const std::vector<Point> kept = envelope.points();
        EXPECT_LE(kept.size(), 2 * Envelope::max_buckets + 2);
        EXPECT_GE(kept.size(), std::min(count, Envelope::max_buckets));
        EXPECT_TRUE(std::ranges::is_sorted(kept, {}, &Point::x));
        EXPECT_EQ(kept.front().x, 0);
        EXPECT_EQ(kept.back().x, all.back().x);
        EXPECT_EQ(std::ranges::min(kept, {}, &Point::y).x, std::ranges::min(all, {}, &Point::y).x);
        EXPECT_EQ(std::ranges::max(kept, {}, &Point::y).x, std::ranges::max(all, {}, &Point::y).x);
    }
}

TEST(SpreadIndices, ReachFromTheFirstToTheLast) {
    EXPECT_THAT(spread_indices(0, 3), ElementsAre());
    EXPECT_THAT(spread_indices(3, 9), ElementsAre(0, 1, 2));
    EXPECT_THAT(spread_indices(9, 1), ElementsAre(8));
    EXPECT_THAT(spread_indices(101, 5), ElementsAre(0, 25, 50, 75, 100));
}

}  // namespace
}  // namespace chhs
