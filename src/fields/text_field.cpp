// A field as a table of numbers.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "fields/field_file.hpp"
#include "fields/table_body.hpp"

namespace chhs {
namespace {

/// One pass through the rows of the body.
class Rows {
public:
    Rows(std::istream& bytes, const std::string& name, const TableBody& body)
        : lines_(bytes, name), first_entry_(body.row_labels ? 1 : 0) {
        for (std::int64_t line = 0; line < body.lines_above; ++line) lines_.next();
    }

    bool next() {
        if (!lines_.next()) return false;
        row_.clear();
        for (std::size_t index = first_entry_; index < lines_.entries().size(); ++index) {
            const auto number = parse_entry(lines_.entries()[index]);
            if (!number || !std::isfinite(*number)) throw InputError(describe_bad_entry(lines_, index));
            row_.push_back(*number);
        }
        ++count_;
        return true;
    }

    [[nodiscard]] const std::vector<double>& row() const { return row_; }
    [[nodiscard]] std::int64_t count() const { return count_; }
    [[nodiscard]] std::string place() const { return lines_.place(); }

private:
    TableLines lines_;
    std::size_t first_entry_;
    std::vector<double> row_;
    std::int64_t count_ = 0;
};

/// The first row and the first column, which give the shape.
struct Edges {
    std::vector<double> top, left;

    [[nodiscard]] Shape shape() const { return {std::ssize(left), std::ssize(top)}; }
};

Edges check_rows(Rows rows) {
    Edges edges;
    std::string first_place;
    while (rows.next()) {
        if (rows.count() == 1) {
            edges.top = rows.row();
            first_place = rows.place();
        }
        if (rows.row().size() != edges.top.size()) {
            throw InputError(fmt::format("{}: this row has {} numbers, but the first ({}) has {}", rows.place(),
                                         rows.row().size(), first_place, edges.top.size()));
        }
        edges.left.push_back(rows.row().at(0));
    }
    return edges;
}

/// Labels with nothing to mark them, as pandas writes them with only one of its header and its index.
void drop_counted_edge(const Edges& edges, const Shape& needed, TableBody& body, Shape& shape) {
    if (shape[0] > 1 && shape[0] != needed[0] && are_counted(edges.top)) {
        body = {body.lines_above + 1, false, "the first row was taken for labels"};
        --shape[0];
    } else if (shape[1] > 1 && shape[1] != needed[1] && are_counted(edges.left)) {
        body = {body.lines_above, true, "the first column was taken for labels"};
        --shape[1];
    }
}

struct TextField {
    std::shared_ptr<std::istream> bytes;
    std::string name;
    TableBody body;
    Shape shape;
    Rows rows;

    void read(Layers layers, std::span<double> values) {
        const auto columns = shape.back();
        const auto first = layers.first * (values_per_layer(shape) / columns);
        if (rows.count() > first) rows = Rows(*bytes, name, body);
        while (rows.count() < first + std::ssize(values) / columns) {
            if (!rows.next() || std::ssize(rows.row()) != columns) throw InputError("changed while it was being read");
            if (rows.count() > first) std::ranges::copy(rows.row(), &values[(rows.count() - 1 - first) * columns]);
        }
    }
};

}  // namespace

StoredField open_text_matrix(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid) {
    TableBody body = find_body(TableLines(*bytes, name));
    const Edges edges = check_rows(Rows(*bytes, name, body));
    const Shape needed{cell_count(grid) / grid.cells[0], grid.cells[0]};
    Shape shape = edges.shape();
    if (!body.row_labels) drop_counted_edge(edges, needed, body, shape);
    if (shape == needed) shape = shape_of(grid);

    const auto field = std::make_shared<TextField>(TextField{bytes, name, body, shape, Rows(*bytes, name, body)});
    return {shape, std::bind_front(&TextField::read, field), body.remark};
}

}  // namespace chhs
