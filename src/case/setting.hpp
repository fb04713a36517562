// One `key = value` of a case, wherever it was given.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace chhs {

/// A TOML table or date, which no key takes.
struct Foreign {
    std::string text;
};

struct Value {
    using List = std::vector<Value>;
    std::variant<bool, std::int64_t, double, std::string, List, Foreign> data;

    template <class T>
    [[nodiscard]] const T* as() const {
        return std::get_if<T>(&data);
    }
};

/// TOML that reads back as exactly this value.
std::string to_text(const Value& value);

struct Setting {
    std::string key;  ///< with its table, as in "model.gamma"
    Value value;
    std::string place;             ///< "case.toml:12" or "--set"; empty for a case built in code
    std::filesystem::path folder;  ///< what a path in the value is relative to
    bool overriding = false;       ///< from --set or a sweep, so that it displaces what it contradicts in the file

    /// "case.toml:12: model.gamma = -1"
    [[nodiscard]] std::string describe() const;

    /// Throws InputError with the description and the rule.
    [[noreturn]] void refuse(std::string_view rule) const;
};

using Settings = std::vector<Setting>;

/// The setting of `key`, or null.
const Setting* find(const Settings& settings, std::string_view key);

}  // namespace chhs
