// What the ranks of a run settle among themselves.
#pragma once

#include <functional>
#include <vector>

#include "chhs/simulation.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

/// Runs `work`, which must not communicate, and waits for all ranks. If it throws on any, all throw the error of the
/// lowest such rank. Collective.
void on_every_rank(Communicator& ranks, const std::function<void()>& work);

/// As on_every_rank(), but only rank 0 runs `work`.
void on_first_rank(Communicator& ranks, const std::function<void()>& work);

/// The ranks of a machine deal out its GPUs among themselves, and share them if there are too few.
std::vector<int> share_of_gpus(const Communicator& ranks);

/// Resolves `wanted`, and warns of GPUs that do not work. Of several ranks, each prefers the GPUs of its share and,
/// unless the threads are given, takes its share of the cores that it may use. Collective.
Execution place(const Execution& wanted, Communicator& ranks);

}  // namespace chhs
