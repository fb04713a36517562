// Finds the GPUs, and tests that they can run a kernel.
#include <cuda_profiler_api.h>

#include "kernels/cuda/context.cuh"
#include "kernels/cuda/cuda_backend.hpp"

namespace chhs::cuda {
namespace {

/// Why a card cannot run this build; empty if it can.
std::string objection_to(int card) {
    constexpr int oldest_built = std::min({__CUDA_ARCH_LIST__}) / 10;
    const auto attribute = [&](cudaDeviceAttr which) {
        int value = 0;
        check(cudaDeviceGetAttribute(&value, which, card), "describing itself");
        return value;
    };
    const int architecture =
        10 * attribute(cudaDevAttrComputeCapabilityMajor) + attribute(cudaDevAttrComputeCapabilityMinor);
    if (architecture < oldest_built) {
        return "the GPU is an sm_" + std::to_string(architecture) + ", and this build needs sm_" +
               std::to_string(oldest_built) + " or later";
    }
    return attribute(cudaDevAttrComputeMode) == cudaComputeModeProhibited ? "the GPU is set not to compute" : "";
}

Cards without_cards(cudaError_t status) {
    cudaGetLastError();
    int driver = 0;
    cudaDriverGetVersion(&driver);
    if (driver == 0 || status == cudaErrorStubLibrary) return {{}, "there is no NVIDIA driver"};
    if (status == cudaErrorInsufficientDriver) return {{}, "the NVIDIA driver is older than this build's CUDA", true};
    return {{}, cudaGetErrorString(status), status != cudaErrorNoDevice};
}

/// It is built for the same architectures as every other kernel.
__global__ void do_nothing() {}

std::string explain(cudaError_t status) {
    switch (status) {
        case cudaErrorDevicesUnavailable:
            return "it is busy, or reserved for another process";
        case cudaErrorNoKernelImageForDevice:
        case cudaErrorUnsupportedPtxVersion:
        case cudaErrorJitCompilerNotFound:
        case cudaErrorJitCompilationDisabled:
        case cudaErrorInvalidPtx:
            return std::string("its driver cannot load this build's kernels (") + cudaGetErrorString(status) +
                   "); update the driver, or build in a new folder on this machine";
        default:
            return cudaGetErrorString(status);
    }
}

}  // namespace

bool is_built() { return true; }

Cards find_cards() {
    int count = 0;
    if (const cudaError_t status = cudaGetDeviceCount(&count); status != cudaSuccess) return without_cards(status);
    Cards cards{{}, "no CUDA device was found", count > 0};
    for (int card = 0; card < count; ++card) {
        cards.problem = objection_to(card);
        if (cards.problem.empty()) cards.suitable.push_back(card);
    }
    if (!cards.suitable.empty()) cards.problem.clear();
    return cards;
}

std::string try_card(int index) {
    cudaError_t status = cudaSetDevice(index);
    if (status == cudaSuccess) {
        cudaGetLastError();  // clears an earlier error, which may be another card's
        do_nothing<<<1, 1>>>();
        status = cudaGetLastError();
    }
    if (status == cudaSuccess) status = cudaStreamSynchronize(nullptr);
    cudaGetLastError();
    return status == cudaSuccess ? "" : explain(status);
}

Card open_card(int index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describing itself");
    Card card{properties.name};
    check(cudaSetDevice(index), "selecting it");
    check(cudaMemGetInfo(&card.free_bytes, &card.total_bytes), "reporting its memory");
    return card;
}

void set_profiling(bool on) { check(on ? cudaProfilerStart() : cudaProfilerStop(), "switching the profiler"); }

}  // namespace chhs::cuda
