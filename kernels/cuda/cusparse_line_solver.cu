#include "kernels/cuda/cusparse_line_solver.cuh"

#include <climits>
#include <deque>
#include <optional>
#include <stdexcept>
#include <utility>

#include "kernels/cuda/axis_transform.cuh"
#include "kernels/cuda/for_each.cuh"

namespace chhs::cuda {
namespace {

/// The lines are diagonally dominant, so Thomas's algorithm needs no pivoting.
constexpr int thomas_algorithm = 0;

/// The lines of a slab. `ends` is a LineEnds in one array: low, high, constant.
struct Lines {
    Index modes;
    int layers;
    const double* decay;
    const double* growth;  ///< 1 / decay
    double* ends;

    __device__ double& constant(int layer) const { return ends[2 * modes + layer]; }
};

/// cuSPARSE may overwrite the diagonals, so they are written for each solve. Also saves the constant mode.
struct FillDiagonals {
    Lines lines;
    const double* field;
    double *lower, *diagonal, *upper;

    __device__ void operator()(Index cell) const {
        const int layer = cell / lines.modes;
        const Index mode = cell - layer * lines.modes;
        const bool first = layer == 0, last = layer == lines.layers - 1;
        lower[cell] = first ? 0 : -1;
        upper[cell] = last ? 0 : -1;
        diagonal[cell] = lines.growth[mode] + (first || last ? 0 : lines.decay[mode]);
        if (mode == 0) lines.constant(layer) = field[cell];
    }
};

struct SaveEnds {
    Lines lines;
    const double* field;

    __device__ void operator()(Index mode) const {
        lines.ends[mode] = field[mode];
        lines.ends[lines.modes + mode] = field[(lines.layers - 1) * lines.modes + mode];
    }
};

/// Adds the two decaying terms to a stretch of a line, where they still matter, or sets the constant mode.
struct CloseLines {
    static constexpr int stretch = 32;

    Lines lines;
    double* field;

    __device__ void operator()(Index item) const {
        const Index mode = item % lines.modes;
        const int first = item / lines.modes * stretch, count = min(stretch, lines.layers - first);
        if (mode == 0) {
            for (int layer = first; layer < first + count; ++layer) field[layer * lines.modes] = lines.constant(layer);
            return;
        }
        add_decaying(mode, lines.ends[mode], first, first, +1, count);
        add_decaying(mode, lines.ends[lines.modes + mode], lines.layers - first - count, first + count - 1, -1, count);
    }

    __device__ void add_decaying(Index mode, double amplitude, int distance, int layer, int step, int count) const {
        const double rho = lines.decay[mode];
        double left = 1;  // rho^distance, by squaring
        for (double power = rho; distance > 0; distance /= 2, power *= power) {
            if (distance % 2 == 1) left *= power;
        }
        for (; count > 0 && left > negligible_decay; --count, layer += step, left *= rho) {
            field[layer * lines.modes + mode] += amplitude * left;
        }
    }
};

class CusparseLineSolver final : public LineSolver {
public:
    CusparseLineSolver(Context& context, const Mesh& mesh, const std::vector<double>& decay)
        : context_(context), cells_(mesh.owned_cells()), field_bytes_(aligned(cells_ * sizeof(double))) {
        if (cells_ > INT_MAX)
            throw std::runtime_error("cuSPARSE counts in 32 bits: one GPU takes at most 2^31 - 1 cells");
        std::vector<double> growth(decay.size());
        std::transform(decay.begin(), decay.end(), growth.begin(), [](double rho) { return 1 / rho; });
        lines_ = {mesh.layer_cells(), mesh.owned.count(), context.upload(decay), context.upload(growth), nullptr};
        lines_.ends = reinterpret_cast<double*>(context.allocate(ends_bytes().size()));
        for (const int axis : axes_within_layers(mesh)) within_.emplace_back(context, layout_along(mesh, axis));
        if (mesh.ghosts == 0) across_.emplace(context, layout_along(mesh, layer_axis));

        cusparseHandle_t handle = nullptr;
        check(cusparseCreate(&handle), "starting cuSPARSE");
        sparse_.reset(handle);
        check(cusparseSetStream(handle, context.stream()), "starting cuSPARSE");
        const double* any = lines_.ends;  // the query reads no array
        check(cusparseDgtsvInterleavedBatch_bufferSizeExt(handle, thomas_algorithm, lines_.layers, any, any, any, any,
                                                          lines_.modes, &buffer_bytes_),
              "sizing cuSPARSE's buffer");
    }

    [[nodiscard]] std::size_t scratch_bytes() const override {
        std::size_t transforms = across_ ? across_->scratch_bytes() : 0;
        for (const AxisTransform& transform : within_) transforms = std::max(transforms, transform.scratch_bytes());
        return std::max(field_bytes_ + transforms, 3 * field_bytes_ + buffer_bytes_);
    }

    void solve_open(double* field, LineEnds& ends, std::byte* scratch) override {
        for (const AxisTransform& transform : within_) transform.forward(field, field, scratch);
        const auto diagonal = [&](int i) { return reinterpret_cast<double*>(scratch + i * field_bytes_); };
        for_each(context_, cells_, FillDiagonals{lines_, field, diagonal(0), diagonal(1), diagonal(2)});
        check(cusparseDgtsvInterleavedBatch(sparse_.get(), thomas_algorithm, lines_.layers, diagonal(0), diagonal(1),
                                            diagonal(2), field, lines_.modes, scratch + 3 * field_bytes_),
              "solving the pressure's lines");
        for_each(context_, lines_.modes, SaveEnds{lines_, field});
        context_.on_host(ends_bytes(), {}, [&](std::span<const std::byte> sent, auto /*received*/) {
            const auto* next = reinterpret_cast<const double*>(sent.data());
            for (std::vector<double>* part : {&ends.low, &ends.high, &ends.constant}) {
                std::copy_n(std::exchange(next, next + part->size()), part->size(), part->begin());
            }
        });
    }

    void close(double* field, const LineEnds& ends, const double* base, double scale, std::byte* scratch) override {
        context_.on_host({}, ends_bytes(), [&](auto /*sent*/, std::span<std::byte> received) {
            auto* next = reinterpret_cast<double*>(received.data());
            for (const std::vector<double>* part : {&ends.low, &ends.high, &ends.constant}) {
                next = std::copy(part->begin(), part->end(), next);
            }
        });
        const int stretches = (lines_.layers + CloseLines::stretch - 1) / CloseLines::stretch;
        for_each(context_, lines_.modes * stretches, CloseLines{lines_, field});
        if (within_.size() > 1) within_[1].inverse(field, scratch);
        within_[0].inverse(field, scratch, base, scale);
    }

    const double* modes_of(const double* field, bool across_layers, std::byte* scratch) override {
        auto* modes = reinterpret_cast<double*>(scratch);
        for (const AxisTransform& transform : within_) {
            transform.forward(std::exchange(field, modes), modes, scratch + field_bytes_);
        }
        if (across_layers) across_.value().forward(modes, modes, scratch + field_bytes_);
        return modes;
    }

private:
    [[nodiscard]] std::span<std::byte> ends_bytes() const {
        return {reinterpret_cast<std::byte*>(lines_.ends), (2 * lines_.modes + lines_.layers) * sizeof(double)};
    }

    Context& context_;
    Index cells_;
    std::size_t field_bytes_, buffer_bytes_ = 0;
    Lines lines_{};
    std::deque<AxisTransform> within_;
    std::optional<AxisTransform> across_;
    Owner<cusparseHandle_t, cusparseDestroy> sparse_;
};

}  // namespace

std::unique_ptr<LineSolver> make_cusparse_line_solver(Context& context, const Mesh& mesh,
                                                      const std::vector<double>& decay) {
    return std::make_unique<CusparseLineSolver>(context, mesh, decay);
}

}  // namespace chhs::cuda
