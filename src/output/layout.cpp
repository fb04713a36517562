#include "output/layout.hpp"

#include <fmt/format.h>

#include <charconv>

namespace chhs::layout {

std::filesystem::path frame(std::int64_t index) { return fmt::format("{}/{:06}.h5", frames, index); }

std::filesystem::path image(std::int64_t index) { return fmt::format("{}/{:06}.png", images, index); }

std::filesystem::path mesh_image(std::int64_t index) { return fmt::format("{}/{:06}.mesh.png", images, index); }

std::optional<std::int64_t> index_of(const std::filesystem::path& file) {
    const std::string stem = file.stem().string();
    std::int64_t index = -1;
    std::from_chars(stem.data(), stem.data() + stem.size(), index);
    if (index >= 0 && (file == frame(index) || file == image(index) || file == mesh_image(index))) return index;
    return std::nullopt;
}

}  // namespace chhs::layout
