// A field as a table of numbers, or as a list that wraps.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "fields/array_choice.hpp"
#include "fields/formats.hpp"
#include "fields/orientation.hpp"
#include "fields/table_rows.hpp"

namespace chhs {
namespace {

/// Programs wrap a list to fit a screen. Longer lines of one length are the rows of a table.
constexpr std::int64_t widest_wrap = 32;

/// What one pass through the body finds.
struct TableSurvey {
    std::vector<double> top, left;  ///< the first row and the first column
    std::vector<double> row_labels;
    std::int64_t count = 0;
    std::string ragged;              ///< describes the first line whose length is not that of the first
    std::int64_t other_lengths = 0;  ///< the number of such lines
    NumberMarks marks;
    char separator = ' ';

    [[nodiscard]] Shape shape() const { return {std::ssize(left), std::ssize(top)}; }
};

TableSurvey survey_table(TableRows rows) {
    TableSurvey table;
    const std::function<std::string()> place = [&] { return rows.line().place(); };
    std::string first_place;
    for (std::vector<double> row; rows.next(); row.clear()) {
        for (const std::string_view cell : rows.cells()) {
            const auto number = parse_entry(cell);
            if (!number || !std::isfinite(*number)) rows.refuse(row.size());
            row.push_back(*number);
            table.marks.add(cell, place);
        }
        if (table.left.empty()) {
            table.top = row;
            first_place = place();
            table.separator = rows.line().separator();
        }
        if (row.size() != table.top.size() && table.other_lengths++ == 0) {
            table.ragged = fmt::format("{}: this row has {} numbers, but the first ({}) has {}", place(), row.size(),
                                       first_place, table.top.size());
        }
        table.count += std::ssize(row);
        table.left.push_back(row.empty() ? NAN : row[0]);
        table.row_labels.push_back(parse_entry(rows.line().entries()[0]).value_or(NAN));
    }
    return table;
}

/// Given one number for each cell: whether they are a wrapped list, rather than a table with the wrong shape.
bool is_wrapped_list(const TableSurvey& table, const Grid& grid, const FieldRequest& request) {
    const auto lines = std::ssize(table.left), width = std::ssize(table.top);
    if (!table.ragged.empty()) return lines != cell_count(grid) / grid.cells[0] || table.other_lengths == 1;
    if (lines == 1 || width == 1) return true;
    if (request.resample || std::ranges::count(grid.cells, width) > 0) return false;
    return width <= widest_wrap || (dimensions(grid) == 3 && lines == grid.cells[2]);
}

void note_list(StoredField& field, const TableSurvey& table, const FieldRequest& request) {
    field.interpreted = true;
    field.remarks.emplace_back("it was read as a list, with x varying fastest and the bottom first");
    if (!table.ragged.empty() || table.left.size() == 1 || table.top.size() == 1) return;
    field.doubts.push_back(
        fmt::format("its {} lines of {} numbers were read as one list; if they are the rows of a table, set {} = true",
                    table.left.size(), table.top.size(), request.key("resample")));
}

/// What else the numbers may be, if they do not fit the grid.
std::string other_meaning(const TableSurvey& table, const Grid& grid) {
    const std::int64_t cells = cell_count(grid);
    if (table.count == cells) return "if it is a list that wraps, put each number on a line of its own";
    if (std::ssize(table.left) == cells && table.top.size() <= 4) {
        return "if each line is one cell, keep only the column of values, with x varying fastest and the bottom first";
    }
    if (table.count == 3 * cells) {
        return "if it lists kx, ky and kz in turn, as SPE10 does, keep the first third, between a line PERMX and a /";
    }
    return fmt::format("as a list it has {} numbers, and the grid has {} cells", table.count, cells);
}

/// Drops a first row or column that counts 0, 1, 2, ... pandas writes one if only its header or only its index is on.
std::optional<TableBody> without_counted_edge(const TableSurvey& table, const TableBody& body, const Grid& grid) {
    const Shape shape = table.shape();
    // A pandas Series without a name has the header 0.
    const bool heads_a_list = table.top == std::vector{0.0} && table.count == cell_count(grid) + 1;
    if (heads_a_list || (shape[0] > 1 && shape[0] != cell_count(grid) / grid.cells[0] && are_counted(table.top))) {
        return TableBody{body.lines_above + 1, false, "the first row was taken for labels"};
    }
    if (shape[1] > 1 && shape[1] != grid.cells[0] && are_counted(table.left)) {
        return TableBody{body.lines_above, true, "the first column was taken for labels"};
    }
    return std::nullopt;
}

/// One line or column may be a profile, or may list all cells of another grid. Under four numbers make no grid.
void note_profile(StoredField& field, const Grid& grid) {
    const std::int64_t length = field.shape[0] * field.shape[1];
    const int axis = field.shape[0] == 1 ? 0 : 1;
    if (has_two_axes(field.shape) || length < 4 || length == grid.cells[axis]) return;
    field.doubts.push_back(
        fmt::format("its {} numbers are read as a profile along {}; if they list the cells of another grid, save them "
                    "with a line for each row; if they are a profile, save that {} twice",
                    length, axis == 0 ? "x" : "y", axis == 0 ? "line" : "column"));
}

/// Labels that rise or fall throughout are coordinates.
std::vector<FileAxis> axes_of_labels(const TableSurvey& table, const TableBody& body, const Grid& grid) {
    const auto coordinates = [](const std::vector<double>& labels) {
        return is_monotonic(labels) ? labels : std::vector<double>{};
    };
    const FileAxis named = axis_named(body.corner, coordinates(table.row_labels));
    if (named.kind == FileAxis::Kind::x && (table.shape() != shape_of(grid) || grid.cells[0] == grid.cells[1])) {
        throw InputError(
            fmt::format("its corner is \"{}\", so the rows may be along x; give each y a row, and name the corner y",
                        shorten(body.corner)));
    }
    const FileAxis rows = named.kind == FileAxis::Kind::z ? named : axis_named("y", named.coordinates);
    return {rows, axis_named("x", coordinates(body.column_labels))};
}

}  // namespace

StoredField open_table(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid,
                       const FieldRequest& request) {
    TableBody body = find_body(TableLines(*bytes, name));
    TableSurvey table = survey_table(TableRows(*bytes, name, body));
    const bool labelled = body.row_labels;
    bool is_list = !labelled && table.count == cell_count(grid) && is_wrapped_list(table, grid, request);
    if (!is_list && !table.ragged.empty()) {
        throw InputError(table.ragged + (labelled ? "" : "; " + other_meaning(table, grid)));
    }
    const std::string hint = other_meaning(table, grid);
    const bool needs_hint = table.count % cell_count(grid) == 0 || table.top.size() == 1;
    if (auto inner = is_list || labelled ? std::nullopt : without_counted_edge(table, body, grid)) {
        body = *std::move(inner);
        table = survey_table(TableRows(*bytes, name, body));
    }
    // A column of values is a list, with or without labels that count its lines.
    const bool is_column = table.top.size() == 1 && (!body.row_labels || are_counted(table.row_labels));
    is_list = is_list || (is_column && table.count == cell_count(grid));

    StoredField field{table.shape(), {}};
    if (is_list || field.shape == Shape{cell_count(grid) / grid.cells[0], grid.cells[0]}) field.shape = shape_of(grid);
    if (is_list) note_list(field, table, request);
    if (field.shape != shape_of(grid)) {
        if (request.resample && (!labelled || is_column)) note_profile(field, grid);
        if (!request.resample && !labelled && needs_hint) field.remarks.push_back(hint);
    }
    if (!body.remark.empty()) field.remarks.push_back(body.remark);
    const NumberMarks::Reading marks = table.marks.reading(table.separator, request.largest_value);
    if (marks.thousands_mark != 0)
        field.remarks.push_back(fmt::format("\"{}\" groups thousands", marks.thousands_mark));
    if (!marks.doubt.empty()) field.doubts.push_back(marks.doubt);

    field.source = table_source(bytes, name, body, field.shape, [mark = marks.thousands_mark](std::string_view cell) {
        return parse_entry(cell, mark);
    });
    if (!labelled || is_list || dimensions(grid) == 3) return field;
    return oriented(std::move(field), axes_of_labels(table, body, grid), 2);
}

}  // namespace chhs
