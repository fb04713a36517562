// What the readers of HDF5 fields ask of a dataset. Everything here throws hdf5::Error or InputError.
#pragma once

#include "fields/field_file.hpp"
#include "hdf5/hdf5.hpp"

namespace chhs::hdf5 {

/// Completes the error message "cannot ...".
inline constexpr std::string_view reading = "read it as HDF5";

/// Refuses a dataset whose values are kept in other files, because a copy of this file would not hold them.
Handle open_dataset(hid_t file, const std::string& name);

/// Whether the file itself holds a dataset of numbers with this name.
bool holds_numbers(hid_t file, const std::string& name);

/// The same, for a dataset with one axis.
bool is_list(hid_t file, const std::string& name);

Shape extents_of(hid_t dataset);

/// The values whose index along `axis` is in `range`, in the order of the file.
void read_slab(hid_t dataset, const std::string& name, std::size_t axis, Layers range, std::span<double> values);

std::vector<double> read_list(hid_t dataset);

/// Empty if there is no such attribute, or it is not a string.
std::string text_attribute(hid_t object, const char* name);

/// Empty if there is no such attribute. A number may be written as text.
std::vector<double> number_attribute(hid_t object, const char* name);

}  // namespace chhs::hdf5
