// The errors that chhs throws. Any other std::exception is a fault of the machine: disk, memory or device.
#pragma once

#include <stdexcept>

namespace chhs {

/// A case, a start field or an argument breaks a rule. The message names the cause.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A step could not be solved, or gave a value that is not finite. The state before that step is kept.
class NumericalError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace chhs
