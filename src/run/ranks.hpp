// Collective decisions of the ranks of a run: errors, and the division of the hardware.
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

/// This rank's GPUs. The ranks of a machine divide its GPUs among themselves, and share them if there are too few.
std::vector<int> share_of_gpus(const Communicator& ranks);

/// Resolves `wanted`, and warns of GPUs that do not work. With several ranks, each prefers its GPUs from
/// share_of_gpus(). Unless the threads are given, ranks divide the cores that they have in common. Collective.
Execution place(const Execution& wanted, Communicator& ranks);

}  // namespace chhs
