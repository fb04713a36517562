// Text as people save it: any Unicode encoding, any line ends, and numbers in their usual spellings.
#pragma once

#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>

#include "chhs/errors.hpp"

namespace chhs {

/// Stands in decoded text for bytes that are not Unicode, such as the accents of a legacy code page.
inline constexpr std::string_view undecodable = "\xEF\xBF\xBD";

/// The bytes of a file are not text in any encoding.
class NotText : public InputError {
public:
    using InputError::InputError;
};

/// A path that starts with ~ or ~user, as a shell would expand it. Any other stays as it is.
std::filesystem::path with_home_expanded(const std::filesystem::path& path);

/// Opens a file for reading its bytes. Throws InputError with the reason.
std::ifstream open_input(const std::filesystem::path& file);

/// Reads UTF-8, UTF-16 or UTF-32 line by line, and gives UTF-8. The typographic spaces and minus signs that come
/// with text pasted from a document become plain ones.
class LineReader {
public:
    /// `name` is for messages. `bytes` must be at its start, and must outlive the reader.
    LineReader(std::istream& bytes, std::string name);

    /// Returns false after the last line. Throws NotText for a zero byte.
    bool next(std::string& line);

    /// "name:line", of the line read last.
    [[nodiscard]] std::string place() const;

private:
    std::optional<char32_t> next_unit();
    std::optional<char32_t> next_character();
    char32_t finish_utf8(char32_t lead);

    std::streambuf* bytes_;
    std::string name_;
    int unit_bytes_ = 1;
    bool big_endian_ = false;
    bool after_carriage_return_ = false;
    std::int64_t line_number_ = 0;
};

std::string_view trim(std::string_view text, std::string_view characters = " \t");

std::string lowercase(std::string_view text);

/// The start of a text that is too long for a message.
std::string shorten(std::string_view text);

/// Reads all of `text` as one number, whatever the locale: also "+1", ".5", "5." and Fortran's "1.5D-3".
std::optional<double> parse_number(std::string_view text);

}  // namespace chhs
