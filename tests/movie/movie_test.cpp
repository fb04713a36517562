// chhs movie, with the real ffmpeg. Its films are decoded again and looked at.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <csignal>

#include "case/case_file.hpp"
#include "output/raster.hpp"
#include "report/plate.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::HasSubstr;

class Movie : public Program {
protected:
    void SetUp() override {
        if (Process(scratch_.path(), "ffmpeg -version").wait().status != 0) GTEST_SKIP() << "no ffmpeg";
    }

    /// In a box of 3 x 1 with as many cells each way, phi is +1 in the top right quarter, and hardly moves.
    void run(const std::string& more = "") {
        ASSERT_TRUE(
            succeeded(chhs("run drop.toml --out a --force --set 'grid.cells=[32, 32]' --set 'grid.size=[3, 1]' "
                           "--set 'initial.phi=x > 1.5 && y > 0.5 ? 1 : -1' --set model.epsilon=0.1 "
                           "--set time.end=4e-6 --set time.step=1e-6 --set output.every=1e-6" +
                           more)));
    }

    [[nodiscard]] std::vector<Raster> frames_of(const std::string& file) const {
        std::filesystem::remove_all(scratch_ / "seen");
        create_directory(scratch_ / "seen");
        Process(scratch_.path(), fmt::format("ffmpeg -i 'file:{}' -pix_fmt rgb24 seen/%d.png", file)).wait();
        std::vector<Raster> frames;
        while (auto frame = read_png(scratch_ / fmt::format("seen/{}.png", frames.size() + 1)))
            frames.push_back(*frame);
        return frames;
    }

    [[nodiscard]] Plate plate() const {
        const Grid grid = load_case(scratch_ / "a/case.toml").grid;
        return {panels_of(grid, planes_of(grid)), phase_key({}), {.side = 408, .font = 12, .dated = true}};
    }

    /// A launcher under which `ffmpeg` lists these encoders, and otherwise is this script. Within it, `ffmpeg` is the
    /// real one.
    std::string with_ffmpeg(const std::string& script, const std::string& encoders = "libx264 mpeg4") {
        const std::string text = fmt::format(
            "#!/bin/sh\nPATH=${{PATH#*:}}\ncase \"$*\" in *-encoders*) echo ' {} '; exit;; esac\n{}", encoders, script);
        permissions(scratch_.write("bin/ffmpeg", text), std::filesystem::perms::owner_all);
        return fmt::format("env PATH=\"{}:$PATH\"", (scratch_ / "bin").string());
    }
};

const std::uint8_t* colour_at(const Raster& frame, const Rectangle& place, double right, double up) {
    return frame.colour(place.x + static_cast<int>(right * place.width),
                        place.y + static_cast<int>((1 - up) * place.height));
}

int redness_at(const Raster& frame, const Rectangle& place, double right, double up) {
    return colour_at(frame, place, right, up)[0] - colour_at(frame, place, right, up)[2];
}

/// The pixels above the pictures that are dark in one frame and light in the other.
int clock_change(const Raster& one, const Raster& other, const Plate& plate) {
    int changed = 0;
    for (int y = 0; y < plate.panels.front().y; ++y) {
        for (int x = 0; x < plate.width; ++x)
            changed += std::abs(*one.colour(x, y) - *other.colour(x, y)) > 100 ? 1 : 0;
    }
    return changed;
}

TEST_F(Movie, ShowsEachFrameInItsTrueShapeWithItsTime) {
    run(" --set 'output.fields=[]'");
    for (const std::string file : {"-a: $(b);%d.mp4", "film.GIF"}) {
        ASSERT_TRUE(succeeded(chhs(fmt::format("movie a --size 408 --fps 49 '--out={}'", file))));
        const std::vector<Raster> frames = frames_of(file);
        ASSERT_EQ(frames.size(), 5);
        const Rectangle box = plate().panels.front();
        EXPECT_EQ(box.width, 3 * box.height);
        for (const Raster& frame : frames) {
            ASSERT_EQ(frame.width, plate().width);
            EXPECT_GT(redness_at(frame, box, 0.75, 0.75), 100);
            EXPECT_LT(redness_at(frame, box, 0.25, 0.75), -100);
            EXPECT_LT(redness_at(frame, box, 0.75, 0.25), -100);
            EXPECT_GT(redness_at(frame, plate().colour_bar, 0.97, 0.5), 100);
        }
        for (std::size_t i = 1; i < frames.size(); ++i) EXPECT_GT(clock_change(frames[i - 1], frames[i], plate()), 3);
    }
}

TEST_F(Movie, OfAnotherFieldRunsFromDarkToLightOverItsRange) {
    run(" --set initial.phi=0.5 --set initial.noise=0");  // mu = -0.375
    const auto lightness = [&](const std::string& range) {
        EXPECT_TRUE(succeeded(chhs("movie a --size 408 --field mu --force --range " + range)));
        return colour_at(frames_of("a/mu.mp4").at(4), plate().panels.front(), 0.5, 0.5)[1];
    };
    EXPECT_NEAR(lightness("-0.375 1"), 26, 5);
    EXPECT_NEAR(lightness("-0.75 0"), 124, 5);
    EXPECT_NEAR(lightness("-2 -1"), 246, 5);
    EXPECT_TRUE(succeeded(chhs("movie a --size 64 --field velocity <&-")));
}

TEST_F(Movie, OfA3DRunShowsThreePlanes) {
    run(" --set 'grid.cells=[16, 16, 16]' --set 'grid.size=[3, 2, 1]' --set grid.boundary=wall "
        "--set 'initial.phi=x > 1.2 && y > 0.8 && z > 0.4 ? 1 : -1'");
    for (const char* source : {"", " --range -1 1"}) {  // the pictures, and the frames
        ASSERT_TRUE(succeeded(chhs(std::string("movie a --size 408 --force") + source)));
        const Raster frame = frames_of("a/phi.mp4").at(0);
        const Plate three = plate();
        ASSERT_EQ(three.panels.size(), 3);
        for (const Rectangle& panel : three.panels) {
            EXPECT_GT(redness_at(frame, panel, 0.75, 0.75), 100);
            EXPECT_LT(redness_at(frame, panel, 0.2, 0.75), -100);
            EXPECT_LT(redness_at(frame, panel, 0.75, 0.2), -100);
        }
    }

    remove(scratch_ / "a/images/000000.xz.png");  // as in a folder of an earlier release
    ASSERT_TRUE(succeeded(chhs("movie a --size 408 --force")));
    EXPECT_GT(frames_of("a/phi.mp4").at(0).width, 408) << "x-y alone fills the width";
    ASSERT_TRUE(succeeded(chhs("report a")));
    EXPECT_EQ(occurrences(text("a/report.html"), "x–z"), 0);
}

TEST_F(Movie, SaysWhatItCannotShowAndLosesNothing) {
    run(" --set output.fields=phi");
    EXPECT_TRUE(failed_with(chhs("movie a --field mu"), 2, R"(run the case with "mu" in output.fields)"));
    EXPECT_TRUE(failed_with(chhs("movie a --out a.avi"), 2, "must end in .mp4 or .gif"));
    EXPECT_TRUE(failed_with(chhs("movie a --range 1 1"), 2, "a low value and a higher one"));
    EXPECT_TRUE(failed_with(chhs("movie nowhere"), 2, "holds no run"));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out s --set 'sweep.initial.seed=[1]'")));
    EXPECT_TRUE(failed_with(chhs("movie s"), 2, "such as s/runs/seed=1"));

    scratch_.write("a/phi.mp4", "mine");
    scratch_.write("a/images/000002.png", "half a picture");
    EXPECT_TRUE(failed_with(chhs("movie a"), 2, "replace it with --force"));
    EXPECT_TRUE(failed_with(chhs("movie a --force"), 2, "000002.png is damaged; remove the file"));
    EXPECT_EQ(text("a/phi.mp4"), "mine");
    remove(scratch_ / "a/images/000002.png");
    EXPECT_THAT(chhs("movie a --force --size 64").err, HasSubstr("leaves out 1 frames"));
    EXPECT_EQ(frames_of("a/phi.mp4").size(), 4);
}

TEST_F(Movie, IsNotWrittenByTwoAtOnce) {
    run();
    Process first = start("movie a", with_ffmpeg(R"(touch started; until [ -e go ]; do sleep 0.1; done; ffmpeg "$@")"));
    wait_until([&] { return exists(scratch_ / "started"); });
    EXPECT_TRUE(failed_with(chhs("movie a"), 2, "another chhs is making"));
    scratch_.write("go", "");
    EXPECT_TRUE(succeeded(first.wait()));
}

// On SMB, nobody else can write to a locked file.
TEST_F(Movie, DoesNotLockTheFileThatFfmpegWrites) {
    run();
    Files expected = files_in("a");
    const std::string script = R"(for last; do :; done; flock --nonblock "${last#file:}" true && ffmpeg "$@")";
    ASSERT_TRUE(succeeded(chhs("movie a --size 64", with_ffmpeg(script))));
    expected["phi.mp4"] = text("a/phi.mp4");
    EXPECT_EQ(files_in("a"), expected);
}

TEST_F(Movie, WithoutLibx264StaysSharpAndWarns) {
    run(" --set 'grid.cells=[192, 64]' --set initial.phi=0 --set initial.noise=0.9 --set model.epsilon=0.02 --set "
        "time.end=3e-5");
    const std::string script = R"(case "$*" in *libx264*) exit 1;; esac; ffmpeg "$@")";
    const Outcome outcome = chhs("movie a --size 408 --fps 50", with_ffmpeg(script, "libx264rgb mpeg4"));
    ASSERT_TRUE(succeeded(outcome));
    EXPECT_THAT(outcome.err, HasSubstr("no libx264"));
    EXPECT_THAT(Process(scratch_.path(), "ffmpeg -i a/phi.mp4").wait().err, HasSubstr("Video: mpeg4"));
    ASSERT_TRUE(succeeded(chhs("movie a --size 408 --fps 50 --out full.mp4")));

    const Raster plain = frames_of("a/phi.mp4").back(), full = frames_of("full.mp4").back();
    double difference = 0;
    for (int y = 0; y < full.height; ++y) {
        for (int x = 0; x < full.width; ++x) difference += std::abs(plain.colour(x, y)[1] - full.colour(x, y)[1]);
    }
    EXPECT_LT(difference / full.width / full.height, 3.5) << "it is 4.7 at the default bit rate";
}

TEST_F(Movie, HelpPromisesNoStudy) {
    EXPECT_THAT(chhs("movie --help").out, HasSubstr("of a run, or of one member of a study"));
}

TEST_F(Movie, SaysWhatToInstallOrWhyFfmpegFailed) {
    run();
    const Files before = files_in("a");
    EXPECT_TRUE(failed_with(chhs("movie a", "env PATH=/nowhere"), 1, "apt-get install ffmpeg"));
    EXPECT_TRUE(
        failed_with(chhs("movie a", with_ffmpeg("echo \"No such filter: 'ass'\" >&2; exit 1")), 1, "without libass"));
    EXPECT_TRUE(failed_with(chhs("movie a", with_ffmpeg("cat >/dev/null; echo no room >&2; exit 1")), 1,
                            "ffmpeg failed: no room"));
    const auto no_fonts = scratch_.write("fonts.conf", "<fontconfig></fontconfig>");
    EXPECT_TRUE(failed_with(chhs("movie a", "env FONTCONFIG_FILE=" + no_fonts.string()), 1, "finds no font"));
    EXPECT_EQ(chhs("movie a", with_ffmpeg("kill -INT $PPID; cat >/dev/null")).status, 128 + SIGINT);
    EXPECT_EQ(files_in("a"), before);
}

}  // namespace
}  // namespace chhs::test
