// What the ranks of a run settle among themselves.
#pragma once

#include <functional>

#include "chhs/simulation.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

/// Runs `work`, which must not communicate, and waits for all ranks. If it throws on any, all throw the error of the
/// lowest such rank. Collective.
void on_every_rank(Communicator& ranks, const std::function<void()>& work);

/// As on_every_rank(), but only rank 0 runs `work`.
void on_first_rank(Communicator& ranks, const std::function<void()>& work);

/// Resolves `wanted`. Of several ranks, each takes the GPU of its local rank and, unless the threads are given, its
/// share of the cores that it may use. Collective.
Execution place(const Execution& wanted, Communicator& ranks);

}  // namespace chhs
