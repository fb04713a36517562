#include "kernels/cuda/cusparse_line_solver.cuh"

#include <climits>
#include <deque>
#include <optional>
#include <stdexcept>
#include <utility>

#include "kernels/cuda/axis_transform.cuh"
#include "kernels/cuda/whole_lines.cuh"

namespace chhs::cuda {
namespace {

/// The lines are diagonally dominant, so Thomas's algorithm needs no pivoting.
constexpr int thomas_algorithm = 0;

struct Gather {
    const double* field;
    FftValues values;

    __device__ void operator()(unsigned cell) const { values(cell, field[cell]); }
};

struct AddToBase {
    FftValues values;
    const double* base;
    double scale;
    double* field;

    __device__ void operator()(unsigned cell) const { field[cell] = base[cell] + scale * values(cell); }
};

struct ToField {
    double* field;

    __device__ void operator()(unsigned cell, double value) const { field[cell] = value; }
};

Stretches stretches_of(Context& context, const Mesh& mesh, const std::vector<ModeLine>& mode_lines) {
    const unsigned modes = mode_lines.size(), layers = mesh.owned.count();
    Stretches lines{};
    lines.modes = modes;
    lines.layers = layers;
    lines.whole = Stretches::whole_among(layers);
    const std::size_t longest = std::max<unsigned>(lines.whole > 0 ? Stretches::length : 2, lines.rest());
    std::vector<double> powers(longest * modes, 1.0), growth(modes);
    for (std::size_t i = modes; i < powers.size(); ++i) powers[i] = powers[i - modes] * mode_lines[i % modes].rho;
    std::ranges::transform(mode_lines, growth.begin(), [](const ModeLine& line) { return 1 / line.rho; });
    const auto doubles = [&](std::size_t count) {
        return reinterpret_cast<double*>(context.allocate(count * sizeof(double)));
    };
    lines.powers = context.upload(powers);
    lines.growth = context.upload(growth);
    for (double*& amplitudes : lines.amplitudes) amplitudes = doubles(std::size_t{lines.count()} * modes);
    lines.ends = doubles(std::size_t{2} * modes + layers);
    return lines;
}

// The scratch holds the three diagonals, and then the transforms' or cuSPARSE's memory.
class CusparseLineSolver final : public LineSolver {
public:
    CusparseLineSolver(Context& context, const Mesh& mesh, const std::vector<ModeLine>& mode_lines)
        : context_(context), cells_(mesh.owned_cells()), field_bytes_(aligned(cells_ * sizeof(double))) {
        if (cells_ > INT_MAX)
            throw std::runtime_error("cuSPARSE counts in 32 bits: one GPU takes at most 2^31 - 1 cells");
        lines_ = stretches_of(context, mesh, mode_lines);
        closure_ = {lines_, context.upload(mode_lines), mesh.periodic[layer_axis]};
        for (const int axis : axes_within_layers(mesh)) within_.emplace_back(context, layout_along(mesh, axis));
        if (mesh.ghosts == 0) across_.emplace(context, layout_along(mesh, layer_axis));

        cusparseHandle_t handle = nullptr;
        check(cusparseCreate(&handle), "starting cuSPARSE");
        sparse_.reset(handle);
        check(cusparseSetStream(handle, context.stream()), "starting cuSPARSE");
        for_each_batch([&](std::size_t /*start*/, int length, int lines) {
            const double* any = lines_.ends;  // the query reads no array
            std::size_t bytes = 0;
            check(cusparseDgtsvInterleavedBatch_bufferSizeExt(handle, thomas_algorithm, length, any, any, any, any,
                                                              lines, &bytes),
                  "sizing cuSPARSE's buffer");
            buffer_bytes_ = std::max(buffer_bytes_, bytes);
        });
    }

    [[nodiscard]] std::size_t scratch_bytes() const override {
        std::size_t most = std::max(buffer_bytes_, across_ ? across_->scratch_bytes() : 0);
        for (const AxisTransform& transform : within_) most = std::max(most, transform.scratch_bytes());
        return 3 * field_bytes_ + most;
    }

    [[nodiscard]] SourceField source(double* /*field*/, std::byte* scratch) const override {
        const FftValues values = within_[0].values(work(scratch));
        return {values.data, !values.layout.periodic, values.layout.length};
    }

    void solve_open(double* field, LineEnds& ends, std::byte* scratch) override {
        queue_open(field, scratch);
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
        queue_close(field, base, scale, scratch);
    }

    void solve_whole(double* field, const double* base, double scale, std::byte* scratch) override {
        queue_open(field, scratch);
        launch(context_, close_whole_lines, 1 + blocks_for(lines_.modes, closing_threads), closing_threads, closure_);
        queue_close(field, base, scale, scratch);
    }

    const double* modes_of(const double* field, bool across_layers, std::byte* scratch) override {
        const ToField modes{reinterpret_cast<double*>(scratch)};
        for_each(context_, cells_, Gather{field, within_[0].values(work(scratch))});
        if (across_layers) {
            transform_within(work(scratch), across_.value().values(work(scratch)));
            across_->forward(work(scratch), modes);
        } else {
            transform_within(work(scratch), modes);
        }
        return modes.field;
    }

private:
    [[nodiscard]] std::byte* work(std::byte* scratch) const { return scratch + 3 * field_bytes_; }

    void queue_open(double* field, std::byte* scratch) {
        const auto diagonal = [&](int i) { return reinterpret_cast<double*>(scratch + i * field_bytes_); };
        lines_.values = field;
        transform_within(work(scratch), OpenStretches{lines_, diagonal(0), diagonal(1), diagonal(2)});
        for_each_batch([&](std::size_t start, int length, int lines) {
            check(cusparseDgtsvInterleavedBatch(sparse_.get(), thomas_algorithm, length, diagonal(0) + start,
                                                diagonal(1) + start, diagonal(2) + start, field + start, lines,
                                                work(scratch)),
                  "solving the pressure's lines");
        });
        for_each(context_, 2 * Index{lines_.modes}, CarryAlong<false>{lines_});
    }

    void queue_close(double* field, const double* base, double scale, std::byte* scratch) const {
        for_each(context_, 2 * Index{lines_.modes}, CarryAlong<true>{lines_});
        within_.back().inverse(work(scratch), JoinedStretches{lines_});
        if (within_.size() > 1) within_[0].inverse(work(scratch), within_[1].values(work(scratch)));
        for_each(context_, cells_, AddToBase{within_[0].values(work(scratch)), base, scale, field});
    }

    template <class Store>
    void transform_within(std::byte* memory, const Store& store) const {
        if (within_.size() > 1) within_[0].forward(memory, within_[1].values(memory));
        within_.back().forward(memory, store);
    }

    /// Calls `visit(start, length, lines)` for the stretches of full length, and then for the remainder.
    template <class Visit>
    void for_each_batch(const Visit& visit) const {
        if (lines_.whole > 0) visit(0, Stretches::length, lines_.whole * lines_.modes);
        if (lines_.rest() > 0)
            visit(std::size_t{lines_.whole} * Stretches::length * lines_.modes, lines_.rest(), lines_.modes);
    }

    [[nodiscard]] std::span<std::byte> ends_bytes() const {
        return {reinterpret_cast<std::byte*>(lines_.ends), (2 * lines_.modes + lines_.layers) * sizeof(double)};
    }

    Context& context_;
    Index cells_;
    std::size_t field_bytes_, buffer_bytes_ = 0;
    Stretches lines_{};
    Closure closure_{};
    std::deque<AxisTransform> within_;
    std::optional<AxisTransform> across_;
    Owner<cusparseHandle_t, cusparseDestroy> sparse_;
};

}  // namespace

std::unique_ptr<LineSolver> make_cusparse_line_solver(Context& context, const Mesh& mesh,
                                                      const std::vector<ModeLine>& mode_lines) {
    return std::make_unique<CusparseLineSolver>(context, mesh, mode_lines);
}

}  // namespace chhs::cuda
