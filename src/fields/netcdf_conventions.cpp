#include "fields/netcdf_conventions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <limits>
#include <sstream>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using hdf5::call;
using hdf5::Handle;
using hdf5::number_attribute;
using hdf5::reading;
using hdf5::text_attribute;

/// netCDF's default fill values, used where there is no _FillValue: for floats, and for 16, 32 and 64-bit integers.
constexpr std::array default_fill_values{9.9692099683868690e36, -32767.0, -2147483647.0, -9223372036854775806.0};

double single_number(hid_t dataset, const char* name, double otherwise) {
    const std::vector<double> numbers = number_attribute(dataset, name);
    if (numbers.empty()) return otherwise;
    if (numbers.size() > 1 || std::isnan(numbers[0])) {
        throw InputError(fmt::format("its attribute {} must be one number", name));
    }
    return numbers[0];
}

bool is_real(hid_t type) { return call(reading, H5Tget_class, type) == H5T_FLOAT; }

/// An attribute may be more precise than the values that it is compared with.
double rounded_to(hid_t type, double number) {
    const bool single = is_real(type) && call(reading, H5Tget_size, type) == sizeof(float);
    return single && std::abs(number) <= std::numeric_limits<float>::max() ? static_cast<float>(number) : number;
}

herr_t keep_scale(hid_t /*dataset*/, unsigned /*axis*/, hid_t scale, void* kept) {
    *static_cast<hid_t*>(kept) = scale;
    return H5Iinc_ref(scale);  // above 0, which ends the search
}

/// The path of an axis's first dimension scale, or nothing. A dataset that was copied alone from another file
/// refers to scales that are not there.
std::string scale_path(hid_t dataset, unsigned axis) {
    if (call(reading, H5DSget_num_scales, dataset, axis) == 0) return {};
    hid_t kept = H5I_INVALID_HID;
    try {
        call(reading, H5DSiterate_scales, dataset, axis, nullptr, keep_scale, &kept);
    } catch (const hdf5::Error&) {
        return {};
    }
    const Handle scale(kept);
    std::string path(call(reading, H5Iget_name, scale, nullptr, 0), '\0');
    call(reading, H5Iget_name, scale, path.data(), path.size() + 1);
    return path;
}

std::string label_of(hid_t dataset, unsigned axis) {
    std::array<char, 256> label{};
    call(reading, H5DSget_label, dataset, axis, label.data(), label.size() - 1);
    return label.data();
}

std::vector<double> coordinates_at(hid_t file, const std::string& path) {
    if (!hdf5::is_list(file, path)) return {};
    const Handle list = hdf5::open_dataset(file, path);
    if (text_attribute(list, "NAME").starts_with("This is a netCDF dimension but not a netCDF variable")) return {};
    std::vector<double> coordinates = hdf5::read_list(list);
    Packing(list).unpack(coordinates);
    const auto differ = [](double left, double right) { return left < right || left > right; };
    const bool unwritten =
        coordinates.size() > 1 && std::ranges::adjacent_find(coordinates, differ) == coordinates.end();
    if (unwritten) coordinates.clear();
    return coordinates;
}

FileAxis::Kind kind_by_attributes(hid_t variable) {
    const auto says = [&](const char* attribute, std::string_view part) {
        return lowercase(text_attribute(variable, attribute)).find(part) != std::string::npos;
    };
    if (says("axis", "x") || says("standard_name", "x_coordinate") || says("units", "_east")) return FileAxis::Kind::x;
    if (says("axis", "y") || says("standard_name", "y_coordinate") || says("units", "_north")) return FileAxis::Kind::y;
    if (says("axis", "z") || says("positive", "up") || says("positive", "down")) return FileAxis::Kind::z;
    if (says("axis", "t") || says("units", " since ")) return FileAxis::Kind::time;
    return FileAxis::Kind::unknown;
}

/// The axis that a coordinate variable describes. Its attributes take precedence over its names.
FileAxis axis_at(hid_t file, const std::string& path) {
    const Handle variable = hdf5::open_dataset(file, path);
    const std::vector<double> coordinates = coordinates_at(file, path);
    FileAxis axis = axis_named(path.substr(path.rfind('/') + 1), coordinates);
    for (const char* attribute : {"standard_name", "NAME"}) {
        const FileAxis other = axis_named(text_attribute(variable, attribute), coordinates);
        if (other.kind != FileAxis::Kind::unknown && (axis.kind == FileAxis::Kind::unknown || other.opposite))
            axis = other;
    }
    if (const auto kind = kind_by_attributes(variable); kind != FileAxis::Kind::unknown) axis.kind = kind;
    if (const std::string positive = lowercase(text_attribute(variable, "positive")); !positive.empty()) {
        axis.opposite = positive == "down";
    }
    return axis;
}

/// A dimension may have a coordinate of another name, as y(row), which the attribute `coordinates` lists.
FileAxis axis_with_scale(hid_t file, const std::string& group, hid_t dataset, const std::string& scale) {
    FileAxis axis = axis_at(file, scale);
    if (axis.kind != FileAxis::Kind::unknown && !axis.coordinates.empty()) return axis;
    std::istringstream names(text_attribute(dataset, "coordinates"));
    for (std::string name; names >> name;) {
        if (name.find('/') != std::string::npos) continue;
        const std::string path = group + name;
        if (!hdf5::is_list(file, path) || scale_path(hdf5::open_dataset(file, path), 0) != scale) continue;
        if (FileAxis other = axis_at(file, path); other.kind != FileAxis::Kind::unknown) return other;
    }
    return axis;
}

}  // namespace

Packing::Packing(hid_t dataset)
    : scale_(single_number(dataset, "scale_factor", 1)), offset_(single_number(dataset, "add_offset", 0)) {
    const Handle type = hdf5::open(reading, H5Dget_type, dataset);
    if (!is_real(type) && lowercase(text_attribute(dataset, "_Unsigned")) == "true") {
        unsigned_span_ = std::ldexp(1, 8 * static_cast<int>(call(reading, H5Tget_size, type)));
    }
    find_fill_values(dataset, type);
    find_valid_range(dataset, type);
}

void Packing::find_fill_values(hid_t dataset, hid_t type) {
    for (const char* name : {"_FillValue", "missing_value"}) {
        const std::vector<double> numbers = number_attribute(dataset, name);
        for (const double number : numbers) fill_values_.push_back(without_sign(rounded_to(type, number)));
        if (!numbers.empty()) marks_.emplace_back(name);
    }
    if (call(reading, H5Aexists, dataset, "_FillValue") > 0) return;
    // HDF5's own fill value means "missing" only if it is netCDF's default. Any other is an ordinary value.
    const Handle creation = hdf5::open(reading, H5Dget_create_plist, dataset);
    H5D_fill_value_t status{};
    call(reading, H5Pfill_value_defined, creation, &status);
    double fill = default_fill_values[0];
    if (status == H5D_FILL_VALUE_USER_DEFINED && !is_real(type)) {
        call(reading, H5Pget_fill_value, creation, H5T_NATIVE_DOUBLE, &fill);
    }
    if (std::ranges::count(default_fill_values, fill) == 0 || unsigned_span_ > 0) return;
    fill_values_.push_back(fill);
    if (status == H5D_FILL_VALUE_USER_DEFINED) marks_.emplace_back("netCDF's default fill value");
}

void Packing::find_valid_range(hid_t dataset, hid_t type) {
    for (const std::string name : {"valid_range", "valid_min", "valid_max"}) {
        const std::vector<double> ends = number_attribute(dataset, name.c_str());
        if (ends.empty()) continue;
        if (name != "valid_max") valid_min_ = without_sign(rounded_to(type, ends.front()));
        if (name != "valid_min") valid_max_ = without_sign(rounded_to(type, ends.back()));
        const Handle attribute = hdf5::open(reading, H5Aopen, dataset, name.c_str(), H5P_DEFAULT);
        range_is_unpacked_ = !is_real(type) && is_real(hdf5::open(reading, H5Aget_type, attribute));
        marks_.push_back(name);
    }
}

void Packing::unpack(std::span<double> values) const {
    const bool packed = scale_ != 1 || offset_ != 0;
    for (double& value : values) {
        const double stored = without_sign(value), unpacked = packed ? stored * scale_ + offset_ : stored;
        // Packing rounds a value at the end of the range by up to half of a step.
        const double bounded = range_is_unpacked_ ? unpacked : stored;
        const double slack = range_is_unpacked_ ? std::abs(scale_) / 2 : 0;
        const bool missing = std::ranges::count(fill_values_, stored) > 0 || bounded < valid_min_ - slack ||
                             bounded > valid_max_ + slack;
        value = missing ? NAN : unpacked;
    }
}

void Packing::note(StoredField& field) const {
    field.missing_mark = fmt::to_string(fmt::join(marks_, " or "));
    const bool packed = scale_ != 1 || offset_ != 0;
    if (packed) {
        field.remarks.push_back(
            fmt::format("it was unpacked with scale_factor = {:.6g} and add_offset = {:.6g}", scale_, offset_));
    }
    field.interpreted = field.interpreted || packed || unsigned_span_ > 0;
}

std::vector<FileAxis> axes_of_dataset(hid_t file, const std::string& name, hid_t dataset) {
    const Shape shape = hdf5::extents_of(dataset);
    const std::string group = name.substr(0, name.rfind('/') + 1);
    const auto list_beside = [&](const std::string& list) { return coordinates_at(file, group + list); };
    std::vector<FileAxis> axes(shape.size());
    for (unsigned index = 0; index < axes.size(); ++index) {
        FileAxis& axis = axes[index];
        if (const std::string scale = scale_path(dataset, index); !scale.empty()) {
            axis = axis_with_scale(file, group, dataset, scale);
        }
        if (const std::string label = label_of(dataset, index);
            !label.empty() && axis.kind == FileAxis::Kind::unknown) {
            const bool has_list = axis.coordinates.empty() && label.find('/') == std::string::npos;
            axis = axis_named(label, has_list ? list_beside(label) : axis.coordinates);
        }
        if (std::ssize(axis.coordinates) < shape[index]) axis.coordinates.clear();
    }
    const bool unnamed = std::ranges::all_of(axes, &std::string::empty, &FileAxis::name);
    return unnamed ? axes_from_lists(shape, list_beside) : axes;
}

}  // namespace chhs
