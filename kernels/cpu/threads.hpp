// How the CPU back end divides work among threads.
#pragma once

#include <omp.h>

#include <algorithm>

#include "kernels/cpu/binding.hpp"
#include "kernels/cpu/crowding.hpp"
#include "kernels/mesh.hpp"

#ifdef __SSE__
#include <pmmintrin.h>
#endif

namespace chhs::cpu {

/// While it lives, this thread treats subnormal numbers as zero. Corrections decay into that range far from the
/// interfaces, where x86 arithmetic is many times slower.
class FlushSubnormals {
#ifdef __SSE__
public:
    FlushSubnormals() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON); }
    FlushSubnormals(const FlushSubnormals&) = delete;
    FlushSubnormals& operator=(const FlushSubnormals&) = delete;
    ~FlushSubnormals() { _mm_setcsr(saved_); }

private:
    unsigned saved_ = _mm_getcsr();
#endif
};

/// As many of `threads` as have enough cells to pay for waking them.
inline int threads_worth_using(int threads, Index cells) {
    constexpr Index cells_per_thread = 2048;
    return static_cast<int>(std::clamp<Index>(cells / cells_per_thread, 1, threads));
}

/// Calls `work(thread, first, end)` in parallel, on contiguous ranges of the items [0, count).
template <class Work>
void parallel_for(int threads, Index count, const Work& work) {
    const auto run = [&](int thread, int team) {
        [[maybe_unused]] const FlushSubnormals flush;
        const Index first = count * thread / team, end = count * (thread + 1) / team;
        if (first < end) work(thread, first, end);
    };
    threads = count <= 1 ? 1 : uncrowded(threads);
    if (threads == 1) return run(0, 1);
    const bool unbound = is_unbound();
#pragma omp parallel num_threads(threads)
    {
        if (unbound) unbind_thread();  // OpenMP may bind the threads again whenever it forms a team
        run(omp_get_thread_num(), omp_get_num_threads());
    }
}

}  // namespace chhs::cpu
