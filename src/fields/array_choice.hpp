// Which of the arrays in a file is the field.
#pragma once

#include <functional>

#include "fields/field_file.hpp"

namespace chhs {

/// The array that the request names; else the one with the usual name for its role, such as `phi`; else the only field.
/// `is_field` distinguishes fields from lists and scalars. Throws InputError, with the names to choose from.
std::string choose_array(const std::vector<std::string>& names, const std::function<bool(const std::string&)>& is_field,
                         const FieldRequest& request);

/// Records that choice in the field that was read.
void note_array(StoredField& field, const std::string& chosen, const std::vector<std::string>& names,
                const FieldRequest& request);

/// Throws InputError if the request names an array. The message reads "... is <format>".
void require_no_array_name(const FieldRequest& request, std::string_view format);

/// Whether an array is more than a list: it has at least two extents above 1.
bool has_two_axes(const Shape& shape);

}  // namespace chhs
