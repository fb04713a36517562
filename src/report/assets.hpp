// The files of assets/, which the build turns into text.
#pragma once

#include <string_view>

namespace chhs {

extern const std::string_view page_style;
extern const std::string_view page_script;

}  // namespace chhs
