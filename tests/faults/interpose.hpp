// For a preloaded library whose functions stand in front of those of the same name.
#pragma once

#include <dlfcn.h>

#include <cstdlib>
#include <string_view>

/// The function that the program would have called.
#define CHHS_REAL(function) reinterpret_cast<decltype(&(function))>(::dlsym(RTLD_NEXT, #function))

namespace chhs::test {

inline std::string_view setting(const char* variable) {
    const char* value = std::getenv(variable);
    return value == nullptr ? "" : value;
}

}  // namespace chhs::test
