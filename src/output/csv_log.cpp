#include "output/csv_log.hpp"

#include <fcntl.h>

#include <charconv>
#include <fstream>
#include <string>
#include <system_error>

namespace chhs {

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
    : file_(file, O_WRONLY | O_CREAT | O_APPEND), bytes_(kept.bytes) {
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
