// Finds the cards.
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

}  // namespace

bool is_built() { return true; }

std::vector<int> usable_cards(std::string& problem) {
    int count = 0;
    if (const cudaError_t status = cudaGetDeviceCount(&count); status != cudaSuccess) {
        problem = status == cudaErrorInsufficientDriver
                      ? "there is no NVIDIA driver, or it is older than this build's CUDA"
                      : cudaGetErrorString(status);
        return {};
    }
    problem = "no CUDA device was found";
    std::vector<int> cards;
    for (int card = 0; card < count; ++card) {
        problem = objection_to(card);
        if (problem.empty()) cards.push_back(card);
    }
    if (!cards.empty()) problem.clear();
    return cards;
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
