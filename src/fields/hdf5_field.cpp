// A field in an HDF5 file: a frame or checkpoint of a run, or what h5py, netCDF-4 or MATLAB 7.3 saved.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "fields/array_choice.hpp"
#include "fields/coordinate_arrays.hpp"
#include "fields/formats.hpp"
#include "fields/netcdf_conventions.hpp"
#include "fields/orientation.hpp"
#include "fields/read_ahead.hpp"
#include "fields/refined_checkpoint.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using hdf5::call;
using hdf5::Handle;
using hdf5::reading;

/// Without a lock, which some cluster file systems refuse.
Handle open_file(const std::filesystem::path& file) {
    const Handle access = hdf5::open(reading, H5Pcreate, H5P_FILE_ACCESS);
    call(reading, H5Pset_file_locking, access, false, true);
    return hdf5::open("open it as HDF5", H5Fopen, file.c_str(), H5F_ACC_RDONLY, access);
}

herr_t add_name(hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* names) {
    static_cast<std::vector<std::string>*>(names)->emplace_back(name);
    return 0;
}

/// An external link counts as a field, so that it is refused rather than skipped. A coordinate's cell bounds do not.
bool is_field_of(hid_t file, const std::string& name) {
    H5L_info_t link{};
    call(reading, H5Lget_info, file, name.c_str(), &link, H5P_DEFAULT);
    if (link.type != H5L_TYPE_HARD) return link.type == H5L_TYPE_EXTERNAL;
    if (name.ends_with("_bnds") || name.ends_with("_bounds")) return false;
    const Handle object = hdf5::open(reading, H5Oopen, file, name.c_str(), H5P_DEFAULT);
    return call(reading, H5Iget_type, object) == H5I_DATASET && has_two_axes(hdf5::extents_of(object));
}

/// h5py stores booleans as an enumeration.
void require_real_numbers(hid_t dataset) {
    const H5T_class_t kind = call(reading, H5Tget_class, hdf5::open(reading, H5Dget_type, dataset));
    if (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM) {
        throw InputError("its field must hold real numbers or booleans, not complex numbers, records or text");
    }
}

void require_known_filters(hid_t creation) {
    for (int index = 0; index < call(reading, H5Pget_nfilters, creation); ++index) {
        std::array<char, 200> name{};
        const H5Z_filter_t filter = call(reading, H5Pget_filter2, creation, index, nullptr, nullptr, nullptr,
                                         name.size() - 1, name.data(), nullptr);
        if (call(reading, H5Zfilter_avail, filter) > 0) continue;
        const std::string_view described = name.data();
        throw InputError(
            fmt::format("needs the HDF5 filter {} ({}), which is not installed: save it with gzip or uncompressed",
                        filter, described.empty() ? "unnamed" : described.substr(0, described.find(';'))));
    }
}

/// HDF5 decompresses a whole chunk, however little of it is read.
std::int64_t layers_per_chunk(hid_t creation, std::size_t layer_axis) {
    if (call(reading, H5Pget_layout, creation) != H5D_CHUNKED) return 1;
    std::array<hsize_t, H5S_MAX_RANK> chunk{};
    call(reading, H5Pget_chunk, creation, static_cast<int>(chunk.size()), chunk.data());
    return static_cast<std::int64_t>(chunk[layer_axis]);
}

/// MATLAB's first index varies fastest, so it stores the axes in reverse.
StoredField as_matlab_shows(StoredField stored) {
    std::vector<std::size_t> order(stored.shape.size());
    std::iota(order.rbegin(), order.rend(), 0);
    return rearranged(std::move(stored), order, std::vector(order.size(), false));
}

/// A file that HDF5 cannot read is bad input here, not a fault of the machine.
template <class Work>
auto as_input(const Work& work) {
    try {
        return work();
    } catch (const hdf5::Error& error) {
        throw InputError(error.what());
    }
}

bool is_from_matlab(hid_t dataset) { return call(reading, H5Aexists, dataset, "MATLAB_class") > 0; }

/// The unpacked values of a dataset, in the order of the file. `shape` is its own, less any axes of length 1.
StoredField open_values(hid_t file, const std::string& name, const Shape& shape) {
    const auto dataset = std::make_shared<const Handle>(hdf5::open_dataset(file, name));
    const Handle creation = hdf5::open(reading, H5Dget_create_plist, *dataset);
    require_real_numbers(*dataset);
    require_known_filters(creation);
    require_field_shape(shape);
    const Shape extents = hdf5::extents_of(*dataset);
    const auto layer_axis = static_cast<std::size_t>(std::ranges::find(extents, shape[0]) - extents.begin());
    const auto read = [=](Layers layers, std::span<double> values) {
        as_input([&] { hdf5::read_slab(*dataset, name, layer_axis, layers, values); });
    };
    const auto layers_per_block = std::min(layers_per_chunk(creation, layer_axis), most_layers_per_block(shape));
    StoredField stored = Packing(*dataset).applied_to({shape, in_blocks(read, shape, layers_per_block)});
    return is_from_matlab(*dataset) ? as_matlab_shows(std::move(stored)) : stored;
}

/// MATLAB has no lists: it saves a vector as a row or a column.
StoredField open_coordinate(hid_t file, const std::string& name) {
    const Handle dataset = hdf5::open_dataset(file, name);
    Shape shape = hdf5::extents_of(dataset);
    if (is_from_matlab(dataset) && !has_two_axes(shape)) std::erase(shape, 1);
    return open_values(file, name, shape);
}

/// Whether the array `other` is in the group of the field, above it, or in a group that is meant for coordinates.
bool lies_beside(const std::string& other, const std::string& field) {
    const std::string group = other.substr(0, other.rfind('/') + 1);
    constexpr std::array shared{"grid/", "mesh/", "axes/", "coords/", "coordinates/", "geometry/"};
    return other != field && (field.starts_with(group) || std::ranges::count(shared, lowercase(group)) > 0);
}

/// `named` is whether the field has dimensions. Then a list that belongs to another dimension is not its coordinate.
std::vector<ArrayBeside> arrays_beside(hid_t file, const std::string& field, const std::vector<std::string>& names,
                                       bool named) {
    std::vector<ArrayBeside> arrays;
    for (const std::string& name : names) {
        if (!lies_beside(name, field) || !hdf5::holds_numbers(file, name)) continue;
        const Handle variable = hdf5::open(reading, H5Oopen, file, name.c_str(), H5P_DEFAULT);
        if (is_bare_dimension(variable)) continue;
        // The long name of a field, such as "water depth", does not make it a coordinate.
        const bool is_list = !has_two_axes(hdf5::extents_of(variable));
        FileAxis axis = axis_named(name.substr(name.rfind('/') + 1));
        if (is_list || axis.kind != FileAxis::Kind::unknown) axis = axis_described_by(variable, name);
        arrays.push_back({axis, [=] { return as_input([&] { return open_coordinate(file, name); }); },
                          named ? dimension_of(variable, name) : ""});
    }
    return arrays;
}

StoredField open_array(hid_t file, const std::string& name, const std::vector<std::string>& names, int dimensions) {
    const Handle dataset = hdf5::open_dataset(file, name);
    Shape shape = hdf5::extents_of(dataset);
    std::vector<FileAxis> axes = axes_of_dataset(file, name, dataset);
    const bool named = !std::ranges::all_of(axes, &std::string::empty, &FileAxis::name);
    drop_single_axes(shape, axes, dimensions);
    require_field_shape(shape);

    const bool from_matlab = is_from_matlab(dataset);
    if (from_matlab) std::ranges::reverse(shape);
    const auto doubts = add_coordinates(axes, shape, arrays_beside(file, name, names, named));
    drop_single_axes(shape, axes, dimensions);  // a coordinate may have named one
    if (from_matlab) std::ranges::reverse(shape);

    StoredField stored = open_values(file, name, shape);
    std::ranges::copy(doubts, back_inserter(stored.doubts));
    return oriented(std::move(stored), axes, dimensions);
}

}  // namespace

StoredField open_hdf5(const std::filesystem::path& path, const Grid& grid, const FieldRequest& request) {
    return as_input([&] {
        const Handle file = open_file(path);  // it stays open while a dataset does
        std::vector<std::string> names;
        call(reading, H5Lvisit, file, H5_INDEX_NAME, H5_ITER_INC, add_name, &names);
        const std::string name = choose_array(names, std::bind_front(is_field_of, hid_t{file}), request);

        StoredField stored = is_refined_checkpoint(file) ? open_refined_field(file, name)
                                                         : open_array(file, name, names, dimensions(grid));
        note_array(stored, name, names, request);
        stored.of_a_run = name.starts_with("phi") && call(reading, H5Aexists, file, "format_version") > 0 &&
                          call(reading, H5Aexists, file, "step") > 0;
        stored.source = [source = stored.source](Layers layers, std::span<double> values) {
            as_input([&] { source(layers, values); });
        };
        return stored;
    });
}

}  // namespace chhs
