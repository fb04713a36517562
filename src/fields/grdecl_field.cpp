// A property of an Eclipse grid. Its index I varies fastest, then J, then K, and K counts the layers from the top down.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "fields/array_choice.hpp"
#include "fields/formats.hpp"
#include "fields/grdecl.hpp"
#include "fields/orientation.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using grdecl::Keywords;

/// Keywords that describe the grid, and are not properties of its cells.
constexpr std::array grid_keywords{"ACTNUM", "BOX", "COORD",    "COORDSYS", "DIMENS", "DX",       "DXV",  "DY",   "DYV",
                                   "DZ",     "DZV", "GDORIENT", "MAPAXES",  "PINCH",  "SPECGRID", "TOPS", "ZCORN"};

const grdecl::Values* values_of(const Keywords& keywords, const std::string& name, std::int64_t at_least) {
    const auto found = keywords.find(name);
    return found != keywords.end() && found->second.values.count() >= at_least ? &found->second.values : nullptr;
}

void require_sound(const grdecl::Keyword& keyword) {
    if (!keyword.fault.empty()) throw InputError(keyword.fault);
}

/// [K, J, I], or none if the file does not say.
Shape declared_shape(const Keywords& keywords) {
    for (const char* name : {"SPECGRID", "DIMENS"}) {
        const auto* extents = values_of(keywords, name, 3);
        if (extents == nullptr) continue;
        Shape shape;
        for (const int axis : {2, 1, 0}) {
            const double extent = extents->at(axis);
            if (!(extent >= 1 && extent <= 1 << 30) || extent != std::floor(extent)) {
                throw InputError(fmt::format("its {} gives {}, which is no number of cells", name, extent));
            }
            shape.push_back(static_cast<std::int64_t>(extent));
        }
        require_field_shape(shape);
        return shape;
    }
    return {};
}

/// Reverses I if it runs west, and J if the map would otherwise be mirrored. COORD gives the pillars, six numbers each.
/// MAPAXES gives three points of their frame on the map: one on its y axis, its origin, and one on its x axis.
void follow_pillars(const Keywords& keywords, const Shape& shape, FileAxis& i, FileAxis& j) {
    const auto* pillars = values_of(keywords, "COORD", 6 * (shape[1] + 1) * (shape[2] + 1));
    if (pillars == nullptr) return;
    using Vector = std::array<double, 2>;
    Vector x_unit{1, 0}, y_unit{0, 1};
    if (const auto* map = values_of(keywords, "MAPAXES", 6)) {
        const auto towards = [&](int point) {
            const double east = map->at(point) - map->at(2), north = map->at(point + 1) - map->at(3);
            return Vector{east / std::hypot(east, north), north / std::hypot(east, north)};
        };
        x_unit = towards(4);
        y_unit = towards(0);
    }
    const auto on_map = [&](std::int64_t pillar) {
        const double x = pillars->at(6 * pillar) - pillars->at(0), y = pillars->at(6 * pillar + 1) - pillars->at(1);
        return Vector{x * x_unit[0] + y * y_unit[0], x * x_unit[1] + y * y_unit[1]};
    };
    const Vector along_i = on_map(shape[2]), along_j = on_map(shape[1] * (shape[2] + 1));
    const bool runs_west = along_i[0] < -std::abs(along_i[1]);
    const bool left_handed = along_i[0] * along_j[1] - along_i[1] * along_j[0] < 0;
    if (runs_west) i.direction = FileAxis::Direction::opposite;
    if (left_handed != runs_west) j.direction = FileAxis::Direction::opposite;
}

/// Notes the data of the file that chhs ignores.
void note_ignored(const Keywords& keywords, const std::string& property, StoredField& stored) {
    const auto found = [&](std::vector<std::string> names, const auto& counts) {
        std::erase_if(names, [&](const std::string& name) { return !keywords.contains(name) || !counts(name); });
        return names;
    };
    const auto varies = [&](const std::string& name) {
        const grdecl::Values& sizes = keywords.at(name).values;
        for (std::int64_t index = 1; index < std::min(sizes.count(), keywords.at(property).values.count()); ++index) {
            if (sizes.at(index) != sizes.at(0)) return true;
        }
        return false;
    };
    if (const auto sizes = found({"DX", "DXV", "DY", "DYV", "DZ", "DZV"}, varies); !sizes.empty()) {
        stored.doubts.push_back(
            fmt::format("its cells differ in {}, but are read as all of one size", fmt::join(sizes, " and ")));
    }
    const auto unused = found({"PERMY", "PERMZ", "MULTX", "MULTY", "MULTZ", "MULTFLT", "NTG", "ZCORN", "INCLUDE"},
                              [&](const std::string& name) { return name != property; });
    if (!unused.empty()) stored.remarks.push_back(fmt::format("not used: {}", fmt::join(unused, ", ")));
}

std::vector<std::string> properties_of(const Keywords& keywords) {
    std::vector<std::string> names;
    for (const auto& [name, keyword] : keywords) {
        if (keyword.values.count() > 1 && std::ranges::count(grid_keywords, name) == 0) names.push_back(name);
    }
    return names;
}

/// The cells that ACTNUM makes inactive are missing.
LayerSource property_source(const Keywords& keywords, const std::string& property, const Shape& shape) {
    const grdecl::Values& values = keywords.at(property).values;
    grdecl::Values active;
    if (const auto found = keywords.find("ACTNUM"); found != keywords.end()) {
        require_sound(found->second);
        active = found->second.values;
    }
    const auto both = std::make_shared<const std::array<grdecl::Values, 2>>(std::array{values, active});
    const auto value_at = [both](std::int64_t cell) {
        const auto& [own, flags] = *both;
        return cell < flags.count() && flags.at(cell) == 0 ? NAN : own.at(cell);
    };
    return layer_by_layer(value_at, values_per_layer(shape));
}

}  // namespace

std::optional<StoredField> open_grdecl(std::istream& bytes, const std::string& name, const Grid& grid,
                                       const FieldRequest& request) {
    if (!grdecl::is_grdecl(bytes, name)) return std::nullopt;
    const Keywords keywords = grdecl::read_keywords(bytes, name);
    const std::vector<std::string> properties = properties_of(keywords);
    const auto permx = keywords.find("PERMX");  // it may have no values of its own, and yet must not be passed over
    if (request.role == FieldRole::permeability && request.array.empty() && permx != keywords.end()) {
        require_sound(permx->second);
    }
    if (properties.empty()) {
        throw InputError("is a GRDECL file that lists no property, such as PERMX; if it INCLUDEs one, give that file");
    }
    const std::string property = choose_array(
        properties, [](const std::string&) { return true; }, request);
    require_sound(keywords.at(property));

    StoredField stored{.shape = declared_shape(keywords), .source = {}, .interpreted = true};
    const bool declared = !stored.shape.empty();
    if (!declared) stored.shape = shape_of(grid);
    if (stored.shape.size() == 2) stored.shape.insert(stored.shape.begin(), 1);
    const auto count = keywords.at(property).values.count(), cells = stored.shape[0] * values_per_layer(stored.shape);
    if (count != cells) {
        throw InputError(fmt::format(
            "its {} has {} values, but {} {} cells{}", shorten(property), count,
            declared ? "its own grid has" : fmt::format("grid.cells = [{}] makes", fmt::join(grid.cells, ", ")), cells,
            declared ? "" : "; if it is of another grid, put a line \"SPECGRID nx ny nz /\" above it"));
    }
    if (!declared && dimensions(grid) == 2) stored.remarks.emplace_back("with no SPECGRID, it was read as one layer");

    std::vector<FileAxis> axes{
        {"K", FileAxis::Kind::z, FileAxis::Direction::opposite}, {"J", FileAxis::Kind::y}, {"I", FileAxis::Kind::x}};
    follow_pillars(keywords, stored.shape, axes[2], axes[1]);
    drop_single_axes(stored.shape, axes, dimensions(grid));
    stored.source = property_source(keywords, property, stored.shape);
    stored.missing_mark = "ACTNUM or a default such as 8*";
    note_array(stored, property, properties, request);
    note_ignored(keywords, property, stored);
    return oriented(std::move(stored), axes, dimensions(grid));
}

}  // namespace chhs
