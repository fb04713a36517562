#include "kernels/cuda/context.cuh"

#include <thrust/device_vector.h>

#include <deque>
#include <stdexcept>
#include <string>

namespace chhs::cuda {
namespace {

[[noreturn]] void fail(const char* what, const std::string& reason) {
    throw std::runtime_error(std::string("the GPU failed while ") + what + ": " + reason);
}

}  // namespace

void check(cudaError_t status, const char* what) {
    if (status != cudaSuccess) fail(what, cudaGetErrorString(status));
}

void check(cufftResult status, const char* what) {
    if (status == CUFFT_ALLOC_FAILED) fail(what, "out of memory");
    if (status != CUFFT_SUCCESS) fail(what, "cuFFT status " + std::to_string(status));
}

void check(cusparseStatus_t status, const char* what) {
    if (status != CUSPARSE_STATUS_SUCCESS) fail(what, cusparseGetErrorString(status));
}

struct Context::Arrays {
    std::deque<thrust::device_vector<std::uint64_t>> words;
};

Context::Context(int card) : card_(card), arrays_(std::make_unique<Arrays>()) {
    check(cudaSetDevice(card), "selecting it");
    cudaStream_t stream = nullptr;  // non-blocking, so that the simulations of a study overlap
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
    stream_.reset(stream);
    block_tallies_ = reinterpret_cast<Tally*>(allocate(most_blocks * sizeof(Tally)));
    tallies_ = upload(std::vector<Tallies>(1));
}

Context::~Context() {
    cudaSetDevice(card_);
    cudaStreamSynchronize(stream_.get());
}

cudaStream_t Context::stream() const {
    check(cudaSetDevice(card_), "selecting it");
    return stream_.get();
}

std::byte* Context::allocate(std::size_t bytes) {
    check(cudaSetDevice(card_), "selecting it");
    try {
        auto& words = arrays_->words.emplace_back(bytes / sizeof(std::uint64_t) + 1);
        check(cudaStreamSynchronize(nullptr), "clearing memory");  // Thrust zeroes it on the default stream
        return reinterpret_cast<std::byte*>(thrust::raw_pointer_cast(words.data()));
    } catch (const std::bad_alloc&) {
        fail("allocating", "no room for " + std::to_string(bytes / 1000000 + 1) + " MB more");
    }
}

std::span<std::byte> Context::Pinned::first(std::size_t bytes) {
    if (bytes > size) {
        void* larger = nullptr;
        check(cudaMallocHost(&larger, bytes), "allocating pinned memory");
        memory.reset(larger);
        size = bytes;
    }
    return {static_cast<std::byte*>(memory.get()), bytes};
}

void Context::on_host(std::span<const std::byte> sent, std::span<std::byte> received, const Backend::HostTask& task) {
    const std::span<std::byte> outgoing = outgoing_.first(sent.size());
    if (!sent.empty()) {
        check(cudaMemcpyAsync(outgoing.data(), sent.data(), sent.size(), cudaMemcpyDeviceToHost, stream()),
              "downloading");
    }
    if (!sent.empty() || uploading_) wait();
    const std::span<std::byte> incoming = incoming_.first(received.size());
    task(outgoing, incoming);
    if (received.empty()) return;
    check(cudaMemcpyAsync(received.data(), incoming.data(), incoming.size(), cudaMemcpyHostToDevice, stream()),
          "uploading");
    uploading_ = true;
}

void Context::wait() {
    check(cudaStreamSynchronize(stream()), "running its kernels");
    uploading_ = false;
}

}  // namespace chhs::cuda
