#include "case/field_file.hpp"
#include "case/hdf5.hpp"
#include "chhs/errors.hpp"

namespace chhs {
namespace {

class FrameField {
public:
    FrameField(const std::filesystem::path& file, const Grid& grid)
        : file_(hdf5::open("open it as HDF5", H5Fopen, file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)),
          phi_(hdf5::open("find the dataset phi", H5Dopen2, file_, "phi", H5P_DEFAULT)),
          space_(hdf5::open(action, H5Dget_space, phi_)),
          extents_(hdf5::call(action, H5Sget_simple_extent_ndims, space_)) {
        const auto type = hdf5::open(action, H5Dget_type, phi_);
        if (hdf5::call(action, H5Tget_class, type) != H5T_FLOAT) throw InputError("its phi must be float32 or float64");
        hdf5::call(action, H5Sget_simple_extent_dims, space_, extents_.data(), nullptr);
        require_shape({extents_.begin(), extents_.end()}, shape_of(grid), grid);
    }

    void read(Layers layers, std::span<double> values) {
        std::vector<hsize_t> first(extents_.size());
        auto count = extents_;
        first[0] = layers.first;
        count[0] = layers.count;
        hdf5::call(action, H5Sselect_hyperslab, space_, H5S_SELECT_SET, first.data(), nullptr, count.data(), nullptr);
        const auto memory = hdf5::open(action, H5Screate_simple, static_cast<int>(count.size()), count.data(), nullptr);
        hdf5::call(action, H5Dread, phi_, H5T_NATIVE_DOUBLE, memory, space_, H5P_DEFAULT, values.data());
    }

private:
    static constexpr std::string_view action = "read the dataset phi";

    hdf5::Handle file_;
    hdf5::Handle phi_;
    hdf5::Handle space_;
    std::vector<hsize_t> extents_;
};

/// A file that HDF5 cannot read is bad input here, not a fault of the machine.
template <class Action>
auto as_input(const Action& action) {
    try {
        return action();
    } catch (const hdf5::Error& error) {
        throw InputError(error.what());
    }
}

}  // namespace

LayerSource open_frame(const std::filesystem::path& file, const Grid& grid) {
    const auto field = as_input([&] { return std::make_shared<FrameField>(file, grid); });
    return [field](Layers layers, std::span<double> values) { as_input([&] { field->read(layers, values); }); };
}

}  // namespace chhs
