// The metadata of a dataset in the netCDF and CF conventions, as xarray, GDAL and h5py write them.
#pragma once

#include <optional>

#include "fields/file_axis.hpp"
#include "fields/hdf5_dataset.hpp"

namespace chhs {

/// value = stored * scale_factor + add_offset. A stored number that is a fill value, or is outside the valid range, is
/// missing.
class Packing {
public:
    explicit Packing(hid_t dataset);

    /// A missing value becomes NaN.
    void unpack(std::span<double> values) const;

    /// Unpacks a field of stored numbers, and records that in it. It may read the whole field.
    [[nodiscard]] StoredField applied_to(StoredField field) const;

private:
    void find_fill_values(hid_t dataset, hid_t type);
    void find_valid_range(hid_t dataset, hid_t type);
    [[nodiscard]] bool is_packed() const { return scale_ != 1 || offset_ != 0; }
    [[nodiscard]] double without_sign(double stored) const { return stored < 0 ? stored + unsigned_span_ : stored; }

    double scale_, offset_;
    double unsigned_span_ = 0;  ///< 2^bits, if signed integers stand for unsigned ones
    std::vector<double> fill_values_;
    std::optional<double> plausible_fill_;  ///< a default fill value that may also be data, such as the white of a mask
    bool of_bytes_ = false;
    double valid_min_ = -HUGE_VAL, valid_max_ = HUGE_VAL;
    bool range_is_unpacked_ = false;
    std::vector<std::string> marks_;  ///< the attributes that can mark a value as missing
};

/// From the dimension scales and labels of the dataset `name`.
std::vector<FileAxis> axes_of_dataset(hid_t file, const std::string& name, hid_t dataset);

/// What the name and the attributes of a variable say of the axis that it would be a coordinate of.
FileAxis axis_described_by(hid_t variable, const std::string& path);

/// Whether netCDF wrote this dataset only to stand for a dimension, without coordinates.
bool is_bare_dimension(hid_t dataset);

/// The name of the dimension of a list, which may be its own. Empty for any other dataset.
std::string dimension_of(hid_t variable, const std::string& path);

}  // namespace chhs
