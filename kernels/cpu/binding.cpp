#include "kernels/cpu/binding.hpp"

#include <omp.h>
#include <sched.h>

#include <vector>

namespace chhs::cpu {
namespace {

thread_local bool unbound = false;

cpu_set_t cores_of_all_places() {
    cpu_set_t all{};
    for (int place = 0; place < omp_get_num_places(); ++place) {
        std::vector<int> cores(omp_get_place_num_procs(place));
        omp_get_place_proc_ids(place, cores.data());
        for (const int core : cores) CPU_SET(core, &all);
    }
    return all;
}

}  // namespace

void unbind_thread() {
    if (omp_get_proc_bind() == omp_proc_bind_false) return;
    static const cpu_set_t cores = cores_of_all_places();
    unbound = ::sched_setaffinity(0, sizeof cores, &cores) == 0;
}

bool is_unbound() { return unbound; }

}  // namespace chhs::cpu
