// Following the advice of a message.
#pragma once

#include <stdexcept>
#include <string>

namespace chhs::test {

/// The arguments of the last command that `messages` advise, as in "...: chhs resume a".
inline std::string advised(const std::string& messages) {
    constexpr std::string_view start = ": chhs ";
    const auto at = messages.rfind(start);
    if (at == std::string::npos) throw std::runtime_error("no command is advised in: " + messages);
    return messages.substr(at + start.size(), messages.find('\n', at) - at - start.size());
}

}  // namespace chhs::test
