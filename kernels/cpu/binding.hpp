// Thread affinity. Under OMP_PROC_BIND, OpenMP binds the main thread to the first of its places. Every other thread
// inherits that one place, and every team starts there. That suits one simulation, but not threads that run beside it.
#pragma once

namespace chhs::cpu {

/// From now on this thread, and the teams that it starts in parallel_for(), may run on any of OpenMP's places.
/// Where OpenMP binds no thread, it does nothing.
void unbind_thread();

/// Whether unbind_thread() has changed this thread's affinity.
bool is_unbound();

}  // namespace chhs::cpu
