// chhs movie
#include <fmt/format.h>

#include <cmath>

#include "case/case_file.hpp"
#include "cli/commands.hpp"
#include "movie/ffmpeg.hpp"
#include "run/console.hpp"
#include "run/progress.hpp"
#include "run/stop_signal.hpp"
#include "study/members.hpp"
#include "study/study.hpp"

namespace chhs::cli {
namespace {

struct Interrupted : std::exception {};

MovieOptions checked_options(const Arguments& arguments) {
    const std::filesystem::path& folder = arguments.folder;
    if (holds_study(folder)) {
        throw InputError(fmt::format("{} holds a study; give one of its members, such as {}", folder.string(),
                                     member_folder(folder, stored_study(folder).member(0)).string()));
    }
    MovieOptions options = arguments.movie;
    if (const auto& range = options.range;
        !range.empty() && !(range[0] < range[1] && std::isfinite(range[1] - range[0]))) {
        throw InputError(fmt::format("--range {} {}: must be a low value and a higher one", range[0], range[1]));
    }
    if (options.file.empty()) options.file = folder / (name_of(options.field) + ".mp4");
    if (std::filesystem::exists(options.file) && !arguments.force) {
        throw InputError(
            fmt::format("{} exists; replace it with --force, or choose another --out", options.file.string()));
    }
    return options;
}

}  // namespace

int movie(const Arguments& arguments, Communicator& ranks) {
    if (ranks.rank() != 0) return 0;
    const MovieOptions options = checked_options(arguments);
    const StopSignals signals;
    const Stopwatch clock;
    Pace pace(0, 0, 1);
    Progress progress(0);
    try {
        const MovieReport made = make_movie(arguments.folder, options, [&](double share) {
            if (stop_signal() != 0) throw Interrupted();
            if (!arguments.quiet)
                progress.show(share, pace.seconds_left(clock.seconds(), share), [] { return "of the frames"; });
        });
        if (made.missing > 0)
            warn(fmt::format("the movie leaves out {} frames, whose files are gone or lack the field", made.missing));
        if (made.lacks_h264) {
            warn(
                fmt::format("this ffmpeg has no libx264, so the movie is MPEG-4 Part 2, which browsers do not play; "
                            "give --out a .gif, or install a full ffmpeg, as by {}",
                            how_to_install_ffmpeg));
        }
        if (!arguments.quiet) say(fmt::format("wrote {}, with {} frames", options.file.string(), made.frames));
    } catch (const std::exception&) {
        if (stop_signal() == 0) throw;
        return 128 + stop_signal();  // Ctrl-C also ends ffmpeg, so its failure is expected
    }
    return 0;
}

}  // namespace chhs::cli
