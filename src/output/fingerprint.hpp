// Tells whether the files of a case still give the values that a run was made with.
#pragma once

#include <optional>

#include "chhs/case.hpp"

namespace chhs {

/// Each is a sum over the cells, with pseudo-random weights, of the values as they were read from a file. Like a hash,
/// it changes if a value changes or two are swapped. Unlike a hash, it tolerates the round-off of another build.
struct Fingerprints {
    std::optional<double> start{};         ///< of phi before the noise
    std::optional<double> permeability{};  ///< of its logarithm

    bool operator==(const Fingerprints&) const = default;
};

/// Nothing if the case has no such file. They read all of it, and throw InputError if it cannot be used.
std::optional<double> start_fingerprint(const Case& setup);
std::optional<double> permeability_fingerprint(const Case& setup);

/// Whether both are known, and differ by more than the round-off on this grid.
bool differ(const std::optional<double>& one, const std::optional<double>& other, const Grid& grid);

}  // namespace chhs
