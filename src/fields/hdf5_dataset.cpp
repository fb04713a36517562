#include "fields/hdf5_dataset.hpp"

#include <fmt/format.h>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs::hdf5 {
namespace {

[[noreturn]] void refuse_other_files(const std::string& name, std::string_view kind) {
    throw InputError(
        fmt::format("its dataset {0} is {1}, whose values a copy of this file would not hold; save them in one file, "
                    "as numpy.save(\"field.npy\", file[\"{0}\"][...]) does",
                    shorten(name), kind));
}

herr_t stop_at_external_link(const char* /*parent_file*/, const char* /*parent_group*/, const char* /*file*/,
                             const char* /*object*/, unsigned* /*flags*/, hid_t /*access*/, void* met) {
    *static_cast<bool*>(met) = true;
    return -1;
}

std::size_t value_count(hid_t space) { return call(reading, H5Sget_simple_extent_npoints, space); }

}  // namespace

Handle open_dataset(hid_t file, const std::string& name) {
    bool external = false;
    const Handle access = open(reading, H5Pcreate, H5P_DATASET_ACCESS);
    call(reading, H5Pset_elink_cb, access, stop_at_external_link, &external);
    Handle dataset;
    try {
        dataset = open("open the dataset " + name, H5Dopen2, file, name.c_str(), access);
    } catch (const Error&) {
        if (external) refuse_other_files(name, "a link to another file");
        throw;
    }
    const Handle creation = open(reading, H5Dget_create_plist, dataset);
    if (call(reading, H5Pget_layout, creation) == H5D_VIRTUAL) refuse_other_files(name, "a virtual dataset");
    if (call(reading, H5Pget_external_count, creation) > 0) refuse_other_files(name, "in external storage");
    return dataset;
}

bool holds_numbers(hid_t file, const std::string& name) {
    if (call(reading, H5Lexists, file, name.c_str(), H5P_DEFAULT) == 0) return false;
    H5L_info_t link{};
    call(reading, H5Lget_info, file, name.c_str(), &link, H5P_DEFAULT);
    if (link.type != H5L_TYPE_HARD) return false;
    const Handle object = open(reading, H5Oopen, file, name.c_str(), H5P_DEFAULT);
    if (call(reading, H5Iget_type, object) != H5I_DATASET) return false;
    const H5T_class_t kind = call(reading, H5Tget_class, open(reading, H5Dget_type, object));
    return kind == H5T_FLOAT || kind == H5T_INTEGER;
}

bool is_list(hid_t file, const std::string& name) {
    return holds_numbers(file, name) && extents_of(open(reading, H5Oopen, file, name.c_str(), H5P_DEFAULT)).size() == 1;
}

Shape extents_of(hid_t dataset) {
    const Handle space = open(reading, H5Dget_space, dataset);
    std::vector<hsize_t> extents(call(reading, H5Sget_simple_extent_ndims, space));
    call(reading, H5Sget_simple_extent_dims, space, extents.data(), nullptr);
    return {extents.begin(), extents.end()};
}

void read_slab(hid_t dataset, const std::string& name, std::size_t axis, Layers range, std::span<double> values) {
    const Shape extents = extents_of(dataset);
    std::vector<hsize_t> first(extents.size()), count(extents.begin(), extents.end());
    first[axis] = range.first;
    count[axis] = range.count();
    const Handle stored = open(reading, H5Dget_space, dataset);
    call(reading, H5Sselect_hyperslab, stored, H5S_SELECT_SET, first.data(), nullptr, count.data(), nullptr);
    const Handle memory = open(reading, H5Screate_simple, static_cast<int>(count.size()), count.data(), nullptr);
    call("read the dataset " + name, H5Dread, dataset, H5T_NATIVE_DOUBLE, memory, stored, H5P_DEFAULT, values.data());
}

std::vector<double> read_list(hid_t dataset) {
    std::vector<double> values(value_count(open(reading, H5Dget_space, dataset)));
    if (!values.empty())
        call(reading, H5Dread, dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    return values;
}

std::string text_attribute(hid_t object, const char* name) {
    if (call(reading, H5Aexists, object, name) == 0) return {};
    const Handle attribute = open(reading, H5Aopen, object, name, H5P_DEFAULT);
    const Handle type = open(reading, H5Aget_type, attribute);
    if (call(reading, H5Tget_class, type) != H5T_STRING || value_count(open(reading, H5Aget_space, attribute)) != 1) {
        return {};
    }
    if (call(reading, H5Tis_variable_str, type) > 0) {
        char* characters = nullptr;
        call(reading, H5Aread, attribute, type, static_cast<void*>(&characters));
        std::string text = characters != nullptr ? characters : "";
        call(reading, H5free_memory, characters);
        return text;
    }
    std::string text(call(reading, H5Tget_size, type), '\0');
    call(reading, H5Aread, attribute, type, text.data());
    return std::string(trim(text.substr(0, text.find('\0'))));
}

std::vector<double> number_attribute(hid_t object, const char* name) {
    if (call(reading, H5Aexists, object, name) == 0) return {};
    if (const std::string text = text_attribute(object, name); !text.empty()) {
        if (const auto number = parse_number(trim(text))) return {*number};
        throw InputError(fmt::format("its attribute {} is \"{}\", not a number", name, shorten(text)));
    }
    const Handle attribute = open(reading, H5Aopen, object, name, H5P_DEFAULT);
    std::vector<double> numbers(value_count(open(reading, H5Aget_space, attribute)));
    if (numbers.empty()) return numbers;
    call(fmt::format("read the attribute {}", name), H5Aread, attribute, H5T_NATIVE_DOUBLE, numbers.data());
    return numbers;
}

}  // namespace chhs::hdf5
