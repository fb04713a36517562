#include "fields/grdecl.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <span>

#include "text/text.hpp"

namespace chhs::grdecl {
namespace {

constexpr std::int64_t max_repeats = std::int64_t{1} << 40;
constexpr std::int64_t max_count = std::int64_t{1} << 60;

/// Keywords that modify other keywords. Each record ends with a slash, and a lone slash ends the list.
constexpr std::array operations{"ADD",      "ADDREG",   "COPY",     "COPYBOX",  "COPYREG", "EQUALREG", "EQUALS",
                                "MAXVALUE", "MINVALUE", "MULTIPLY", "MULTIREG", "OPERATE", "OPERATER"};

/// The words of a line, up to a comment or a slash.
struct Words {
    std::vector<std::string_view> words;
    bool closes = false;      ///< a slash follows them
    bool ends_there = false;  ///< and nothing follows that

    explicit Words(std::string_view line) {
        line = trim(line.substr(0, line.find("--")));
        const auto slash = line.find('/');
        closes = slash != std::string_view::npos;
        ends_there = closes && slash + 1 == line.size();
        constexpr std::string_view spaces = " \t";
        for (line = trim(line.substr(0, slash)); !line.empty(); line = trim(line.substr(words.back().size()))) {
            words.push_back(line.substr(0, line.find_first_of(spaces)));
        }
    }
};

struct Repeat {
    double value;
    std::int64_t count;
};

/// "100", "8*100" or "8*".
std::optional<Repeat> parse_repeat(std::string_view word) {
    std::int64_t count = 1;
    if (const auto star = word.find('*'); star != std::string_view::npos) {
        const auto [stop, error] = std::from_chars(word.data(), word.data() + star, count);
        if (error != std::errc{} || stop != word.data() + star || count < 1 || count > max_repeats) return std::nullopt;
        word.remove_prefix(star + 1);
        if (word.empty()) return Repeat{NAN, count};
    }
    const auto value = parse_number(word);
    return value ? std::optional(Repeat{*value, count}) : std::nullopt;
}

bool is_keyword(std::string_view word) {
    const char first = lowercase(word.substr(0, 1))[0];
    return first >= 'a' && first <= 'z' && !parse_number(word);
}

std::string name_in(std::string_view word) {
    std::string name(trim(word, "'\""));
    for (char& c : name) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    return name;
}

class Parser {
public:
    Parser(std::istream& bytes, const std::string& name) : lines_(bytes.seekg(0), name) {}

    Keywords parse() && {
        for (std::string line; lines_.next(line);) {
            const Words found(line);
            std::span<const std::string_view> words = found.words;
            if (in_operation_) {
                add_record(words, found.closes);
                continue;
            }
            if (!words.empty() && is_keyword(words[0])) {
                begin(name_in(words[0]));
                words = words.subspan(1);
            }
            if (open_.empty() || in_operation_) continue;
            for (const std::string_view word : words) add_value(word);
            if (found.closes) open_.clear();
        }
        spoil(open_, "has no / after its values: it may be cut short");
        return std::move(keywords_);
    }

private:
    void spoil(const std::string& name, std::string_view fault) {
        if (name.empty() || !keywords_[name].fault.empty()) return;
        keywords_[name].fault = fmt::format("{}: {} {}", lines_.place(), shorten(name), fault);
    }

    void begin(const std::string& name) {
        spoil(open_, "has no / after its values");
        open_ = name;
        in_operation_ = std::ranges::count(operations, name) > 0;
        if (name == "BOX" || name == "ENDBOX") in_box_ = name == "BOX";
        if (keywords_[name].values.count() > 0) spoil(name, "is given a second time; keep one");
        if (in_box_) spoil(name, "is given for a BOX, which chhs does not apply; export it for the whole grid");
    }

    void add_value(std::string_view word) {
        const auto repeat = parse_repeat(word);
        Values& values = keywords_[open_].values;
        if (repeat && values.count() < max_count) return values.append(repeat->value, repeat->count);
        spoil(open_, fmt::format("holds \"{}\", which is not a number", shorten(word)));
    }

    /// The keyword that a record changes comes first, or second after the source of a copy.
    void add_record(std::span<const std::string_view> words, bool closes) {
        const std::size_t target = open_.starts_with("COPY") && open_ != "COPYBOX" ? 1 : 0;
        if (words.size() > target && !name_in(words[target]).empty()) {
            spoil(name_in(words[target]),
                  fmt::format("is changed by {}, which chhs does not apply; export the final values", open_));
        }
        if (words.empty() && closes && !in_record_) {
            in_operation_ = false;
            open_.clear();
        }
        in_record_ = !closes && (in_record_ || !words.empty());
    }

    LineReader lines_;
    Keywords keywords_;
    std::string open_;  ///< the keyword whose slash has not come yet
    bool in_operation_ = false, in_record_ = false, in_box_ = false;
};

}  // namespace

void Values::append(double value, std::int64_t repeats) {
    if (!values_.empty() && values_.back() == value) {
        ends_.back() += repeats;
        return;
    }
    ends_.push_back(count() + repeats);
    values_.push_back(value);
}

double Values::at(std::int64_t index) const {
    return values_.at(std::ranges::upper_bound(ends_, index) - ends_.begin());
}

bool is_grdecl(std::istream& bytes, const std::string& name) {
    LineReader lines(bytes.seekg(0), name);
    bool has_keyword = false;
    for (std::string line; lines.next(line);) {
        if (has_keyword && line.find_first_of("/*") == std::string::npos) continue;
        const Words found(line);
        std::span<const std::string_view> words = found.words;
        if (!words.empty() && !words[0].starts_with('#') && !has_keyword) {
            if (!is_keyword(words[0])) return false;
            has_keyword = true;
        }
        if (!words.empty() && is_keyword(words[0])) {
            words = words.subspan(1);
            if (words.size() < 2) continue;  // a title may end with a number and a slash
        }
        if (!has_keyword || !std::ranges::all_of(words, [](auto word) { return parse_repeat(word).has_value(); }))
            continue;
        if (found.ends_there || (found.closes && words.size() != 1)) return true;
        if (std::ranges::any_of(words, [](auto word) { return word.find('*') != word.npos; })) return true;
    }
    return false;
}

Keywords read_keywords(std::istream& bytes, const std::string& name) { return Parser(bytes, name).parse(); }

}  // namespace chhs::grdecl
