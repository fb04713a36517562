#include "kernels/cuda/context.cuh"

#include <stdexcept>
#include <string>

namespace chhs::cuda {
namespace {

template <class Error = std::runtime_error>
[[noreturn]] void fail(const char* what, const std::string& reason) {
    throw Error(std::string("the GPU failed while ") + what + ": " + reason);
}

}  // namespace

void check(cudaError_t status, const char* what) {
    if (status == cudaSuccess) return;
    cudaGetLastError();  // clears it, or this thread's next launch on any card would report it
    if (status == cudaErrorMemoryAllocation) fail<OutOfMemory>(what, cudaGetErrorString(status));
    fail(what, cudaGetErrorString(status));
}

void check(cufftResult status, const char* what) {
    if (status == CUFFT_ALLOC_FAILED) fail(what, "out of memory");
    if (status != CUFFT_SUCCESS) fail(what, "cuFFT status " + std::to_string(status));
}

void check(cusparseStatus_t status, const char* what) {
    if (status != CUSPARSE_STATUS_SUCCESS) fail(what, cusparseGetErrorString(status));
}

Context::Context(int card) : card_(card) {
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
    const std::size_t size = std::max<std::size_t>(bytes, 1);
    void* memory = nullptr;
    check(cudaMalloc(&memory, size), ("allocating " + std::to_string(size / 1000000 + 1) + " MB more").c_str());
    arrays_.emplace_back(memory);
    check(cudaMemsetAsync(memory, 0, size, stream()), "clearing memory");
    return static_cast<std::byte*>(memory);
}

void Context::release(void* memory) {
    wait();
    discard(memory);
}

void Context::discard(const void* memory) noexcept {
    std::erase_if(arrays_, [&](const auto& array) { return array.get() == memory; });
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
