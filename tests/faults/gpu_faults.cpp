// Gives the card numbered FAULTY_GPU, or else every card, the FAULT:
//
//     busy       it is another process's, in exclusive mode
//     driver     its driver cannot compile the PTX
//     crash      its first graph leaves a sticky error
//     begin, record, end, instantiate     a capture fails at that point
#include <cuda_runtime_api.h>

#include <atomic>
#include <string>

#include "faults/interpose.hpp"

namespace {

using chhs::test::setting;

thread_local int current_card = 0;
thread_local bool capturing = false;
std::atomic<bool> crashed = false;

bool has(std::string_view fault, int card = current_card) {
    const std::string_view faulty = setting("FAULTY_GPU");
    return setting("FAULT") == fault && (faulty.empty() || faulty == std::to_string(card));
}

cudaError_t unless_crashed(cudaError_t status) { return has("crash") && crashed ? cudaErrorIllegalAddress : status; }

}  // namespace

cudaError_t cudaSetDevice(int card) {
    if (has("busy", card)) return cudaErrorDevicesUnavailable;
    current_card = card;
    return CHHS_REAL(cudaSetDevice)(card);
}

cudaError_t cudaGetLastError() {
    const cudaError_t status = CHHS_REAL(cudaGetLastError)();
    if (has("driver")) return cudaErrorUnsupportedPtxVersion;
    return has("record") && capturing ? cudaErrorStreamCaptureUnsupported : unless_crashed(status);
}

cudaError_t cudaFree(void* memory) { return unless_crashed(CHHS_REAL(cudaFree)(memory)); }

cudaError_t cudaFreeHost(void* memory) { return unless_crashed(CHHS_REAL(cudaFreeHost)(memory)); }

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return unless_crashed(CHHS_REAL(cudaStreamSynchronize)(stream));
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream) {
    if (has("crash")) crashed = true;
    return CHHS_REAL(cudaGraphLaunch)(graph, stream);
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode mode) {
    if (has("begin")) return cudaErrorStreamCaptureUnsupported;
    capturing = true;
    return CHHS_REAL(cudaStreamBeginCapture)(stream, mode);
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
    capturing = false;
    const cudaError_t status = CHHS_REAL(cudaStreamEndCapture)(stream, graph);
    if (!has("end")) return status;
    cudaGraphDestroy(*graph);
    *graph = nullptr;
    return cudaErrorStreamCaptureInvalidated;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* ready, cudaGraph_t graph, unsigned long long flags) {
    return has("instantiate") ? cudaErrorMemoryAllocation
                              : CHHS_REAL(cudaGraphInstantiateWithFlags)(ready, graph, flags);
}
