#include "kernels/cpu/fftw_line_solver.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "kernels/cpu/axis_transform.hpp"
#include "kernels/cpu/threads.hpp"

namespace chhs::cpu {
namespace {

/// Threads take modes in groups of this many, so that a mode has the same SIMD lane for any number of threads.
constexpr Index group = 32;

class FftwLineSolver final : public LineSolver {
public:
    FftwLineSolver(const Mesh& mesh, std::vector<double> decay, int threads)
        : mesh_(mesh),
          modes_(mesh.layer_cells()),
          layers_(mesh.owned.count()),
          threads_(threads_worth_using(threads, mesh.owned_cells())),
          decay_(std::move(decay)) {
        for (const int axis : axes_within_layers(mesh)) within_.emplace_back(layout_along(mesh, axis), threads);
    }

    [[nodiscard]] std::size_t scratch_bytes() const override { return mesh_.owned_cells() * sizeof(double); }

    [[nodiscard]] SourceField source(double* field, std::byte* /*scratch*/) const override { return {field}; }

    void solve_open(double* field, LineEnds& ends, std::byte* /*scratch*/) override {
        for (AxisTransform& transform : within_) transform.forward(field, field);
        for (Index layer = 0; layer < layers_; ++layer) ends.constant[layer] = field[layer * modes_];
        parallel_for(threads_, groups(), [&](int /*thread*/, Index first, Index end) {
            sweep_lines(field, first * group, std::min(end * group, modes_));
        });
        std::copy_n(field, modes_, ends.low.begin());
        std::copy_n(field + (layers_ - 1) * modes_, modes_, ends.high.begin());
    }

    void close(double* field, const LineEnds& ends, const double* base, double scale, std::byte* /*scratch*/) override {
        parallel_for(threads_, threads_, [&](int /*thread*/, Index first, Index end) {
            for (Index chunk = first; chunk < end; ++chunk) {  // interleaved: long waves cost the most
                for (Index mode = chunk * group; mode < modes_; mode += threads_ * group) {
                    add_decaying(field, modes_, ends.low, mode);
                    add_decaying(field + (layers_ - 1) * modes_, -modes_, ends.high, mode);
                }
            }
        });
        for (Index layer = 0; layer < layers_; ++layer) field[layer * modes_] = ends.constant[layer];
        if (within_.size() > 1) within_[1].inverse(field);
        within_[0].inverse(field, base, scale);
    }

    const double* modes_of(const double* field, bool across_layers, std::byte* scratch) override {
        auto* modes = reinterpret_cast<double*>(scratch);
        for (AxisTransform& transform : within_) transform.forward(std::exchange(field, modes), modes);
        if (across_layers) {
            if (!across_) across_.emplace(layout_along(mesh_, layer_axis), threads_);
            across_->forward(modes, modes);
        }
        return modes;
    }

private:
    [[nodiscard]] Index groups() const { return (modes_ + group - 1) / group; }

    /// The Thomas algorithm, vectorised across modes. On an infinite line every pivot but the last is 1 / rho, so none
    /// is stored.
    void sweep_lines(double* field, Index first, Index end) const {
        const double* rho = decay_.data();
        double* line = field;
        for (Index layer = 1; layer < layers_; ++layer) {
            const double* below = std::exchange(line, line + modes_);
#pragma omp simd
            for (Index k = first; k < end; ++k) line[k] += rho[k] * below[k];
        }
        for (Index k = first; k < end; ++k) line[k] *= rho[k] / ((1 - rho[k]) * (1 + rho[k]));
        for (Index layer = 1; layer < layers_; ++layer) {
            const double* above = std::exchange(line, line - modes_);
#pragma omp simd
            for (Index k = first; k < end; ++k) line[k] = rho[k] * (line[k] + above[k]);
        }
    }

    /// Adds amplitude * rho^j to a group of modes, in layers `step` values apart, until it is negligible.
    void add_decaying(double* end_layer, Index step, const std::vector<double>& amplitudes, Index first) const {
        const Index count = std::min(group, modes_ - first);
        const double* rho = decay_.data() + first;
        const double slowest = *std::max_element(rho, rho + count);
        std::array<double, group> term{};
        std::copy_n(amplitudes.data() + first, count, term.begin());
        double left = 1;
        for (Index layer = 0; layer < layers_ && left > negligible_decay; ++layer, left *= slowest) {
            double* line = end_layer + layer * step + first;
#pragma omp simd
            for (Index k = 0; k < count; ++k) {
                line[k] += term[k];
                term[k] *= rho[k];
            }
        }
    }

    Mesh mesh_;
    Index modes_, layers_;
    int threads_;
    std::vector<double> decay_;
    std::vector<AxisTransform> within_;
    std::optional<AxisTransform> across_;
};

}  // namespace

std::unique_ptr<LineSolver> make_fftw_line_solver(const Mesh& mesh, std::vector<double> decay, int threads) {
    return std::make_unique<FftwLineSolver>(mesh, std::move(decay), threads);
}

}  // namespace chhs::cpu
