// A field in an HDF5 file: a frame or checkpoint of a run, or what h5py, NetCDF-4 or MATLAB 7.3 saved.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "fields/field_file.hpp"
#include "fields/read_ahead.hpp"
#include "hdf5/hdf5.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using hdf5::call;
using hdf5::Handle;
using Extents = std::vector<hsize_t>;

constexpr std::string_view action = "read it as HDF5";

/// Without a lock, which some cluster file systems refuse.
Handle open_file(const std::filesystem::path& file) {
    const Handle access = hdf5::open(action, H5Pcreate, H5P_FILE_ACCESS);
    call(action, H5Pset_file_locking, access, false, true);
    return hdf5::open("open it as HDF5", H5Fopen, file.c_str(), H5F_ACC_RDONLY, access);
}

Extents extents_of(hid_t dataset) {
    const Handle space = hdf5::open(action, H5Dget_space, dataset);
    Extents extents(call(action, H5Sget_simple_extent_ndims, space));
    call(action, H5Sget_simple_extent_dims, space, extents.data(), nullptr);
    return extents;
}

herr_t add_name(hid_t /*group*/, const char* name, const H5L_info_t* link, void* names) {
    if (link->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(names)->emplace_back(name);
    return 0;
}

/// The datasets, in any group, that are more than a number or a list.
std::vector<std::string> fields_in(hid_t file) {
    std::vector<std::string> names;
    call(action, H5Lvisit, file, H5_INDEX_NAME, H5_ITER_INC, add_name, &names);
    std::erase_if(names, [&](const std::string& name) {
        const Handle object = hdf5::open(action, H5Oopen, file, name.c_str(), H5P_DEFAULT);
        return call(action, H5Iget_type, object) != H5I_DATASET ||
               std::ranges::count_if(extents_of(object), [](hsize_t extent) { return extent > 1; }) < 2;
    });
    return names;
}

std::string choose_dataset(hid_t file) {
    if (call(action, H5Lexists, file, "phi", H5P_DEFAULT) > 0) return "phi";
    constexpr std::array other_fields{"mu", "pressure", "velocity", "physical_pressure"};
    const auto names = fields_in(file);
    if (names.size() == 1 && std::ranges::count(other_fields, names[0]) == 0) return names[0];
    throw InputError(fmt::format("cannot find the dataset phi: it holds {}; save the start field under the name phi",
                                 names.empty() ? "no field" : shorten(fmt::to_string(fmt::join(names, ", ")))));
}

/// h5py stores booleans as an enumeration.
void require_real_numbers(hid_t dataset) {
    const H5T_class_t kind = call(action, H5Tget_class, hdf5::open(action, H5Dget_type, dataset));
    if (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM) {
        throw InputError("its field must hold real numbers or booleans, not complex numbers, records or text");
    }
}

void require_known_filters(hid_t creation) {
    for (int index = 0; index < call(action, H5Pget_nfilters, creation); ++index) {
        std::array<char, 200> name{};
        const H5Z_filter_t filter = call(action, H5Pget_filter2, creation, index, nullptr, nullptr, nullptr,
                                         name.size() - 1, name.data(), nullptr);
        if (call(action, H5Zfilter_avail, filter) > 0) continue;
        const std::string_view described = name.data();
        throw InputError(
            fmt::format("needs the HDF5 filter {} ({}), which is not installed: save it with gzip or uncompressed",
                        filter, described.empty() ? "unnamed" : described.substr(0, described.find(';'))));
    }
}

class Dataset {
public:
    explicit Dataset(const std::filesystem::path& file)
        : file_(open_file(file)),
          name_(choose_dataset(file_)),
          dataset_(hdf5::open("open the dataset " + name_, H5Dopen2, file_, name_.c_str(), H5P_DEFAULT)),
          creation_(hdf5::open(action, H5Dget_create_plist, dataset_)),
          extents_(extents_of(dataset_)),
          fortran_order_(call(action, H5Aexists, dataset_, "MATLAB_class") > 0),
          shape_(extents_.begin(), extents_.end()) {
        if (fortran_order_) std::ranges::reverse(shape_);
        require_field_shape(shape_);
        require_real_numbers(dataset_);
        require_known_filters(creation_);
    }

    [[nodiscard]] const Shape& shape() const { return shape_; }
    [[nodiscard]] std::string remark() const { return name_ == "phi" ? "" : "the dataset is " + shorten(name_); }

    [[nodiscard]] bool is_of_a_run() const {
        return call(action, H5Aexists, file_, "format_version") > 0 && call(action, H5Aexists, file_, "step") > 0;
    }

    /// A chunk is unpacked whole, however little of it is read.
    [[nodiscard]] std::int64_t layers_per_block() const {
        Extents chunk(extents_.size(), 1);
        if (call(action, H5Pget_layout, creation_) == H5D_CHUNKED) {
            call(action, H5Pget_chunk, creation_, static_cast<int>(chunk.size()), chunk.data());
        }
        const auto per_chunk = static_cast<std::int64_t>(chunk[layer_axis()]), most = most_layers_per_block(shape_);
        if (per_chunk > most) return most;
        return fortran_order_ ? most - most % per_chunk : per_chunk;
    }

    void read(Layers layers, std::span<double> values) const {
        if (!fortran_order_) return read_as_stored(layers, values);
        std::vector<double> by_columns(values.size());
        read_as_stored(layers, by_columns);
        from_fortran_order(by_columns, shape_, values);
    }

private:
    [[nodiscard]] std::size_t layer_axis() const { return fortran_order_ ? extents_.size() - 1 : 0; }

    void read_as_stored(Layers layers, std::span<double> values) const {
        Extents first(extents_.size()), count = extents_;
        first[layer_axis()] = layers.first;
        count[layer_axis()] = layers.count();
        const Handle stored = hdf5::open(action, H5Dget_space, dataset_);
        call(action, H5Sselect_hyperslab, stored, H5S_SELECT_SET, first.data(), nullptr, count.data(), nullptr);
        const Handle memory =
            hdf5::open(action, H5Screate_simple, static_cast<int>(count.size()), count.data(), nullptr);
        call("read the dataset " + name_, H5Dread, dataset_, H5T_NATIVE_DOUBLE, memory, stored, H5P_DEFAULT,
             values.data());
    }

    Handle file_;
    std::string name_;
    Handle dataset_, creation_;
    Extents extents_;
    bool fortran_order_;  ///< MATLAB's first index varies fastest, so it stores its extents in reverse
    Shape shape_;
};

/// A file that HDF5 cannot read is bad input here, not a fault of the machine.
template <class Work>
auto as_input(const Work& work) {
    try {
        return work();
    } catch (const hdf5::Error& error) {
        throw InputError(error.what());
    }
}

}  // namespace

StoredField open_hdf5(const std::filesystem::path& file) {
    return as_input([&]() -> StoredField {
        const auto field = std::make_shared<const Dataset>(file);
        const auto read = [field](Layers layers, std::span<double> values) {
            as_input([&] { field->read(layers, values); });
        };
        return {field->shape(), in_blocks(read, field->shape(), field->layers_per_block()), field->remark(),
                field->is_of_a_run()};
    });
}

}  // namespace chhs
