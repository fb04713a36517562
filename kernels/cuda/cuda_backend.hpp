// The back end that runs on an NVIDIA GPU. This header needs no CUDA toolkit.
#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace chhs::cuda {

/// A 3D tile has no room in shared memory for the margin of more than one sweep. The scratch is three diagonals and
/// cuSPARSE's buffer.
constexpr BackendTraits traits(int dims) {
    return {.sweeps_per_pass = dims == 2 ? 3 : 1, .line_scratch_bytes = 56, .bytes_per_layer_cell = 24};
}

struct Card {
    int index = 0;
    std::string name;
    std::size_t total_bytes = 0;
    std::size_t free_bytes = 0;
};

bool is_built();

/// The cards that can run this build's kernels. If there is none, `problem` says why.
std::vector<Card> usable_cards(std::string& problem);

std::unique_ptr<Backend> make_backend(int card);

/// Tells a profiler, if one is attached, to count only the work between a start and a stop.
void set_profiling(bool on);

}  // namespace chhs::cuda
