#include "case/setting.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

struct AsToml {
    std::string operator()(bool flag) const { return flag ? "true" : "false"; }
    std::string operator()(std::int64_t number) const { return std::to_string(number); }
    std::string operator()(const Foreign& other) const { return other.text; }

    std::string operator()(double number) const {
        const auto shortest = fmt::format("{}", number);
        return shortest.find_first_not_of("-0123456789") == std::string::npos ? shortest + ".0" : shortest;
    }

    std::string operator()(const std::string& text) const {
        std::string quoted = "\"";
        for (const char c : text) {
            if (c == '"' || c == '\\') quoted += '\\';
            const bool control = static_cast<unsigned char>(c) < 0x20 || c == 0x7F;
            quoted += c == '\n' ? "\\n" : control ? fmt::format("\\u{:04X}", int{c}) : std::string(1, c);
        }
        return quoted + '"';
    }

    std::string operator()(const Value::List& list) const {
        std::string items;
        for (const auto& item : list) items += (items.empty() ? "" : ", ") + to_text(item);
        return '[' + items + ']';
    }
};

}  // namespace

std::string to_text(const Value& value) { return std::visit(AsToml{}, value.data); }

std::string Setting::describe() const {
    return fmt::format("{}{}{} = {}", place, place.empty() ? "" : ": ", shorten(key), shorten(to_text(value)));
}

void Setting::refuse(std::string_view rule) const { throw InputError(fmt::format("{}: {}", describe(), rule)); }

const Setting* find(const Settings& settings, std::string_view key) {
    const auto found = std::ranges::find(settings, key, &Setting::key);
    return found == settings.end() ? nullptr : &*found;
}

}  // namespace chhs
