#include "case/syntax.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

constexpr std::size_t max_file_bytes = 1'000'000;
constexpr int max_nesting = 2;  // a sweep over a list

Value to_value(const toml::node& node) {
    if (const auto* flag = node.as_boolean()) return {flag->get()};
    if (const auto* whole = node.as_integer()) return {whole->get()};
    if (const auto* real = node.as_floating_point()) return {real->get()};
    if (const auto* text = node.as_string()) return {text->get()};
    if (const auto* array = node.as_array()) {
        Value::List list;
        for (const auto& item : *array) list.push_back(to_value(item));
        return {std::move(list)};
    }
    if (const auto* table = node.as_table()) return {Foreign{table->empty() ? "{}" : "{...}"}};
    std::ostringstream date;
    date << toml::node_view(node);
    return {Foreign{date.str()}};
}

using SettingsByPosition = std::multimap<toml::source_position, Setting>;

void flatten(const toml::table& table, const std::string& prefix, SettingsByPosition& found) {
    for (const auto& [name, node] : table) {
        const auto key = prefix + std::string(name.str());
        if (const auto* inner = node.as_table(); inner != nullptr && !inner->empty()) {
            flatten(*inner, key + '.', found);
        } else {
            found.emplace(node.source().begin, Setting{key, to_value(node), {}, {}});
        }
    }
}

std::vector<std::string> decode_lines(const std::string& bytes, const std::string& name) {
    std::istringstream stream(bytes);
    LineReader reader(stream, name);
    std::vector<std::string> lines;
    for (std::string line; reader.next(line);) lines.push_back(line);
    return lines;
}

/// Reads no more than the limit, so that a pipe serves as well as a file.
std::string read_bytes(const std::filesystem::path& file) {
    std::string bytes(max_file_bytes + 1, '\0');
    auto stream = open_input(file);
    bytes.resize(stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size())).gcount());
    if (bytes.size() > max_file_bytes) {
        throw InputError(
            fmt::format("{}: a case file may hold at most 1 MB; a start field goes in initial.file", file.string()));
    }
    return bytes;
}

/// The likely cause of a syntax error, in the terms of somebody who does not know TOML.
std::string_view likely_cause(std::string_view line) {
    line = line.substr(0, line.find('#'));
    const auto holds = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
    if (holds(undecodable)) return "the line is not UTF-8: save the file as UTF-8";
    if (holds("“") || holds("”") || holds("‘") || holds("’")) return "use straight quotes";
    if (holds("\\")) return "write paths with / in place of \\";
    if (!holds("=")) return {};
    const auto value = trim(line.substr(line.find('=') + 1));
    if (value.empty()) return "the key has no value";
    if (value.find_first_of("\"'") != std::string_view::npos) return {};
    if (holds("..") && value.find_first_not_of("0123456789.,[] \t") == std::string_view::npos) {
        return "a range of seeds goes in quotes, as in \"1..8\"";
    }
    if (value.find_first_not_of("0123456789+-.,eE[] \t") != std::string_view::npos) {
        return "words and formulas go in quotes, true and false in lower case, and comments after #";
    }
    if (holds(",") && !holds("[")) return "a number takes a decimal point, and a list goes in [brackets]";
    return holds(".") ? "a decimal point needs a digit on each side" : "";
}

[[noreturn]] void refuse_syntax(const toml::parse_error& error, const std::string& name,
                                const std::vector<std::string>& lines) {
    const auto number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    const auto line = trim(lines[number - 1]);
    const auto cause = likely_cause(line);
    throw InputError(fmt::format("{}:{}: {}: not valid TOML{}{} ({})", name, number, shorten(line),
                                 cause.empty() ? "" : ": ", cause, error.description()));
}

Value parse_value(std::string_view text, int nesting = 0);

/// A list that is not TOML because its words have no quotes: [wall,periodic].
Value parse_bare_list(std::string_view items, int nesting) {
    Value::List list;
    int depth = 0;
    std::size_t first = 0;
    for (std::size_t at = 0; at <= items.size(); ++at) {
        const char c = at < items.size() ? items[at] : ',';
        depth += c == '[' || c == '(' ? 1 : c == ']' || c == ')' ? -1 : 0;
        if (at < items.size() && (c != ',' || depth != 0)) continue;
        list.push_back(parse_value(trim(items.substr(first, at - first)), nesting));
        first = at + 1;
    }
    return {std::move(list)};
}

Value parse_value(std::string_view text, int nesting) {
    try {
        const auto table = toml::parse(fmt::format("value = {}", text));
        auto value = to_value(*table.get("value"));
        const bool commented =
            text.find('#') != std::string_view::npos && text.find_first_of("\"'") == std::string_view::npos;
        if (!commented && value.as<Foreign>() == nullptr) return value;
    } catch (const toml::parse_error&) {
        const bool list = text.starts_with('[') && text.ends_with(']');
        if (list && nesting < max_nesting) return parse_bare_list(text.substr(1, text.size() - 2), nesting + 1);
    }
    return {std::string(text)};
}

/// The entries of an inline table, whose words need no quotes. A comma ends one if a key and an = follow it.
std::vector<std::string_view> table_entries(std::string_view text) {
    std::vector<std::string_view> entries;
    std::size_t first = 0;
    char quote = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (quote == '"' && text[at] == '\\') {
            ++at;
        } else if (quote != 0) {
            quote = text[at] == quote ? '\0' : quote;
        } else if (text[at] == '"' || text[at] == '\'') {
            quote = text[at];
        } else if (text[at] == ',') {
            const auto after_key = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_. \t", at + 1);
            if (after_key == std::string_view::npos || text[after_key] != '=') continue;
            entries.push_back(text.substr(first, at - first));
            first = at + 1;
        }
    }
    entries.push_back(text.substr(first));
    return entries;
}

}  // namespace

Settings read_settings(const std::filesystem::path& file) {
    const auto lines = decode_lines(read_bytes(file), file.string());
    std::string text;
    for (const auto& line : lines) text += line + '\n';

    SettingsByPosition found;
    try {
        flatten(toml::parse(text), "", found);
    } catch (const toml::parse_error& error) {
        refuse_syntax(error, file.string(), lines);
    }
    Settings settings;
    for (auto& [position, setting] : found) {
        setting.place = fmt::format("{}:{}", file.string(), position.line);
        setting.folder = absolute(file).parent_path();
        settings.push_back(std::move(setting));
    }
    return settings;
}

Setting parse_override(std::string_view text) {
    std::string line;
    for (const auto& part : decode_lines(std::string(text), "--set")) line += part + ' ';
    const auto equals = line.find('=');
    std::string key(trim(std::string_view(line).substr(0, equals)));
    std::erase_if(key, [](char c) { return c == '"' || c == '\''; });
    const auto value = equals == std::string::npos ? "" : trim(std::string_view(line).substr(equals + 1));
    if (key.empty() || value.empty()) {
        throw InputError(fmt::format("--set {}: must be KEY=VALUE, as in --set model.gamma=0.06", shorten(trim(line))));
    }
    return {key, parse_value(value), "--set", std::filesystem::current_path(), true};
}

Settings parse_overrides(std::string_view text) {
    const Setting whole = parse_override(text);
    const auto value = trim(text.substr(text.find('=') + 1), " \t\r\n");
    if (!value.starts_with('{') || !value.ends_with('}') || value.find('=') == std::string_view::npos) return {whole};
    Settings settings;
    for (const std::string_view entry : table_entries(value.substr(1, value.size() - 2))) {
        settings.push_back(parse_override(fmt::format("{}.{}", whole.key, trim(entry))));
    }
    return settings;
}

}  // namespace chhs
