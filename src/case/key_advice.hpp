// What to tell a person who gives a key that does not exist.
#pragma once

#include <string>
#include <string_view>

namespace chhs {

/// The key that `typed` is a misspelling of, as a question. If it is near to none, the keys of its table, or the
/// tables.
std::string advice_on_unknown_key(std::string_view typed);

}  // namespace chhs
