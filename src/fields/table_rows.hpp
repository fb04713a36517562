// The numbers in the body of a table.
#pragma once

#include <memory>

#include "fields/field_file.hpp"
#include "fields/table_body.hpp"

namespace chhs {

/// One pass through the lines of the body.
class TableRows {
public:
    /// `bytes` must outlive the reader.
    TableRows(std::istream& bytes, const std::string& name, const TableBody& body);

    /// Returns false after the last line.
    bool next() { return lines_.next(); }

    /// The entries of the present line, but for its label.
    [[nodiscard]] std::span<const std::string_view> cells() const {
        return std::span(lines_.entries()).subspan(first_entry_);
    }

    [[nodiscard]] const TableLines& line() const { return lines_; }

    /// Throws InputError, with the line and the entry, for the cell with this index.
    [[noreturn]] void refuse(std::size_t cell) const;

private:
    TableLines lines_;
    std::size_t first_entry_;
};

/// The cells of the body in their order, wherever its lines end. `value_of` gives the value of a cell.
LayerSource table_source(std::shared_ptr<std::istream> bytes, std::string name, TableBody body, const Shape& shape,
                         std::function<std::optional<double>(std::string_view)> value_of);

}  // namespace chhs
