// A folder of its own for each test of the readers, and a small valid case to vary.
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "case/case_file.hpp"
#include "chhs/errors.hpp"
#include "support/scratch.hpp"

namespace chhs::test {

/// Ten lines.
inline const std::string small_case = R"([grid]
cells = [4, 3]
size = [1.0, 0.75]

[model]
epsilon = 0.25

[time]
end = 1.0
step = 0.125
)";

/// The message of the InputError that `action` must throw.
template <class Action>
std::string refusal(const Action& action) {
    try {
        action();
    } catch (const InputError& error) {
        return error.what();
    }
    ADD_FAILURE() << "the input was accepted";
    return {};
}

inline std::string replaced(std::string text, const std::string& old, const std::string& by) {
    for (auto at = text.find(old); at != std::string::npos; at = text.find(old, at + by.size()))
        text.replace(at, old.size(), by);
    return text;
}

/// Latin-1 text as UTF-16 or UTF-32, with no byte-order mark.
inline std::string widened(const std::string& text, std::size_t unit_bytes, bool big_endian) {
    std::string bytes;
    const std::string zeros(unit_bytes - 1, '\0');
    for (const char c : text) bytes += big_endian ? zeros + c : c + zeros;
    return bytes;
}

class CaseFixture : public testing::Test {
protected:
    CaseFile open(const std::string& text, const std::vector<std::string>& overrides = {}) {
        return CaseFile(folder.write("case.toml", text), overrides);
    }

    Case load(const std::string& text, const std::vector<std::string>& overrides = {}) {
        return load_case(folder.write("case.toml", text), overrides);
    }

    std::string refused(const std::string& text, const std::vector<std::string>& overrides = {}) {
        return refusal([&] { open(text, overrides); });
    }

    Scratch folder;
};

}  // namespace chhs::test
