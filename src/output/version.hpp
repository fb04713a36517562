// Which chhs this is.
#pragma once

namespace chhs {

const char* version();

/// The commit that was built, or "unknown" outside a git checkout.
const char* commit();

}  // namespace chhs
