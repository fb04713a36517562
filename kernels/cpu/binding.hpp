// Under OMP_PROC_BIND, OpenMP binds the first thread of the process to the first of its places. Every other thread
// inherits that one place, and every team starts there. That suits one simulation, but nothing that runs beside it.
#pragma once

namespace chhs::cpu {

/// From now on this thread, and the teams that it starts in share_out(), may run on any of OpenMP's places.
/// Where OpenMP binds no thread, it does nothing.
void unbind_thread();

/// Whether unbind_thread() has had to free this thread.
bool is_unbound();

}  // namespace chhs::cpu
