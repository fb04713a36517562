// Which of the arrays in a file is the field.
#pragma once

#include <functional>

#include "fields/field_file.hpp"

namespace chhs {

/// The array that the request names; else the one with the usual name of its role; else the only field.
/// `is_field` tells a field from a list or a number. Throws InputError, with the names to choose from.
std::string choose_array(const std::vector<std::string>& names, const std::function<bool(const std::string&)>& is_field,
                         const FieldRequest& request);

/// Records that choice in the field that was read.
void note_array(StoredField& field, const std::string& chosen, const std::vector<std::string>& names,
                const FieldRequest& request);

/// Throws InputError if the request names an array. `format` continues "is ...".
void require_no_array_name(const FieldRequest& request, std::string_view format);

/// Whether an array is more than a list: it has at least two extents above 1.
bool has_two_axes(const Shape& shape);

}  // namespace chhs
