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

double single_number(hid_t dataset, const char* name, double otherwise) {
    const std::vector<double> numbers = number_attribute(dataset, name);
    if (numbers.empty()) return otherwise;
    if (numbers.size() > 1 || std::isnan(numbers[0])) {
        throw InputError(fmt::format("its attribute {} must be one number", name));
    }
    return numbers[0];
}

bool is_real(hid_t type) { return call(reading, H5Tget_class, type) == H5T_FLOAT; }

/// What netCDF stores for a masked or unwritten value of this type, where there is no _FillValue.
double default_fill_value(hid_t type) {
    if (is_real(type)) return 9.9692099683868690e36;
    const double span = std::ldexp(1, 8 * static_cast<int>(call(reading, H5Tget_size, type)));
    // The 64-bit values lie one further inside, which a double does not resolve.
    return call(reading, H5Tget_sign, type) == H5T_SGN_NONE ? span - 1 : 1 - span / 2;
}

/// Whether a field holds this value, and is not just a mask of it and 0.
bool holds_among_data(const StoredField& field, double wanted) {
    std::vector<double> values(values_per_layer(field.shape));
    bool found = false, has_data = false;
    for (std::int64_t layer = 0; layer < field.shape[0] && !(found && has_data); ++layer) {
        field.source(layers_from(layer, 1), values);
        for (const double value : values) {
            found = found || value == wanted;
            has_data = has_data || (value != wanted && value != 0);
        }
    }
    return found && has_data;
}

std::string last_name_in(const std::string& path) { return path.substr(path.rfind('/') + 1); }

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
    if (is_bare_dimension(list)) return {};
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
    const auto is_axis = [&](std::string_view letter) {
        return says("axis", letter) || says("cartesian_axis", letter);
    };
    if (is_axis("x") || says("standard_name", "x_coordinate") || says("units", "_east")) return FileAxis::Kind::x;
    if (is_axis("y") || says("standard_name", "y_coordinate") || says("units", "_north")) return FileAxis::Kind::y;
    if (is_axis("z") || says("positive", "up") || says("positive", "down")) return FileAxis::Kind::z;
    if (is_axis("t") || says("units", " since ")) return FileAxis::Kind::time;
    return FileAxis::Kind::unknown;
}

FileAxis axis_at(hid_t file, const std::string& path) {
    FileAxis axis = axis_described_by(hdf5::open_dataset(file, path), path);
    axis.coordinates = coordinates_at(file, path);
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
    const bool declared = status == H5D_FILL_VALUE_USER_DEFINED;
    if (unsigned_span_ > 0 || call(reading, H5Tget_class, type) == H5T_ENUM) return;
    const double fill = default_fill_value(type);
    if (!is_real(type)) {
        double of_hdf5 = 0;
        if (declared) call(reading, H5Pget_fill_value, creation, H5T_NATIVE_DOUBLE, &of_hdf5);
        if (of_hdf5 != fill) return;
        of_bytes_ = call(reading, H5Tget_size, type) == 1;
        if (!is_packed() && (of_bytes_ || fill > 0)) plausible_fill_ = fill;
    }
    if (!plausible_fill_) fill_values_.push_back(fill);
    if (declared && !(plausible_fill_ && of_bytes_)) marks_.emplace_back("netCDF's default fill value");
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
    const bool packed = is_packed();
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

StoredField Packing::applied_to(StoredField field) const {
    Packing settled = *this;
    if (plausible_fill_ && holds_among_data(field, *plausible_fill_)) {
        if (of_bytes_) {  // netCDF's guide tells readers to assume no default fill value for bytes
            field.doubts.push_back(
                fmt::format("its value {} is read as data, but netCDF also writes it for a masked byte; give the "
                            "variable a _FillValue, or save it as floats",
                            *plausible_fill_));
        } else {
            settled.fill_values_.push_back(*plausible_fill_);
        }
    }
    field.source = [settled, stored = std::move(field.source)](Layers layers, std::span<double> values) {
        stored(layers, values);
        settled.unpack(values);
    };
    field.missing_mark = fmt::to_string(fmt::join(marks_, " or "));
    if (is_packed()) {
        field.remarks.push_back(
            fmt::format("it was unpacked with scale_factor = {:.6g} and add_offset = {:.6g}", scale_, offset_));
    }
    field.interpreted = field.interpreted || is_packed() || unsigned_span_ > 0;
    return field;
}

// Its attributes take precedence over its names.
FileAxis axis_described_by(hid_t variable, const std::string& path) {
    using Kind = FileAxis::Kind;
    using enum FileAxis::Direction;
    FileAxis axis = axis_named(last_name_in(path));
    for (const std::string attribute : {"standard_name", "NAME", "long_name"}) {
        const std::string text = lowercase(text_attribute(variable, attribute.c_str()));
        FileAxis other = axis_named(text);
        if (text.find("depth") != std::string::npos) other = axis_named("depth");
        if (other.kind == Kind::unknown || (other.kind == Kind::time && attribute == "long_name")) continue;
        if (axis.kind == Kind::unknown) {
            axis.kind = other.kind;
            axis.direction = other.direction;
        } else if (other.kind == Kind::z && (axis.direction == uncertain || other.direction == depth)) {
            if (axis.kind != Kind::x) axis.direction = other.direction;
        }
    }
    if (const Kind kind = kind_by_attributes(variable); kind != Kind::unknown && kind != axis.kind) {
        if (axis.direction != depth) axis.direction = kind == Kind::z && axis.kind == Kind::unknown ? uncertain : along;
        axis.kind = kind;
    }
    if (const std::string positive = lowercase(text_attribute(variable, "positive")); !positive.empty()) {
        axis.direction = positive == "down" ? opposite : along;
    }
    return axis;
}

bool is_bare_dimension(hid_t dataset) {
    return text_attribute(dataset, "NAME").starts_with("This is a netCDF dimension but not a netCDF variable");
}

std::string dimension_of(hid_t variable, const std::string& path) {
    if (hdf5::extents_of(variable).size() != 1) return {};
    return last_name_in(call(reading, H5DSis_scale, variable) > 0 ? path : scale_path(variable, 0));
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
    return axes;
}

}  // namespace chhs
