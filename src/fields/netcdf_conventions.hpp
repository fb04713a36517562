// The metadata of a dataset in the netCDF and CF conventions, as xarray, GDAL and h5py write them.
#pragma once

#include "fields/hdf5_dataset.hpp"
#include "fields/orientation.hpp"

namespace chhs {

/// value = stored * scale_factor + add_offset. A stored number that is a fill value, or is outside the valid range, is
/// missing.
class Packing {
public:
    explicit Packing(hid_t dataset);

    /// A missing value becomes NaN.
    void unpack(std::span<double> values) const;

    /// Records it in the field that was read.
    void note(StoredField& field) const;

private:
    void find_fill_values(hid_t dataset, hid_t type);
    void find_valid_range(hid_t dataset, hid_t type);
    [[nodiscard]] double without_sign(double stored) const { return stored < 0 ? stored + unsigned_span_ : stored; }

    double scale_, offset_;
    double unsigned_span_ = 0;  ///< 2^bits, if signed integers stand for unsigned ones
    std::vector<double> fill_values_;
    double valid_min_ = -HUGE_VAL, valid_max_ = HUGE_VAL;
    bool range_is_unpacked_ = false;
    std::vector<std::string> marks_;  ///< the attributes that can mark a value as missing
};

/// From the dimension scales and labels of the dataset `name`. Without any, from the lists x, y and z beside it.
std::vector<FileAxis> axes_of_dataset(hid_t file, const std::string& name, hid_t dataset);

}  // namespace chhs
