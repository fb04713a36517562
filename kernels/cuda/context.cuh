// A card, a stream on it, and the memory and handles that go with them.
#pragma once

#include <cuda_runtime.h>
#include <cufft.h>
#include <cusparse.h>

#include <algorithm>
#include <memory>
#include <type_traits>
#include <vector>

#include "kernels/backend.hpp"

namespace chhs::cuda {

/// Each throws std::runtime_error, naming `what`, unless the status is success.
void check(cudaError_t status, const char* what);
void check(cufftResult status, const char* what);
void check(cusparseStatus_t status, const char* what);

/// The deleter of a handle. It ignores a failure to release, which only follows an error that is already being
/// reported.
template <class Handle, auto Release>
struct Releaser {
    void operator()(Handle handle) const { Release(handle); }
};
template <class Handle, auto Release>
using Owner = std::unique_ptr<std::remove_pointer_t<Handle>, Releaser<Handle, Release>>;

/// Most kernels use a grid-stride loop, and then need no more blocks than this, whatever the size of the grid.
inline constexpr Index most_blocks = 16384;

/// The blocks per multiprocessor for an occupancy of over a third on any card. That leaves a thread 80 registers.
constexpr int blocks_to_fill(int threads) { return 768 / threads; }

/// ceil(extent / step).
constexpr int cover(int extent, int step) { return (extent + step - 1) / step; }

inline int blocks_for(Index items, int per_block) {
    return static_cast<int>(std::clamp<Index>((items + per_block - 1) / per_block, 1, most_blocks));
}

class Context {
public:
    explicit Context(int card);
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context();

    /// Also makes the card current, since the calling thread may have used another.
    [[nodiscard]] cudaStream_t stream() const;

    /// As Backend::allocate() and release().
    std::byte* allocate(std::size_t bytes);
    void release(void* memory);

    /// The same for a destructor: it reports no error of the work that is queued.
    void discard(const void* memory) noexcept;

    template <class T>
    T* upload(const std::vector<T>& values) {
        const auto bytes = std::as_bytes(std::span(values));
        std::byte* memory = allocate(bytes.size());
        on_host({}, {memory, bytes.size()},
                [&](auto, std::span<std::byte> to) { std::copy(bytes.begin(), bytes.end(), to.begin()); });
        return reinterpret_cast<T*>(memory);
    }

    /// As Backend::on_host(), through pinned memory.
    void on_host(std::span<const std::byte> sent, std::span<std::byte> received, const Backend::HostTask& task);

    void wait();

    /// Room for the partial result of a reduction from each block of a launch.
    [[nodiscard]] Tally* block_tallies() const { return block_tallies_; }
    [[nodiscard]] Tallies* tallies() const { return tallies_; }

private:
    struct Pinned {
        Owner<void*, cudaFreeHost> memory;
        std::size_t size = 0;

        std::span<std::byte> first(std::size_t bytes);
    };

    int card_;
    Owner<cudaStream_t, cudaStreamDestroy> stream_;
    std::vector<Owner<void*, cudaFree>> arrays_;
    Pinned outgoing_, incoming_;
    bool uploading_ = false;  // whether a copy from `incoming_` may still be queued
    Tally* block_tallies_;
    Tallies* tallies_;
};

/// Queues a kernel and checks the launch.
template <class... Parameters, class... Arguments>
void launch(const Context& context, void (*kernel)(Parameters...), int blocks, int threads, Arguments... arguments) {
    kernel<<<blocks, threads, 0, context.stream()>>>(arguments...);
    check(cudaGetLastError(), "launching a kernel");
}

}  // namespace chhs::cuda
