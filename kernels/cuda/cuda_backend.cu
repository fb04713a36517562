#include "kernels/cuda/cuda_backend.hpp"

#include <cstring>

#include "kernels/cuda/block_runner.cuh"
#include "kernels/cuda/cusparse_line_solver.cuh"
#include "kernels/cuda/operator_runner.cuh"
#include "kernels/cuda/tile_smoother.cuh"

namespace chhs::cuda {
namespace {

/// Times activities by events in the stream. They are read only after the host has synchronised for another reason.
class ActivityClock {
public:
    void begin(Activity activity, cudaStream_t stream) {
        if (used_ == marks_.size()) {
            cudaEvent_t event = nullptr;
            check(cudaEventCreate(&event), "creating an event");
            marks_.push_back({Event(event), activity});
        }
        marks_[used_].activity = activity;
        check(cudaEventRecord(marks_[used_++].event.get(), stream), "recording an event");
    }

    /// Call it when the stream is idle.
    void read() {
        if (used_ < 2) return;
        for (std::size_t i = 0; i + 1 < used_; ++i) {
            float milliseconds = 0;
            check(cudaEventElapsedTime(&milliseconds, marks_[i].event.get(), marks_[i + 1].event.get()),
                  "reading events");
            seconds_[static_cast<int>(marks_[i].activity)] += 1e-3 * milliseconds;
        }
        std::swap(marks_[0], marks_[used_ - 1]);
        used_ = 1;
    }

    [[nodiscard]] const ActivitySeconds& seconds() const { return seconds_; }

private:
    using Event = Owner<cudaEvent_t, cudaEventDestroy>;
    struct Mark {
        Event event;
        Activity activity;
    };

    std::vector<Mark> marks_;
    std::size_t used_ = 0;
    ActivitySeconds seconds_{};
};

class CudaBackend final : public Backend {
public:
    explicit CudaBackend(int card) : context_(card) {}

    std::byte* allocate(std::size_t bytes) override { return context_.allocate(bytes); }
    void release(void* memory) override { context_.release(memory); }

    void on_host(std::span<const std::byte> sent, std::span<std::byte> received, const HostTask& task) override {
        context_.on_host(sent, received, task);
    }

    void download(const double* from, Index width, Index rows, Index pitch, double* to) override {
        const std::size_t bytes = width * sizeof(double);
        check(width == pitch  // a pitch is limited to 2 GB
                  ? cudaMemcpyAsync(to, from, bytes * rows, cudaMemcpyDeviceToHost, context_.stream())
                  : cudaMemcpy2DAsync(to, bytes, from, pitch * sizeof(double), bytes, rows, cudaMemcpyDeviceToHost,
                                      context_.stream()),
              "downloading");
        context_.wait();
    }

    void apply(const Operator& op, const Mesh& mesh, Layers layers) override {
        apply_operator(context_, op, mesh, layers);
    }

    void apply(const Operator& op, const BlockLayout& layout) override { apply_on_blocks(context_, op, layout); }

    void apply(const BlockTask& task, const BlockLayout& layout, Cells cells) override {
        apply_on_blocks(context_, task, layout, cells);
    }

    Tallies tallies() override {
        Tallies result;
        context_.on_host(std::as_bytes(std::span(context_.tallies(), 1)), {},
                         [&](auto sent, auto /*received*/) { std::memcpy(&result, sent.data(), sizeof result); });
        clock_.read();
        return result;
    }

    std::unique_ptr<Smoother> make_smoother(std::vector<Level<float>> levels) override {
        return make_tile_smoother(context_, std::move(levels));
    }

    std::unique_ptr<Smoother> make_smoother(std::vector<Level<double>> levels) override {
        return make_tile_smoother(context_, std::move(levels));
    }

    std::unique_ptr<LineSolver> make_line_solver(const Mesh& mesh, std::span<const ModeLine> lines) override {
        return make_cusparse_line_solver(context_, mesh, {lines.begin(), lines.end()});
    }

    void begin(Activity activity) override { clock_.begin(activity, context_.stream()); }

    ActivitySeconds seconds() override { return clock_.seconds(); }

private:
    Context context_;
    ActivityClock clock_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(int card) { return std::make_unique<CudaBackend>(card); }

}  // namespace chhs::cuda
