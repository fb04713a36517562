// Host memory that suits vector loops.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

namespace chhs::cpu {

struct Free {
    void operator()(void* memory) const { std::free(memory); }
};

template <class T>
using Array = std::unique_ptr<T[], Free>;

/// A vector loop may load so many bytes beyond the end of an array, and ignore them.
inline constexpr std::size_t overrun = 1024;

/// Not initialised. Large arrays use huge pages, which reduce TLB misses when a loop reads many rows at once.
template <class T>
Array<T> make_array(std::size_t count) {
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    const std::size_t bytes = count * sizeof(T), alignment = bytes >= 2 * huge_page ? huge_page : 256;
    void* memory = nullptr;
    if (posix_memalign(&memory, alignment, bytes + overrun) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(memory, bytes, MADV_HUGEPAGE);  // only a hint, so its failure is harmless
#endif
    return Array<T>(static_cast<T*>(memory));
}

}  // namespace chhs::cpu
