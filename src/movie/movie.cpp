#include "movie/movie.hpp"

#include <fmt/format.h>

#include "chhs/errors.hpp"
#include "movie/canvas.hpp"
#include "movie/encoder.hpp"
#include "movie/footage.hpp"
#include "movie/movie_lock.hpp"
#include "movie/subtitles.hpp"
#include "output/atomic_file.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

bool is_gif(const std::filesystem::path& file) {
    const std::string extension = lowercase(file.extension().string());
    if (extension == ".mp4" || extension == ".gif") return extension == ".gif";
    throw InputError(fmt::format("--out {}: the name of a movie must end in .mp4 or .gif", file.string()));
}

}  // namespace

MovieReport make_movie(const std::filesystem::path& folder, const MovieOptions& options,
                       const std::function<void(double)>& after_frame) {
    const bool gif = is_gif(options.file);
    const Footage footage(folder, options.field, options.range);
    const int side = options.side > 0 ? options.side : gif ? 512 : 1024;
    const Plate plate(panels_of(footage.grid(), footage.planes()), footage.key(),
                      {.side = side, .font = std::max(12, side / 34), .dated = true});

    if (options.file.has_parent_path()) std::filesystem::create_directories(options.file.parent_path());
    const MovieLock lock(options.file);
    const Codec codec = gif ? Codec::gif : has_encoder("libx264") ? Codec::h264 : Codec::mpeg4;
    PendingFile pending(options.file);
    Encoder encoder({.file = pending.path(),
                     .codec = codec,
                     .width = plate.width,
                     .height = plate.height,
                     .frames_per_second = options.frames_per_second,
                     .subtitles = subtitles_of(plate, footage.times())});
    Canvas canvas(plate);
    const std::size_t frames = footage.times().size();
    for (std::size_t frame = 0; frame < frames; ++frame) {
        const std::vector<Raster> pictures = footage.pictures(frame);
        for (std::size_t panel = 0; panel < pictures.size(); ++panel) canvas.show(plate.panels[panel], pictures[panel]);
        encoder.add(canvas.pixels());
        after_frame(static_cast<double>(frame + 1) / static_cast<double>(frames));
    }
    encoder.finish();
    pending.commit();
    return {frames, footage.missing(), codec == Codec::mpeg4};
}

}  // namespace chhs
