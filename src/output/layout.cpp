#include "output/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace chhs::layout {

std::filesystem::path frame(std::int64_t index) { return fmt::format("{}/{:06}.h5", frames, index); }

std::filesystem::path image(std::int64_t index, Plane plane) {
    return fmt::format("{}/{:06}{}.png", images, index, plane == Plane::xy ? "" : plane == Plane::xz ? ".xz" : ".yz");
}

std::filesystem::path mesh_image(std::int64_t index) { return fmt::format("{}/{:06}.mesh.png", images, index); }

std::optional<std::int64_t> index_of(const std::filesystem::path& file) {
    const std::string stem = file.stem().string();
    std::int64_t index = -1;
    std::from_chars(stem.data(), stem.data() + stem.size(), index);
    const std::array names{frame(index), image(index), image(index, Plane::xz), image(index, Plane::yz),
                           mesh_image(index)};
    return index >= 0 && std::ranges::count(names, file) > 0 ? std::optional(index) : std::nullopt;
}

}  // namespace chhs::layout
