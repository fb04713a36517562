// The keys of a case file: for each, its rule and its place in a Case.
#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "case/setting.hpp"
#include "chhs/case.hpp"

namespace chhs {

struct Key {
    std::string_view name;

    /// Stores a setting in a case that holds the keys before this one. Throws InputError if it breaks the rule.
    std::function<void(const Setting&, Case&)> read;

    /// The value that a case holds, or nothing if it does not use this key.
    std::function<std::optional<Value>(const Case&)> write;

    bool required = false;
};

/// In the order of a case file.
const std::vector<Key>& keys();

/// The key that a setting names. Throws InputError, with advice, if there is none.
const Key& key_of(const Setting& setting);

/// "model" and "gamma" of "model.gamma".
inline std::string_view table_of(std::string_view key) { return key.substr(0, key.find('.')); }
inline std::string_view leaf_of(std::string_view key) { return key.substr(key.rfind('.') + 1); }

/// Whether two different keys are alternatives, of which a case takes one.
bool are_alternatives(std::string_view a, std::string_view b);

}  // namespace chhs
