// A field as a table of numbers, or as a list that wraps.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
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
    char thousands_mark = 0;

    [[nodiscard]] Shape shape() const { return {std::ssize(left), std::ssize(top)}; }
};

TableSurvey survey_table(TableRows rows, const FieldRequest& request) {
    TableSurvey table;
    NumberMarks marks;
    const std::function<std::string()> place = [&] { return rows.line().place(); };
    std::string first_place;
    bool has_semicolons = false;
    for (std::vector<double> row; rows.next(); row.clear()) {
        for (const std::string_view cell : rows.cells()) {
            const auto number = parse_entry(cell);
            if (!number || !std::isfinite(*number)) rows.refuse(row.size());
            row.push_back(*number);
            marks.add(cell, place);
        }
        if (table.left.empty()) {
            table.top = row;
            first_place = place();
            has_semicolons = rows.line().has_semicolons();
        }
        if (row.size() != table.top.size() && table.other_lengths++ == 0) {
            table.ragged = fmt::format("{}: this row has {} numbers, but the first ({}) has {}", place(), row.size(),
                                       first_place, table.top.size());
        }
        table.count += std::ssize(row);
        table.left.push_back(row.empty() ? NAN : row[0]);
        table.row_labels.push_back(parse_entry(rows.line().entries()[0]).value_or(NAN));
    }
    table.thousands_mark = marks.thousands_mark(has_semicolons, request.largest_value);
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
void drop_counted_edge(const TableSurvey& table, const Shape& needed, TableBody& body, Shape& shape) {
    if (shape[0] > 1 && shape[0] != needed[0] && are_counted(table.top)) {
        body = {body.lines_above + 1, false, "the first row was taken for labels"};
        --shape[0];
    } else if (shape[1] > 1 && shape[1] != needed[1] && are_counted(table.left)) {
        body = {body.lines_above, true, "the first column was taken for labels"};
        --shape[1];
    }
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
    const TableSurvey table = survey_table(TableRows(*bytes, name, body), request);
    const bool labelled = body.row_labels;
    StoredField field{table.shape(), {}};
    if (!labelled && table.count == cell_count(grid) && is_wrapped_list(table, grid, request)) {
        field.shape = shape_of(grid);
        note_list(field, table, request);
    } else if (!table.ragged.empty()) {
        throw InputError(table.ragged + (labelled ? "" : "; " + other_meaning(table, grid)));
    } else {
        const Shape needed{cell_count(grid) / grid.cells[0], grid.cells[0]};
        if (!labelled) drop_counted_edge(table, needed, body, field.shape);
        if (field.shape == needed) field.shape = shape_of(grid);
        const bool is_multiple = table.count % cell_count(grid) == 0;
        if (field.shape != shape_of(grid) && !labelled && !request.resample && (is_multiple || table.top.size() == 1)) {
            field.remarks.push_back(other_meaning(table, grid));
        }
    }
    if (!body.remark.empty()) field.remarks.push_back(body.remark);
    if (table.thousands_mark != 0)
        field.remarks.push_back(fmt::format("\"{}\" groups thousands", table.thousands_mark));

    field.source = table_source(bytes, name, body, field.shape, [mark = table.thousands_mark](std::string_view cell) {
        return parse_entry(cell, mark);
    });
    if (!labelled || dimensions(grid) == 3) return field;
    return oriented(std::move(field), axes_of_labels(table, body, grid), 2);
}

}  // namespace chhs
