#include "text/text.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <charconv>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace chhs {
namespace {

constexpr char32_t replacement = 0xFFFD;

bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

bool is_continuation(int byte) { return (byte & 0xC0) == 0x80; }

void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) return text.push_back(static_cast<char>(code));
    const int following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text.push_back(static_cast<char>((0xFF80U >> following) | (code >> (6 * following))));
    for (int i = following - 1; i >= 0; --i) text.push_back(static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU)));
}

void append_plain(std::string& text, char32_t code) {
    switch (code) {
        case 0xFEFF:  // byte-order mark
        case 0x200B:  // zero-width space
        case 0x001A:  // DOS's end of file
            return;
        case 0x00A0:  // no-break space
        case 0x2009:  // thin space
        case 0x202F:  // narrow no-break space
            return text.push_back(' ');
        case 0x2212:  // minus sign
            return text.push_back('-');
        default:
            return append_utf8(text, code);
    }
}

/// Of the present user if the name is empty. Empty if there is no such user.
std::string home_of(const std::string& user) {
    if (const char* home = std::getenv("HOME"); user.empty() && home != nullptr) return home;
    passwd entry{}, *found = nullptr;
    std::array<char, 1 << 14> texts{};
    if (user.empty()) {
        ::getpwuid_r(::getuid(), &entry, texts.data(), texts.size(), &found);
    } else {
        ::getpwnam_r(user.c_str(), &entry, texts.data(), texts.size(), &found);
    }
    return found != nullptr ? found->pw_dir : "";
}

}  // namespace

std::filesystem::path with_home_expanded(const std::filesystem::path& path) {
    const std::string& text = path.native();
    if (!text.starts_with('~')) return path;
    const auto slash = std::min(text.find('/'), text.size());
    const std::string home = home_of(text.substr(1, slash - 1));
    return home.empty() ? text : home + text.substr(slash);
}

std::ifstream open_input(const std::filesystem::path& file) {
    std::error_code ignored;
    if (is_directory(file, ignored)) throw InputError(fmt::format("cannot read {}: it is a folder", file.string()));
    std::ifstream bytes(file, std::ios::binary);
    if (!bytes)
        throw InputError(fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
    return bytes;
}

// Without a byte-order mark, the zero bytes of a first character in ASCII tell the encoding.
LineReader::LineReader(std::istream& bytes, std::string name) : bytes_(bytes.rdbuf()), name_(std::move(name)) {
    std::array<char, 4> start{'?', '?', '?', '?'};
    bytes_->sgetn(start.data(), start.size());
    bytes_->pubseekpos(0);
    const std::string_view head(start.data(), start.size());
    big_endian_ = head.starts_with("\xFE\xFF") || head[0] == 0;
    const bool little_endian = head.starts_with("\xFF\xFE") || head[1] == 0;
    if (big_endian_) {
        unit_bytes_ = head[1] == 0 ? 4 : 2;
    } else if (little_endian) {
        unit_bytes_ = head[2] == 0 && head[3] == 0 ? 4 : 2;
    }
}

std::optional<char32_t> LineReader::next_unit() {
    char32_t unit = 0;
    for (int i = 0; i < unit_bytes_; ++i) {
        const int byte = bytes_->sbumpc();
        if (byte == std::streambuf::traits_type::eof()) return i == 0 ? std::nullopt : std::optional(replacement);
        unit |= static_cast<char32_t>(byte) << (8 * (big_endian_ ? unit_bytes_ - 1 - i : i));
    }
    return unit;
}

char32_t LineReader::finish_utf8(char32_t lead) {
    const int following = std::countl_one(static_cast<unsigned char>(lead)) - 1;
    if (following < 1 || following > 3) return replacement;
    char32_t code = lead & (0x3FU >> following);
    for (int i = 0; i < following; ++i) {
        if (!is_continuation(bytes_->sgetc())) return replacement;
        code = code << 6 | (bytes_->sbumpc() & 0x3F);
    }
    constexpr std::array<char32_t, 3> shortest{0x80, 0x800, 0x10000};
    return code < shortest[following - 1] ? replacement : code;
}

std::optional<char32_t> LineReader::next_character() {
    const auto unit = next_unit();
    if (!unit || *unit < 0x80) return unit;
    char32_t code = unit_bytes_ == 1 ? finish_utf8(*unit) : *unit;
    if (unit_bytes_ == 2 && is_surrogate(code)) {
        const char32_t low = next_unit().value_or(0);
        code =
            code < 0xDC00 && low >> 10 == 0xDC00 >> 10 ? 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF)) : replacement;
    }
    return is_surrogate(code) || code > 0x10FFFF ? replacement : code;
}

bool LineReader::next(std::string& line) {
    line.clear();
    ++line_number_;
    while (const auto code = next_character()) {
        if (std::exchange(after_carriage_return_, *code == '\r') && *code == '\n') continue;
        if (*code == '\n' || *code == '\r') return true;
        if (*code == 0) throw NotText(fmt::format("{}: this is not text: it holds a zero byte", place()));
        append_plain(line, *code);
    }
    return !line.empty();
}

std::string LineReader::place() const { return fmt::format("{}:{}", name_, line_number_); }

std::string_view trim(std::string_view text, std::string_view characters) {
    const auto first = text.find_first_not_of(characters);
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(characters) - first + 1);
}

std::string lowercase(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lower;
}

std::string shorten(std::string_view text) {
    std::size_t length = 100;
    if (text.size() <= length) return std::string(text);
    while (length > 0 && is_continuation(text[length])) --length;
    return std::string(text.substr(0, length)) + "...";
}

std::optional<double> parse_number(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    std::string spelling(text);
    std::ranges::replace_if(
        spelling, [](char c) { return c == 'd' || c == 'D'; }, 'e');
    double number = 0;
    const char* end = spelling.data() + spelling.size();
    const auto [stop, error] = std::from_chars(spelling.data(), end, number);
    return error == std::errc{} && stop == end ? std::optional(number) : std::nullopt;
}

}  // namespace chhs
