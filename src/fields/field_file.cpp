#include "fields/field_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using namespace std::string_view_literals;

struct OtherFormat {
    std::string_view start;  ///< a ? stands for any byte
    std::string_view name;
    std::string_view way_out;
};

constexpr auto as_picture = "save it as PNG";
constexpr auto as_array = "save the one array with numpy.save";
constexpr auto unpacked = "unpack it first";

constexpr std::array<OtherFormat, 27> other_formats{{
    {"II*\0"sv, "a TIFF picture", "save it as PNG, or a stack with numpy.save"},
    {"MM\0*"sv, "a TIFF picture", "save it as PNG, or a stack with numpy.save"},
    {"II+\0"sv, "a TIFF picture", "save it as PNG, or a stack with numpy.save"},
    {"\xFF\xD8\xFF", "a JPEG picture", as_picture},
    {"GIF8?a", "a GIF picture", as_picture},
    {"BM????\0\0\0\0"sv, "a BMP picture", as_picture},
    {"RIFF????WEBP", "a WebP picture", as_picture},
    {"P5\n", "a PGM picture", as_picture},
    {"P6\n", "a PPM picture", as_picture},
    {"%PDF-", "a PDF document", "save the picture in it as PNG"},
    {"MATLAB 5.0 MAT-file", "a MATLAB file older than version 7.3", "save it with -v7.3, or with writematrix"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook or another Office file", "save the sheet as CSV"},
    {"CDF\x01", "a classic NetCDF file", "save it as NetCDF-4"},
    {"CDF\x02", "a classic NetCDF file", "save it as NetCDF-4"},
    {"\x0E\x03\x13\x01", "an HDF4 file", "save it as HDF5"},
    {"# vtk DataFile", "a VTK file", as_array},
    {"<VTKFile", "a VTK file", as_array},
    {"<?xml", "an XML file, such as VTK, XDMF or SVG", "give a frame's .h5, or save the field as .npy or PNG"},
    {"SIMPLE  =", "a FITS file", as_array},
    {"NRRD000", "an NRRD file", as_array},
    {"PAR1\x15", "a Parquet table", "save it as CSV"},
    {"ARROW1\0"sv, "a Feather table", "save it as CSV"},
    {"\x80?\x95", "a Python pickle", as_array},
    {"\x1F\x8B", "compressed with gzip", "unpack it first; from R, save it with write.csv"},
    {"BZh?1AY", "compressed with bzip2", unpacked},
    {"\xFD"
     "7zXZ",
     "compressed with xz", unpacked},
    {"\x28\xB5\x2F\xFD", "compressed with zstd", unpacked},
}};

/// Up to 32 bytes. The stream is left at its start.
std::string bytes_at(std::istream& bytes, std::uintmax_t offset) {
    std::string found(32, '\0');
    bytes.seekg(static_cast<std::streamoff>(offset));
    found.resize(bytes.rdbuf()->sgetn(found.data(), std::ssize(found)));
    bytes.seekg(0);
    return found;
}

/// A block of the writer's own may come first, of 512 bytes times a power of two.
bool is_hdf5(std::istream& bytes, std::uintmax_t size) {
    for (std::uintmax_t offset = 0; offset < size; offset = std::max<std::uintmax_t>(512, 2 * offset)) {
        if (bytes_at(bytes, offset).starts_with("\x89HDF\r\n\x1A\n")) return true;
    }
    return false;
}

void refuse_other_formats(std::string_view start, const std::filesystem::path& extension) {
    for (const OtherFormat& format : other_formats) {
        const auto fits = [](char wanted, char found) { return wanted == '?' || wanted == found; };
        if (std::ranges::equal(format.start, start.substr(0, format.start.size()), fits)) {
            throw InputError(fmt::format("is {}: {}", format.name, format.way_out));
        }
    }
    if (extension == ".npy" || extension == ".npz" || extension == ".h5" || extension == ".png") {
        throw InputError(
            fmt::format("does not start as a {} file does: it is damaged or of another format", extension.string()));
    }
}

}  // namespace

StoredField open_field_file(const std::filesystem::path& file, const Grid& grid) {
    const auto bytes = std::make_shared<std::ifstream>(open_input(file));
    if (!is_regular_file(file)) throw InputError("must be a regular file, because it is read more than once");
    const std::string start = bytes_at(*bytes, 0);

    if (start.starts_with("\x93NUMPY")) return open_npy(bytes);
    if (start.starts_with("PK\x03\x04")) return open_npz(file);
    if (start.starts_with("\x89PNG")) return open_png(*bytes);
    if (is_hdf5(*bytes, file_size(file))) return open_hdf5(file);
    refuse_other_formats(start, file.extension());
    try {
        return open_text_matrix(bytes, file.filename().string(), grid);
    } catch (const NotText&) {
        throw InputError("is in no format that chhs knows: save it as .npy, HDF5, PNG or text");
    }
}

void require_field_shape(const Shape& shape) {
    constexpr std::int64_t max_extent = 1 << 30;
    constexpr double max_values = 1e15;
    const auto allowed = [](std::int64_t extent) { return extent >= 1 && extent <= max_extent; };
    if (shape.empty() || shape.size() > 3 || !std::ranges::all_of(shape, allowed) ||
        std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies{}) > max_values) {
        throw InputError(
            fmt::format("has shape ({}), which is not that of a field: [y, x] or [z, y, x]", fmt::join(shape, ", ")));
    }
}

void require_fit(const StoredField& stored, const Grid& grid, std::string_view resample_key) {
    const Shape &found = stored.shape, needed = shape_of(grid);
    if (found == needed) return;
    const auto or_resample = [&](std::string_view lead) {
        return resample_key.empty() ? "" : fmt::format("{} set {} = true", lead, resample_key);
    };
    std::string way_out = ": save one field, without an axis of time or colour";
    if (std::equal(found.rbegin(), found.rend(), needed.begin(), needed.end())) {
        way_out = ": transpose it";
    } else if (found.size() == needed.size()) {
        way_out = ": change grid.cells" + or_resample(", or");
    } else if (found.size() == 1) {
        way_out = ": reshape it" + or_resample(" or, if it is a profile along x,");
    } else if (found.size() < needed.size()) {
        way_out = " (in text, the rows of one plane after the other)";
    }
    throw InputError(fmt::format("has shape ({}), but grid.cells = [{}] needs shape ({}), with x last{}{}{}",
                                 fmt::join(found, ", "), fmt::join(grid.cells, ", "), fmt::join(needed, ", "), way_out,
                                 stored.remark.empty() ? "" : "; ", stored.remark));
}

}  // namespace chhs
