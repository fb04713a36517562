#include "fields/array_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using Names = std::vector<std::string>;

constexpr std::array permeability_names{"permeability", "perm", "permx", "perm_x", "k", "kx"};
constexpr std::array porosity_names{"phi", "poro", "porosity"};
constexpr std::array other_fields_of_a_frame{"mu", "pressure", "velocity", "physical_pressure"};

/// Without its groups, and in lower case.
std::string plain_name(std::string_view name) { return lowercase(name.substr(name.rfind('/') + 1)); }

template <class Predicate>
Names those_of(Names names, const Predicate& wanted) {
    std::erase_if(names, std::not_fn(wanted));
    return names;
}

std::string listed(const Names& names) {
    return names.empty() ? "no field" : shorten(fmt::to_string(fmt::join(names, ", ")));
}

}  // namespace

std::string choose_array(const Names& names, const std::function<bool(const std::string&)>& is_field,
                         const FieldRequest& request) {
    if (!request.array.empty()) {
        std::string wanted(trim(request.array, "/"));
        if (std::ranges::count(names, wanted) > 0) return wanted;
        const Names alike = those_of(names, [&](const auto& name) { return plain_name(name) == lowercase(wanted); });
        if (alike.size() == 1) return alike[0];
        throw InputError(fmt::format("has no array {}, which {} names: it holds {}", shorten(request.array),
                                     request.key("array"), listed(those_of(names, is_field))));
    }
    const bool for_phi = request.role == FieldRole::phi;
    if (for_phi && std::ranges::count(names, "phi") > 0) return "phi";

    const Names fields = names.size() == 1 ? names : those_of(names, is_field);
    const Names usual = those_of(
        fields, [&](const auto& name) { return !for_phi && std::ranges::count(permeability_names, plain_name(name)); });
    if (usual.size() == 1) return usual[0];
    if (fields.size() == 1 && std::ranges::count(other_fields_of_a_frame, fields[0]) == 0) return fields[0];
    throw InputError(fmt::format("cannot tell which array is {}: it holds {}; name one in {}",
                                 for_phi ? "phi" : "the permeability", listed(fields), request.key("array")));
}

void note_array(StoredField& field, const std::string& chosen, const Names& names, const FieldRequest& request) {
    const bool for_phi = request.role == FieldRole::phi;
    if (chosen != "phi" || !for_phi) field.remarks.insert(field.remarks.begin(), "the array is " + shorten(chosen));
    if (chosen != "phi" && std::ranges::count(names, "phi") > 0) field.interpreted = true;
    if (!for_phi && request.array.empty() && std::ranges::count(porosity_names, plain_name(chosen)) > 0) {
        field.doubts.push_back(fmt::format("its array is named {}, as a porosity is; if it is meant, name it in {}",
                                           shorten(chosen), request.key("array")));
    }
}

void require_no_array_name(const FieldRequest& request, std::string_view format) {
    if (request.array.empty()) return;
    throw InputError(
        fmt::format("is {}, which has no named arrays; remove {}, or set it to \"\"", format, request.key("array")));
}

bool has_two_axes(const Shape& shape) {
    return std::ranges::count_if(shape, [](std::int64_t extent) { return extent > 1; }) >= 2;
}

}  // namespace chhs
