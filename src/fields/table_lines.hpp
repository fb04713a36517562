// The lines of a table as NumPy, MATLAB, Fortran, pandas, R or a spreadsheet in any language writes them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fields/number_marks.hpp"
#include "text/text.hpp"

namespace chhs {

/// One pass through the lines that hold anything but a comment, each split into its entries.
class TableLines {
public:
    /// Goes to the start of `bytes`, which must outlive the reader. `name` is for messages.
    TableLines(std::istream& bytes, const std::string& name) : lines_(bytes.seekg(0), name) {}

    /// Returns false after the last line.
    bool next();

    /// Without their quotes, and valid until the next line is read.
    [[nodiscard]] const std::vector<std::string_view>& entries() const { return entries_; }
    [[nodiscard]] std::string place() const { return lines_.place(); }

    /// A semicolon or a comma if one follows the first entry, and otherwise a space.
    [[nodiscard]] char separator() const;

private:
    LineReader lines_;
    std::string line_;
    std::vector<std::string_view> entries_;
};

/// What programs write where they have no number: "#DIV/0!", "#N/A", "NA", "-1.#IND".
bool is_missing_value(std::string_view entry);

}  // namespace chhs
