#include "kernels/cpu/axis_transform.hpp"

#include <fftw3.h>

#include <mutex>
#include <stdexcept>

#include "kernels/cpu/threads.hpp"

namespace chhs::cpu {
namespace {

/// Lines that are not contiguous are copied this many at a time: two cache lines from each step along the axis.
constexpr Index bundle = 16;

/// Of FFTW's calls, only those that execute a plan are thread-safe.
std::mutex planner_mutex;

fftw_complex* as_complex(const Array<double>& values) { return reinterpret_cast<fftw_complex*>(values.get()); }

/// Calls `visit(i, position)` with the FFT position of each value, in loops that vectorise.
template <class Visit>
CHHS_INLINE void for_each_position(Index n, bool periodic, const Visit& visit) {
    if (periodic) {
#pragma omp simd
        for (Index i = 0; i < n; ++i) visit(i, i);
        return;
    }
#pragma omp simd
    for (Index pair = 0; pair < n / 2; ++pair) {
        visit(2 * pair, pair);
        visit(2 * pair + 1, n - 1 - pair);
    }
    if (n % 2 == 1) visit(n - 1, n / 2);
}

}  // namespace

void AxisTransform::DestroyPlan::operator()(fftw_plan_s* plan) const {
    const std::lock_guard lock(planner_mutex);
    fftw_destroy_plan(plan);
}

AxisTransform::AxisTransform(AxisLayout layout, int threads)
    : layout_(layout), reflections_(reflections(layout.length, layout.periodic)) {
    const Index n = layout.length;
    for (int thread = 0; thread < threads_worth_using(threads, layout.outer * n * layout.inner); ++thread) {
        workspaces_.push_back({make_array<double>(2 * n), make_array<double>(2 * n),
                               make_array<double>(layout.inner > 1 ? bundle * (n + 8) : 0)});
    }
    // Measured plans differ from run to run, and so would the last bits of a resumed run.
    const auto plan = [&](const Array<double>& from, const Array<double>& to, int sign) {
        const std::lock_guard lock(planner_mutex);
        fftw_plan made = fftw_plan_dft_1d(layout.length, as_complex(from), as_complex(to), sign, FFTW_ESTIMATE);
        if (made == nullptr) throw std::runtime_error("FFTW could not plan a transform");
        return made;
    };
    forward_.reset(plan(workspaces_[0].values, workspaces_[0].spectrum, FFTW_FORWARD));
    inverse_.reset(plan(workspaces_[0].spectrum, workspaces_[0].values, FFTW_BACKWARD));
}

/// Calls `transform(a, b, result a, result b, workspace)` on contiguous lines. An odd last line is paired with itself.
template <class TwoLines>
void AxisTransform::for_each_two_lines(const double* from, double* to, const TwoLines& transform) {
    const Index n = layout_.length, inner = layout_.inner, outer = layout_.outer;
    const int threads = static_cast<int>(workspaces_.size());
    if (inner == 1) {
        return share_out(threads, (outer + 1) / 2, [&](int thread, Index first, Index end) {
            for (Index pair = first; pair < end; ++pair) {
                const Index a = 2 * pair * n, b = std::min(2 * pair + 1, outer - 1) * n;
                transform(from + a, from + b, to + a, to + b, workspaces_[thread]);
            }
        });
    }
    const Index bundles = (inner + bundle - 1) / bundle, pitch = n + 8;  // the padding spreads lines over cache sets
    share_out(threads, outer * bundles, [&](int thread, Index first, Index end) {
        double* lines = workspaces_[thread].lines.get();
        for (Index item = first; item < end; ++item) {
            const Index column = item % bundles * bundle, count = std::min(bundle, inner - column);
            const Index start = item / bundles * n * inner + column;
            for (Index i = 0; i < n; ++i) {
                for (Index line = 0; line < count; ++line) lines[line * pitch + i] = from[start + i * inner + line];
            }
            for (Index line = 0; line < count; line += 2) {
                double *a = lines + line * pitch, *b = lines + std::min(line + 1, count - 1) * pitch;
                transform(a, b, a, b, workspaces_[thread]);
            }
            for (Index i = 0; i < n; ++i) {
                for (Index line = 0; line < count; ++line) to[start + i * inner + line] = lines[line * pitch + i];
            }
        }
    });
}

// With Z the transform of a + i b, those of the two lines are (Z_k + conj Z_(n-k)) / 2 and (Z_k - conj Z_(n-k)) / 2i.
void AxisTransform::forward_two(const double* a, const double* b, double* modes_a, double* modes_b,
                                Workspace& work) const {
    const Index n = layout_.length;
    double* values = work.values.get();
    for_each_position(n, layout_.periodic, [&](Index i, Index position) {
        values[2 * position] = a[i];
        values[2 * position + 1] = b[i];
    });
    fftw_execute_dft(forward_.get(), as_complex(work.values), as_complex(work.spectrum));

    const double* z = work.spectrum.get();
    const Reflection* turns = reflections_.data();
    const auto separate = [&](Index k) {
        const double re = 0.5 * z[2 * k], im = 0.5 * z[2 * k + 1];
        const double far_re = 0.5 * z[2 * (n - k)], far_im = 0.5 * z[2 * (n - k) + 1];
        modes_a[n - k] = turns[k].second(re + far_re, im - far_im);
        modes_b[n - k] = turns[k].second(im + far_im, far_re - re);
        modes_a[k] = turns[k].first(re + far_re, im - far_im);
        modes_b[k] = turns[k].first(im + far_im, far_re - re);
    };
    modes_a[0] = z[0];
    modes_b[0] = z[1];
#pragma omp simd
    for (Index k = 1; k < (n + 1) / 2; ++k) separate(k);
    if (n % 2 == 0) separate(n / 2);
}

/// Leaves the two lines in `work.values`, in the FFT's order.
void AxisTransform::inverse_two(const double* modes_a, const double* modes_b, Workspace& work) const {
    const Index n = layout_.length;
    double* z = work.spectrum.get();
    const Reflection* turns = reflections_.data();
    const auto join = [&](Index k) {
        const double a_re = turns[k].first(modes_a[k], modes_a[n - k]),
                     a_im = turns[k].second(modes_a[k], modes_a[n - k]);
        const double b_re = turns[k].first(modes_b[k], modes_b[n - k]),
                     b_im = turns[k].second(modes_b[k], modes_b[n - k]);
        z[2 * (n - k)] = a_re + b_im;
        z[2 * (n - k) + 1] = b_re - a_im;
        z[2 * k] = a_re - b_im;
        z[2 * k + 1] = b_re + a_im;
    };
    z[0] = modes_a[0];
    z[1] = modes_b[0];
#pragma omp simd
    for (Index k = 1; k < (n + 1) / 2; ++k) join(k);
    if (n % 2 == 0) join(n / 2);
    fftw_execute_dft(inverse_.get(), as_complex(work.spectrum), as_complex(work.values));
}

void AxisTransform::forward(const double* from, double* to) {
    for_each_two_lines(from, to, [&](const double* a, const double* b, double* to_a, double* to_b, Workspace& work) {
        forward_two(a, b, to_a, to_b, work);
    });
}

void AxisTransform::inverse(double* field, const double* base, double scale) {
    if (base != nullptr && layout_.inner != 1) throw std::logic_error("only the transform along x adds a base");
    for_each_two_lines(field, field,
                       [&](const double* a, const double* b, double* to_a, double* to_b, Workspace& work) {
                           inverse_two(a, b, work);
                           const double* values = work.values.get();
                           const auto unpack = [&](const auto& base_a, const auto& base_b) {
                               for_each_position(layout_.length, layout_.periodic, [&](Index i, Index position) {
                                   to_b[i] = base_b(i) + scale * values[2 * position + 1];
                                   to_a[i] = base_a(i) + scale * values[2 * position];
                               });
                           };
                           const auto zero = [](Index) { return 0.0; };
                           const auto base_of = [&](const double* line) {
                               return [at = base + (line - field)](Index i) { return at[i]; };
                           };
                           base == nullptr ? unpack(zero, zero) : unpack(base_of(a), base_of(b));
                       });
}

}  // namespace chhs::cpu
