// A table of numbers that grows by whole rows.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "output/posix_file.hpp"

namespace chhs {

/// The beginning of a table: its header and some rows.
struct CsvExtent {
    std::int64_t rows = 0;
    std::int64_t bytes = 0;
};

/// The whole rows before the first one whose first number is above `last`. Empty if there is no such file.
CsvExtent rows_up_to(const std::filesystem::path& file, double last);

class CsvLog {
public:
    /// Continues after `kept` and drops what follows it. An empty extent starts a table with this header. A table that
    /// lacks the header's last columns gains them, with nan in the rows that it has.
    CsvLog(const std::filesystem::path& file, std::string_view header, CsvExtent kept = {});

    /// Adds rows, each with its line end. If that fails, it throws and adds nothing.
    void append(std::string_view rows);

    void sync() { file_.sync(); }

private:
    std::int64_t bytes_;
    PosixFile file_;
};

}  // namespace chhs
