#include "output/state_file.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <limits>
#include <memory>

namespace chhs {
namespace {

using hdf5::call;
using hdf5::Handle;

/// The folder has its own lock, and some cluster file systems refuse HDF5's.
Handle file_access(const std::string& action) {
    Handle access = hdf5::open(action, H5Pcreate, H5P_FILE_ACCESS);
    call(action, H5Pset_file_locking, access, false, true);
    return access;
}

Handle undated(const std::string& action, hid_t list_class) {
    Handle list = hdf5::open(action, H5Pcreate, list_class);
    call(action, H5Pset_obj_track_times, list, false);
    return list;
}

/// The same layers of a dataset, in the file and in memory.
struct Selection {
    Handle in_file, in_memory;
};

Selection select(const std::string& action, hid_t dataset, Layers layers, std::size_t values) {
    Handle in_file = hdf5::open(action, H5Dget_space, dataset);
    std::vector<hsize_t> count(std::max(1, call(action, H5Sget_simple_extent_ndims, in_file))), start(count.size());
    call(action, H5Sget_simple_extent_dims, in_file, count.data(), nullptr);
    start[0] = layers.first;
    count[0] = layers.count();
    call(action, H5Sselect_hyperslab, in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    if (call(action, H5Sget_select_npoints, in_file) != static_cast<hssize_t>(values)) {
        throw hdf5::Error("cannot " + action + ": a field has the wrong shape");
    }
    // With the same shape on both sides, HDF5 maps whole chunks and not one value after another.
    return {std::move(in_file), hdf5::open(action, H5Screate_simple, count.size(), count.data(), nullptr)};
}

herr_t add_name(hid_t /*file*/, const char* name, const H5A_info_t* /*info*/, void* names) {
    static_cast<std::vector<std::string>*>(names)->emplace_back(name);
    return 0;
}

}  // namespace

StateFileWriter::StateFileWriter(const std::filesystem::path& file, Grid grid, Storage storage, double time,
                                 std::int64_t step)
    : action_("write " + file.string()), grid_(std::move(grid)), storage_(storage), pending_(file) {
    const Handle access = file_access(action_);
    // The HDF5 1.10 format has checksums on its metadata. The default format has none, but opens in every reader.
    if (storage_.checksums) call(action_, H5Pset_libver_bounds, access, H5F_LIBVER_V110, H5F_LIBVER_V110);
    call(action_, H5Pset_cache, access, 0, 0, 0, 1.0);  // chunks are written whole, once
    file_ = hdf5::open(action_, H5Fcreate, pending_.path().c_str(), H5F_ACC_TRUNC, undated(action_, H5P_FILE_CREATE),
                       access);
    set("format_version", format_version);
    set("time", time);
    set("step", step);
    if (storage_.coordinates) write_coordinates();
}

void StateFileWriter::write_coordinates() {
    for (int axis = dimensions(grid_); axis-- > 0;) {
        std::vector<double> centres(grid_.cells[axis]);
        for (std::size_t i = 0; i < centres.size(); ++i)
            centres[i] = (static_cast<double>(i) + 0.5) * spacing(grid_, axis);
        add_scale(std::array{"x", "y", "z"}.at(axis), centres, H5T_IEEE_F64LE);
    }
}

void StateFileWriter::add_scale(const char* name, std::span<const double> values, hid_t type) {
    const hsize_t length = values.size();
    Handle scale =
        hdf5::open(action_, H5Dcreate2, file_, name, type, hdf5::open(action_, H5Screate_simple, 1, &length, nullptr),
                   H5P_DEFAULT, undated(action_, H5P_DATASET_CREATE), H5P_DEFAULT);
    call(action_, H5Dwrite, scale, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    call(action_, H5DSset_scale, scale, name);
    scales_.push_back(std::move(scale));
}

void StateFileWriter::attach_coordinates(std::size_t axes) {
    if (axes > scales_.size()) add_scale("component", std::array{0.0, 1.0, 2.0}, H5T_STD_I32LE);
    for (unsigned axis = 0; axis < axes; ++axis) call(action_, H5DSattach_scale, dataset_, scales_[axis], axis);
}

void StateFileWriter::set(const std::string& attribute, double value) {
    set(attribute, H5T_IEEE_F64LE, H5T_NATIVE_DOUBLE, &value);
}

void StateFileWriter::set(const std::string& attribute, std::int64_t value) {
    set(attribute, H5T_STD_I64LE, H5T_NATIVE_INT64, &value);
}

void StateFileWriter::set(const std::string& attribute, const std::string& value) {
    const Handle type = hdf5::open(action_, H5Tcopy, H5T_C_S1);
    call(action_, H5Tset_size, type, value.size() + 1);
    set(attribute, type, type, value.c_str());
}

void StateFileWriter::set(const std::string& attribute, hid_t stored_type, hid_t memory_type, const void* value) {
    const Handle scalar = hdf5::open(action_, H5Screate, H5S_SCALAR);
    Handle handle =
        hdf5::open(action_, H5Acreate2, file_, attribute.c_str(), stored_type, scalar, H5P_DEFAULT, H5P_DEFAULT);
    call(action_, H5Awrite, handle, memory_type, value);
    handle.close(action_);
}

void StateFileWriter::write(const std::string& field, Layers layers, std::span<const double> values) {
    write(field, storage_.float32 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE, layers, values);
}

void StateFileWriter::write_levels(Layers layers, std::span<const double> values) {
    write(level_dataset, H5T_STD_U8LE, layers, values);
}

void StateFileWriter::write(const std::string& field, hid_t type, Layers layers, std::span<const double> values) {
    if (layers.first == 0) {
        std::vector<hsize_t> shape(grid_.cells.rbegin(), grid_.cells.rend());
        const std::int64_t components = std::ssize(values) / (layers.count() * cells_per_layer(grid_));
        if (components > 1) shape.push_back(components);
        create_dataset(field, type, shape, layers.count());
        if (storage_.coordinates) attach_coordinates(shape.size());
    }
    put(layers, values);
    if (layers.end == grid_.cells.back()) dataset_.close(action_);
}

void StateFileWriter::write_list(const std::string& name, std::span<const double> values) {
    constexpr std::int64_t longest_chunk = 1 << 17;
    const std::int64_t count = std::ssize(values), chunks = (count + longest_chunk - 1) / longest_chunk;
    create_dataset(name, H5T_IEEE_F64LE, {values.size()}, (count + chunks - 1) / chunks);
    put(layers_from(0, count), values);
    dataset_.close(action_);
}

void StateFileWriter::put(Layers layers, std::span<const double> values) {
    const Selection part = select(action_, dataset_, layers, values.size());
    call(action_, H5Dwrite, dataset_, H5T_NATIVE_DOUBLE, part.in_memory, part.in_file, H5P_DEFAULT, values.data());
}

void StateFileWriter::create_dataset(const std::string& name, hid_t type, std::vector<hsize_t> shape,
                                     std::int64_t layers_per_chunk) {
    const Handle space = hdf5::open(action_, H5Screate_simple, shape.size(), shape.data(), nullptr);
    const Handle creation = undated(action_, H5P_DATASET_CREATE);
    if (storage_.compression > 0 || storage_.checksums) {
        shape[0] = layers_per_chunk;
        call(action_, H5Pset_chunk, creation, shape.size(), shape.data());
    }
    if (storage_.compression > 0) {
        call(action_, H5Pset_shuffle, creation);
        call(action_, H5Pset_deflate, creation, storage_.compression);
    }
    if (storage_.checksums) call(action_, H5Pset_fletcher32, creation);
    dataset_ = hdf5::open(action_, H5Dcreate2, file_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
}

void StateFileWriter::close() {
    for (Handle& scale : scales_) scale.close(action_);
    file_.close(action_);
}

void StateFileWriter::commit() {
    close();
    pending_.commit();
}

void StateFileWriter::commit(UnsyncedFiles& later) {
    close();
    pending_.commit(later);
}

StateFileReader::StateFileReader(const std::filesystem::path& file)
    : action_("read " + file.string()),
      file_(hdf5::open(action_, H5Fopen, file.c_str(), H5F_ACC_RDONLY, file_access(action_))) {}

std::vector<std::string> StateFileReader::attributes() const {
    std::vector<std::string> names;
    call(action_, H5Aiterate2, file_, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add_name, &names);
    return names;
}

double StateFileReader::number(const std::string& attribute) const {
    const Handle handle = hdf5::open(action_, H5Aopen, file_, attribute.c_str(), H5P_DEFAULT);
    if (call(action_, H5Sget_simple_extent_npoints, hdf5::open(action_, H5Aget_space, handle)) != 1) {
        throw hdf5::Error("cannot " + action_ + ": " + attribute + " is not one number");
    }
    double value = 0;
    call(action_, H5Aread, handle, H5T_NATIVE_DOUBLE, &value);
    return value;
}

std::string StateFileReader::text(const std::string& attribute) const {
    const Handle handle = hdf5::open(action_, H5Aopen, file_, attribute.c_str(), H5P_DEFAULT);
    const Handle type = hdf5::open(action_, H5Aget_type, handle);
    H5A_info_t info{};
    call(action_, H5Aget_info, handle, &info);
    std::string value(info.data_size + 1, '\0');
    call(action_, H5Aread, handle, type, value.data());
    return value.substr(0, value.find('\0'));
}

bool StateFileReader::has(const std::string& field) const {
    return call(action_, H5Lexists, file_, field.c_str(), H5P_DEFAULT) > 0;
}

int StateFileReader::bytes_per_value(const std::string& field) const {
    const Handle dataset = hdf5::open(action_, H5Dopen2, file_, field.c_str(), H5P_DEFAULT);
    return call(action_, H5Tequal, hdf5::open(action_, H5Dget_type, dataset), H5T_IEEE_F32LE) > 0 ? 4 : 8;
}

LayerSource StateFileReader::source(const std::string& field) const {
    // The cache keeps the chunk last read, however large, so that reading it layer by layer checks it only once.
    const Handle access = hdf5::open(action_, H5Pcreate, H5P_DATASET_ACCESS);
    call(action_, H5Pset_chunk_cache, access, 1, std::numeric_limits<std::uint32_t>::max(), 1.0);
    auto dataset = std::make_shared<Handle>(hdf5::open(action_, H5Dopen2, file_, field.c_str(), access));
    return [dataset, action = action_](Layers layers, std::span<double> values) {
        const Selection part = select(action, *dataset, layers, values.size());
        call(action, H5Dread, *dataset, H5T_NATIVE_DOUBLE, part.in_memory, part.in_file, H5P_DEFAULT, values.data());
    };
}

}  // namespace chhs
