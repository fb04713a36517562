#include "kernels/cuda/graph.cuh"

#include <stdexcept>

namespace chhs::cuda {
namespace {

/// A stream stays in capture, even after an error, until that is ended.
class Capture {
public:
    explicit Capture(cudaStream_t stream) : stream_(stream) {
        // Relaxed, because other threads of a study allocate and wait meanwhile, on streams of their own.
        check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeRelaxed), "recording a graph");
    }
    Capture(const Capture&) = delete;
    Capture& operator=(const Capture&) = delete;
    ~Capture() {
        if (!ended_) end();
    }

    Graph finish() {
        check(end(), "recording a graph");
        cudaGraphExec_t graph = nullptr;
        check(cudaGraphInstantiateWithFlags(&graph, captured_.get(), 0), "preparing a graph");
        return Graph(graph);
    }

private:
    cudaError_t end() {
        cudaGraph_t captured = nullptr;
        const cudaError_t status = cudaStreamEndCapture(stream_, &captured);
        captured_.reset(captured);
        ended_ = true;
        return status;
    }

    cudaStream_t stream_;
    Owner<cudaGraph_t, cudaGraphDestroy> captured_;
    bool ended_ = false;
};

}  // namespace

Graph capture(const Context& context, const std::function<void()>& queue) {
    try {
        Capture recording(context.stream());
        queue();
        return recording.finish();
    } catch (const std::runtime_error&) {
        cudaGetLastError();  // clears the error from ending a failed capture
        return nullptr;
    }
}

}  // namespace chhs::cuda
