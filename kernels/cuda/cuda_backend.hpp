// The back end that runs on an NVIDIA GPU. This header needs no CUDA toolkit.
#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace chhs::cuda {

/// A 3D tile has room in shared memory for the halo of only one sweep. The scratch is three diagonals and cuSPARSE's
/// buffer.
constexpr BackendTraits traits(int dims) {
    return {.sweeps_per_pass = dims == 2 ? 3 : 1,
            .smooths_in_place = false,
            .runs_whole_solves = true,
            .line_scratch_bytes = 57,
            .bytes_per_layer_cell = 300};
}

struct Card {
    std::string name;
    std::size_t total_bytes = 0;
    std::size_t free_bytes = 0;
};

struct Cards {
    std::vector<int> suitable;  ///< those that this build was made for
    std::string problem;        ///< why there is none
    bool installed = false;     ///< whether there seems to be any card at all
};

bool is_built();

/// It creates no context, which would take memory on cards that belong to other ranks.
Cards find_cards();

/// Starts a card and runs a kernel on it. Returns why that failed, or nothing.
std::string try_card(int index);

Card open_card(int index);

std::unique_ptr<Backend> make_backend(int card);

/// Tells a profiler, if one is attached, to count only the work between a start and a stop.
void set_profiling(bool on);

}  // namespace chhs::cuda
