#include "output/csv_log.hpp"

#include <fcntl.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <string>
#include <system_error>

#include "output/atomic_file.hpp"

namespace chhs {
namespace {

/// Returns the size of the kept rows afterwards.
std::int64_t add_missing_columns(const std::filesystem::path& file, std::string_view header, CsvExtent kept) {
    std::ifstream old(file, std::ios::binary);
    std::string line;
    const auto next_line = [&] {
        if (std::getline(old, line) && line.ends_with('\r')) line.pop_back();
        return static_cast<bool>(old);
    };
    if (kept.bytes == 0 || !next_line() || !header.starts_with(line + ',')) return kept.bytes;

    std::string filler, table = std::string(header) + '\n';
    for (auto missing = std::ranges::count(header.substr(line.size()), ','); missing > 0; --missing) filler += ",nan";
    for (std::int64_t row = 0; row < kept.rows && next_line(); ++row) table += line + filler + '\n';
    write_whole(file, table);
    return std::ssize(table);
}

}  // namespace

CsvExtent rows_up_to(const std::filesystem::path& file, double last) {
    std::ifstream stream(file, std::ios::binary);
    std::string line;
    const auto next_whole_line = [&] { return std::getline(stream, line) && !stream.eof(); };
    if (!next_whole_line()) return {};
    CsvExtent extent{.rows = 0, .bytes = std::ssize(line) + 1};
    while (next_whole_line()) {
        double first = 0;
        if (std::from_chars(line.data(), line.data() + line.size(), first).ec != std::errc{} || first > last) break;
        extent.rows += 1;
        extent.bytes += std::ssize(line) + 1;
    }
    return extent;
}

CsvLog::CsvLog(const std::filesystem::path& file, std::string_view header, CsvExtent kept)
    : bytes_(add_missing_columns(file, header, kept)), file_(file, O_WRONLY | O_CREAT | O_APPEND) {
    file_.truncate(bytes_);
    if (bytes_ == 0) append(std::string(header) + '\n');
}

void CsvLog::append(std::string_view rows) {
    try {
        file_.write(rows);
    } catch (const std::system_error&) {
        file_.truncate(bytes_);
        throw;
    }
    bytes_ += std::ssize(rows);
}

}  // namespace chhs
