// Any --set is either refused with an InputError, or gives a case whose written keys read back as the same case.
#include <cstdlib>

#include "case/keys.hpp"
#include "case/resolve.hpp"
#include "case/syntax.hpp"
#include "chhs/errors.hpp"

namespace {

chhs::Case with_override(const std::string& text) {
    chhs::Settings settings{chhs::parse_override(text)};
    key_of(settings.front());
    static const chhs::Case base{{{4, 3}, {1, 1}, {2, chhs::Boundary::wall}}, {.epsilon = 1}, {}, {1, 1}, {}, {}};
    for (const auto& setting : settings_of(base)) {
        if (key_of(setting).required && setting.key != settings.front().key) settings.push_back(setting);
    }
    return resolve_settings(settings, "fuzz");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    chhs::Case setup;
    try {
        setup = with_override({data, data + size});
    } catch (const chhs::InputError&) {
        return 0;
    }
    chhs::Settings again;
    for (const auto& setting : settings_of(setup))
        again.push_back(chhs::parse_override(setting.key + '=' + to_text(setting.value)));
    if (resolve_settings(again, "fuzz") != setup) std::abort();
    return 0;
}
