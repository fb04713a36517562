#include "fields/table_rows.hpp"

#include "chhs/errors.hpp"

namespace chhs {
namespace {

/// Text can only be read from its start, so a backward seek starts again from there.
struct TableCursor {
    std::shared_ptr<std::istream> bytes;
    std::string name;
    TableBody body;
    std::int64_t layer_size;
    std::function<std::optional<double>(std::string_view)> value_of;
    std::optional<TableRows> rows{};
    std::int64_t line_start = 0, line_end = 0;  ///< the cells of the present line, counted through the whole body

    void read(Layers layers, std::span<double> values) {
        auto cell = layers.first * layer_size;
        if (!rows || cell < line_start) {
            rows.emplace(*bytes, name, body);
            line_start = line_end = 0;
        }
        for (double& value : values) {
            while (cell >= line_end) {
                line_start = line_end;
                if (!rows->next()) throw InputError("changed while it was being read");
                line_end += std::ssize(rows->cells());
            }
            const auto number = value_of(rows->cells()[cell - line_start]);
            if (!number) rows->refuse(cell - line_start);
            value = *number;
            ++cell;
        }
    }
};

}  // namespace

TableRows::TableRows(std::istream& bytes, const std::string& name, const TableBody& body)
    : lines_(bytes, name), first_entry_(body.row_labels ? 1 : 0) {
    for (std::int64_t line = 0; line < body.lines_above; ++line) lines_.next();
}

void TableRows::refuse(std::size_t cell) const { throw InputError(describe_bad_entry(lines_, first_entry_ + cell)); }

LayerSource table_source(std::shared_ptr<std::istream> bytes, std::string name, TableBody body, const Shape& shape,
                         std::function<std::optional<double>(std::string_view)> value_of) {
    TableCursor cursor{std::move(bytes), std::move(name), std::move(body), values_per_layer(shape),
                       std::move(value_of)};
    return std::bind_front(&TableCursor::read, std::make_shared<TableCursor>(std::move(cursor)));
}

}  // namespace chhs
