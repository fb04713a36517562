#include "fields/field_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "fields/array_choice.hpp"
#include "fields/formats.hpp"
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
constexpr auto as_netcdf_4 =
    "convert it to netCDF-4 with `nccopy -k nc4 old.nc new.nc`, or in xarray with to_netcdf(engine=\"h5netcdf\")";
constexpr auto as_raster = "convert it to an ESRI ASCII grid, as `gdal_translate -of AAIGrid` does";
constexpr auto from_tiff =
    "save it as PNG, a stack with numpy.save, or a GeoTIFF as an ESRI ASCII grid (gdal_translate -of AAIGrid)";
constexpr auto unpack_first = "unpack it first";

constexpr std::array<OtherFormat, 32> other_formats{{
    {"II*\0"sv, "a TIFF picture", from_tiff},
    {"MM\0*"sv, "a TIFF picture", from_tiff},
    {"II+\0"sv, "a TIFF picture", from_tiff},
    {"\xFF\xD8\xFF", "a JPEG picture", as_picture},
    {"GIF8?a", "a GIF picture", as_picture},
    {"BM????\0\0\0\0"sv, "a BMP picture", as_picture},
    {"RIFF????WEBP", "a WebP picture", as_picture},
    {"P5\n", "a PGM picture", as_picture},
    {"P6\n", "a PPM picture", as_picture},
    {"%PDF-", "a PDF document", "save the picture in it as PNG"},
    {"MATLAB 5.0 MAT-file", "a MATLAB file older than version 7.3", "save it with -v7.3, or with writematrix"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook or another Office file", "save the sheet as CSV"},
    {"CDF\x01", "a classic netCDF-3 file", as_netcdf_4},
    {"CDF\x02", "a classic netCDF-3 file", as_netcdf_4},
    {"CDF\x05", "a netCDF file in the format CDF-5", as_netcdf_4},
    {"DSAA", "a Surfer grid", as_raster},
    {"DSBB", "a Surfer grid", as_raster},
    {"DSRB", "a Surfer grid", as_raster},
    {"\0\0\0\x10????????????INTE"sv, "a binary Eclipse file, such as EGRID or INIT", "export the property as GRDECL"},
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
    {"BZh?1AY", "compressed with bzip2", unpack_first},
    {"\xFD"
     "7zXZ",
     "compressed with xz", unpack_first},
    {"\x28\xB5\x2F\xFD", "compressed with zstd", unpack_first},
}};

/// Up to 32 bytes. The stream is left at its start.
std::string bytes_at(std::istream& bytes, std::uintmax_t offset) {
    std::string found(32, '\0');
    bytes.seekg(static_cast<std::streamoff>(offset));
    found.resize(bytes.rdbuf()->sgetn(found.data(), std::ssize(found)));
    bytes.seekg(0);
    return found;
}

/// The signature may follow a user block, of 512 bytes times a power of two.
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

StoredField open_field_file(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request) {
    const auto bytes = std::make_shared<std::ifstream>(open_input(file));
    if (!is_regular_file(file)) throw InputError("must be a regular file, because it is read more than once");
    const std::string start = bytes_at(*bytes, 0);

    if (start.starts_with("\x93NUMPY")) {
        require_no_array_name(request, "a .npy file");
        return open_npy(bytes);
    }
    if (start.starts_with("\x89PNG")) {
        require_no_array_name(request, "a picture");
        return open_png(*bytes);
    }
    if (start.starts_with("PK\x03\x04")) return open_npz(file, grid, request);
    if (is_hdf5(*bytes, file_size(file))) return open_hdf5(file, grid, request);
    refuse_other_formats(start, file.extension());
    try {
        return open_text(bytes, file.filename().string(), grid, request);
    } catch (const NotText&) {
        throw InputError("is in no format that chhs knows: save it as .npy, HDF5, PNG or text");
    }
}

StoredField open_text(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid,
                      const FieldRequest& request) {
    if (auto property = open_grdecl(*bytes, name, grid, request)) return *std::move(property);
    require_no_array_name(request, "a table of numbers");
    if (auto raster = open_raster(bytes, name)) return *std::move(raster);
    return open_table(bytes, name, grid, request);
}

void require_field_shape(const Shape& shape) {
    constexpr std::int64_t longest_axis = 1 << 30;
    constexpr double max_values = 1e15;
    const auto allowed = [](std::int64_t extent) { return extent >= 1 && extent <= longest_axis; };
    if (shape.empty() || shape.size() > 3 || !std::ranges::all_of(shape, allowed) ||
        std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies{}) > max_values) {
        throw NoField(
            fmt::format("has shape ({}), which is not that of a field: [y, x] or [z, y, x]", fmt::join(shape, ", ")));
    }
}

}  // namespace chhs
