// The back end that runs on the host's cores. Its results are bitwise identical for any number of threads.
#pragma once

#include "kernels/backend.hpp"

namespace chhs::cpu {

inline constexpr BackendTraits traits{.sweeps_per_pass = 3,
                                      .smooths_in_place = true,
                                      .runs_whole_solves = false,
                                      .line_scratch_bytes = sizeof(double),
                                      .bytes_per_layer_cell = 200};

std::unique_ptr<Backend> make_backend(int threads);

}  // namespace chhs::cpu
