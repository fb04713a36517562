#include "kernels/cpu/cpu_backend.hpp"

#include <algorithm>
#include <chrono>
#include <map>
#include <utility>

#include "kernels/cpu/block_runner.hpp"
#include "kernels/cpu/fftw_line_solver.hpp"
#include "kernels/cpu/memory.hpp"
#include "kernels/cpu/operator_runner.hpp"
#include "kernels/cpu/threads.hpp"
#include "kernels/cpu/window_smoother.hpp"

namespace chhs::cpu {
namespace {

class CpuBackend final : public Backend {
public:
    explicit CpuBackend(int threads) : threads_(threads), operators_(threads) {}

    std::byte* allocate(std::size_t bytes) override {
        // Arrays that all start on a huge page would map to the same cache sets, and cause conflict misses.
        const std::size_t stagger = allocations_++ % 32 * 17 * 256;
        Array<std::byte> array = make_array<std::byte>(bytes + stagger);
        std::byte* memory = array.get() + stagger;
        arrays_[memory] = std::move(array);
        // NUMA first touch: a page is placed on the memory node of the thread that first writes it.
        parallel_for(
            threads_worth_using(threads_, bytes / sizeof(double)), bytes,
            [&](int /*thread*/, Index first, Index end) { std::fill(memory + first, memory + end, std::byte{}); });
        return memory;
    }

    void release(void* memory) override { arrays_.erase(memory); }

    void on_host(std::span<const std::byte> sent, std::span<std::byte> received, const HostTask& task) override {
        task(sent, received);
    }

    void download(const double* from, Index width, Index rows, Index pitch, double* to) override {
        for (Index row = 0; row < rows; ++row) std::copy_n(from + row * pitch, width, to + row * width);
    }

    void apply(const Operator& op, const Mesh& mesh, Layers layers) override {
        operators_.apply(op, mesh, layers, tallies_);
    }

    void apply(const Operator& op, const BlockLayout& layout) override {
        apply_on_blocks(op, layout, threads_, tallies_);
    }

    void apply(const BlockTask& task, const BlockLayout& layout, Cells cells) override {
        apply_on_blocks(task, layout, cells, threads_, tallies_);
    }

    Tallies tallies() override { return tallies_; }

    std::unique_ptr<Smoother> make_smoother(std::vector<Level<float>> levels) override {
        return make_window_smoother(levels, threads_, tallies_[Slot::smooth]);
    }

    std::unique_ptr<Smoother> make_smoother(std::vector<Level<double>> levels) override {
        return make_window_smoother(levels, threads_, tallies_[Slot::smooth]);
    }

    std::unique_ptr<LineSolver> make_line_solver(const Mesh& mesh, std::span<const ModeLine> lines) override {
        std::vector<double> decay(lines.size());
        std::ranges::transform(lines, decay.begin(), &ModeLine::rho);
        return make_fftw_line_solver(mesh, std::move(decay), threads_);
    }

    void begin(Activity activity) override {
        const auto now = std::chrono::steady_clock::now();
        const std::chrono::duration<double> spent = now - std::exchange(since_, now);
        seconds_[static_cast<int>(std::exchange(activity_, activity))] += spent.count();
    }

    ActivitySeconds seconds() override { return seconds_; }

private:
    int threads_;
    OperatorRunner operators_;
    std::map<void*, Array<std::byte>> arrays_;
    std::size_t allocations_ = 0;
    Tallies tallies_;
    Activity activity_ = Activity::idle;
    std::chrono::steady_clock::time_point since_ = std::chrono::steady_clock::now();
    ActivitySeconds seconds_{};
};

}  // namespace

std::unique_ptr<Backend> make_backend(int threads) { return std::make_unique<CpuBackend>(threads); }

}  // namespace chhs::cpu
