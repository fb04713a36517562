#include "case/field_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "case/text.hpp"
#include "chhs/errors.hpp"

namespace chhs {

LayerSource open_field_file(const std::filesystem::path& file, const Grid& grid) {
    const auto bytes = std::make_shared<std::ifstream>(open_input(file));
    if (!is_regular_file(file)) throw InputError("must be a regular file, because it is read more than once");
    std::array<char, 8> start{};
    bytes->rdbuf()->sgetn(start.data(), start.size());
    bytes->seekg(0);
    const std::string_view magic(start.data(), start.size());

    if (magic.starts_with("\x93NUMPY")) return open_npy(bytes, grid);
    if (magic.starts_with("\x89HDF")) return open_frame(file, grid);
    if (magic.starts_with("PK\x03\x04")) {
        throw InputError("is a zip archive, such as .npz or .xlsx: save the one array as .npy or as text");
    }
    if (magic.starts_with("\x1F\x8B")) throw InputError("is compressed with gzip: unpack it first");
    if (file.extension() == ".npy" || file.extension() == ".h5") {
        throw InputError(fmt::format("does not start as a {} file does: it is damaged or of another format",
                                     file.extension().string()));
    }
    return open_text_matrix(bytes, file.filename().string(), grid);
}

void require_shape(const Shape& found, const Shape& needed, const Grid& grid, std::string_view remark) {
    if (found == needed) return;
    const bool transposed = std::equal(found.rbegin(), found.rend(), needed.begin(), needed.end());
    throw InputError(fmt::format("has shape ({}), but grid.cells = [{}] needs shape ({}), with x last{}{}",
                                 fmt::join(found, ", "), fmt::join(grid.cells, ", "), fmt::join(needed, ", "),
                                 transposed ? ": transpose it" : "", remark));
}

}  // namespace chhs
