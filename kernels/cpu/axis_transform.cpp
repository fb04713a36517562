#include "kernels/cpu/axis_transform.hpp"

#include <fftw3.h>

#include <mutex>
#include <stdexcept>

#include "kernels/cpu/pack.hpp"
#include "kernels/cpu/threads.hpp"

namespace chhs::cpu {
namespace {

/// Strided lines are transformed in bundles of this many, so that each step along the axis reads a whole cache line.
constexpr int bundle = 8;
using Columns = Pack<double>;

/// Of FFTW's calls, only those that execute a plan are thread-safe.
std::mutex planner_mutex;

fftw_complex* as_complex(const Array<double>& values) { return reinterpret_cast<fftw_complex*>(values.get()); }

template <class Number>
CHHS_INLINE ReflectionOf<Number> reflection_at(const Reflection* turn) {
    const auto [cosine, sine] = Number::load_pairs(&turn->cosine);
    return {cosine, sine};
}

/// Loads the values at n - k, for a pack of consecutive k.
template <class Number>
CHHS_INLINE Number load_mirrored(const double* line, Index n, Index k) {
    return Number::load(line + n - k - Number::size + 1).reversed();
}

template <class Number>
CHHS_INLINE std::array<Number, 2> load_mirrored_pairs(const double* pairs, Index n, Index k) {
    const auto [re, im] = Number::load_pairs(pairs + 2 * (n - k - Number::size + 1));
    return {re.reversed(), im.reversed()};
}

/// Prefetches two cache lines of each of two later rows, from within a loop over half of a row.
__attribute__((always_inline)) inline void prefetch_pair(const double* a, const double* b, Index k) {
    for (const double* row : {a, b}) {
        __builtin_prefetch(row + 2 * k, 0, 2);
        __builtin_prefetch(row + 2 * k + 8, 0, 2);
    }
}

}  // namespace

void AxisTransform::DestroyPlan::operator()(fftw_plan_s* plan) const {
    const std::lock_guard lock(planner_mutex);
    fftw_destroy_plan(plan);
}

AxisTransform::AxisTransform(AxisLayout layout, int threads)
    : layout_(layout), reflections_(reflections(layout.length, layout.periodic)) {
    const int lines = layout.inner > 1 ? bundle / 2 : 1;  // complex
    const Index size = Index{2} * layout.length * lines;
    for (int thread = 0; thread < threads_worth_using(threads, layout.outer * layout.length * layout.inner); ++thread) {
        workspaces_.push_back({make_array<double>(size), make_array<double>(size)});
    }
    // FFTW_MEASURE picks other plans from run to run, which would change the last bits of a resumed run.
    const auto plan = [&](const Array<double>& from, const Array<double>& to, int sign) {
        const std::lock_guard lock(planner_mutex);
        fftw_plan made = fftw_plan_many_dft(1, &layout.length, lines, as_complex(from), nullptr, lines, 1,
                                            as_complex(to), nullptr, lines, 1, sign, FFTW_ESTIMATE);
        if (made == nullptr) throw std::runtime_error("FFTW could not plan a transform");
        return made;
    };
    forward_.reset(plan(workspaces_[0].values, workspaces_[0].spectrum, FFTW_FORWARD));
    inverse_.reset(plan(workspaces_[0].spectrum, workspaces_[0].values, FFTW_BACKWARD));
}

/// Contiguous lines go in pairs to `rows(start, distance to the second, workspace)`; an odd last one is paired with
/// itself. Strided lines go in bundles to `columns(start, count, workspace)`.
template <class OnRows, class OnColumns>
void AxisTransform::for_each_batch(const OnRows& rows, const OnColumns& columns) {
    const Index n = layout_.length, inner = layout_.inner, outer = layout_.outer,
                bundles = (inner + bundle - 1) / bundle;
    parallel_for(static_cast<int>(workspaces_.size()), inner == 1 ? (outer + 1) / 2 : outer * bundles,
                 [&](int thread, Index first, Index end) {
                     for (Index item = first; item < end; ++item) {
                         if (inner == 1) {
                             rows(2 * item * n, 2 * item + 1 < outer ? n : 0, workspaces_[thread]);
                         } else {
                             const Index column = item % bundles * bundle;
                             columns(item / bundles * n * inner + column, std::min<Index>(bundle, inner - column),
                                     workspaces_[thread]);
                         }
                     }
                 });
}

// With Z the transform of a + i b, those of the two lines are (Z_k + conj Z_(n-k)) / 2 and (Z_k - conj Z_(n-k)) / 2i.
__attribute__((flatten)) void AxisTransform::forward_rows(const double* from, double* to, Index second,
                                                          const Workspace& work) const {
    const Index n = layout_.length;
    const double *a = from, *b = from + second;
    double* values = work.values.get();
    if (layout_.periodic) {
        for_each_pack<double>(0, n, [&]<class Number>(Index i, Number) {
            store_pairs(Number::load(a + i), Number::load(b + i), values + 2 * i);
        });
    } else {
        for_each_pack<double>(0, n / 2, [&]<class Number>(Index pair, Number) {
            const auto of_a = Number::load_pairs(a + 2 * pair), of_b = Number::load_pairs(b + 2 * pair);
            store_pairs(of_a[0], of_b[0], values + 2 * pair);
            store_pairs(of_a[1].reversed(), of_b[1].reversed(), values + 2 * (n - pair - Number::size));
        });
        if (n % 2 == 1) values[n - 1] = a[n - 1], values[n] = b[n - 1];
    }
    fftw_execute_dft(forward_.get(), as_complex(work.values), as_complex(work.spectrum));

    const double* z = work.spectrum.get();
    const Reflection* turns = reflections_.data();
    to[0] = z[0];
    to[second] = z[1];
    for_each_pack<double>(1, n / 2 + 1, [&]<class Number>(Index k, Number) {
        const auto [re, im] = Number::load_pairs(z + 2 * k);
        const auto [far_re, far_im] = load_mirrored_pairs<Number>(z, n, k);
        const auto turn = reflection_at<Number>(turns + k);
        const auto put = [&](double* modes, Number real, Number imaginary) {
            (0.5 * turn.second(real, imaginary)).reversed().store(modes + n - k - Number::size + 1);
            (0.5 * turn.first(real, imaginary)).store(modes + k);
        };
        put(to + second, im + far_im, far_re - re);
        put(to, re + far_re, im - far_im);
        prefetch_pair(a + 2 * n, b + 2 * n, k);
    });
}

__attribute__((flatten)) void AxisTransform::inverse_rows(double* field, Index second, const double* base, double scale,
                                                          const Workspace& work) const {
    const Index n = layout_.length;
    double* z = work.spectrum.get();
    const Reflection* turns = reflections_.data();
    z[0] = field[0];
    z[1] = field[second];
    for_each_pack<double>(1, n / 2 + 1, [&]<class Number>(Index k, Number) {
        const auto turn = reflection_at<Number>(turns + k);
        const auto term_of = [&](const double* modes) {
            const Number near = Number::load(modes + k), far = load_mirrored<Number>(modes, n, k);
            return std::array{turn.first(near, far), turn.second(near, far)};
        };
        const auto a = term_of(field), b = term_of(field + second);
        store_pairs((a[0] + b[1]).reversed(), (b[0] - a[1]).reversed(), z + 2 * (n - k - Number::size + 1));
        store_pairs(a[0] - b[1], b[0] + a[1], z + 2 * k);
        prefetch_pair(base, base + second, k);
    });
    fftw_execute_dft(inverse_.get(), as_complex(work.spectrum), as_complex(work.values));

    const double* values = work.values.get();
    if (layout_.periodic) {
        return for_each_pack<double>(0, n, [&]<class Number>(Index i, Number) {
            const auto [a, b] = Number::load_pairs(values + 2 * i);
            (Number::load(base + second + i) + scale * b).store(field + second + i);
            (Number::load(base + i) + scale * a).store(field + i);
        });
    }
    for (const int line : {1, 0}) {
        const Index start = line * second;
        for_each_pack<double>(0, n / 2, [&]<class Number>(Index pair, Number) {
            const auto [even, odd] = Number::load_pairs(base + start + 2 * pair);
            store_pairs(even + scale * Number::load_pairs(values + 2 * pair)[line],
                        odd + scale * load_mirrored_pairs<Number>(values, n - 1, pair)[line], field + start + 2 * pair);
        });
        if (n % 2 == 1) field[start + n - 1] = base[start + n - 1] + scale * values[n - 1 + line];
    }
}

// Two neighbouring columns already have the layout of one complex line, so the same maths needs no shuffles here.
__attribute__((flatten)) void AxisTransform::forward_columns(const double* from, double* to, int count,
                                                             const Workspace& work) const {
    const int n = layout_.length;
    const Index pitch = layout_.inner;
    for (int column = 0; column < bundle; column += Columns::size) {
        for (int i = 0; i < n; ++i) {
            const Columns values = choose(Columns::first(count - column), Columns::load(from + i * pitch + column), 0);
            values.store(work.values.get() + Index{fft_position(i, n, layout_.periodic)} * bundle + column);
        }
    }
    fftw_execute_dft(forward_.get(), as_complex(work.values), as_complex(work.spectrum));

    for (int column = 0; column < count; column += Columns::size) {
        const auto term = [&](Index k) { return Columns::load(work.spectrum.get() + k * bundle + column); };
        const auto put = [&](Index k, Columns modes) {
            modes.store_first(std::min(count - column, Columns::size), to + k * pitch + column);
        };
        put(0, term(0));
        for (int k = 1; k <= n / 2; ++k) {
            const ReflectionOf<Columns> turn{0.5 * reflections_[k].cosine, 0.5 * reflections_[k].sine};
            const Columns real = term(k) + term(n - k), imaginary = (term(n - k) - term(k)).times_i();
            put(n - k, turn.second(real, imaginary));
            put(k, turn.first(real, imaginary));
        }
    }
}

__attribute__((flatten)) void AxisTransform::inverse_columns(double* field, int count, const Workspace& work) const {
    const int n = layout_.length;
    const Index pitch = layout_.inner;
    for (int column = 0; column < bundle; column += Columns::size) {
        const auto modes = [&](Index k) {
            return choose(Columns::first(count - column), Columns::load(field + k * pitch + column), 0);
        };
        const auto put = [&](Index k, Columns term) { term.store(work.spectrum.get() + k * bundle + column); };
        put(0, modes(0));
        for (int k = 1; k <= n / 2; ++k) {
            const ReflectionOf<Columns> turn{reflections_[k].cosine, reflections_[k].sine};
            const Columns real = turn.first(modes(k), modes(n - k)), imaginary = turn.second(modes(k), modes(n - k));
            put(n - k, real - imaginary.times_i());
            put(k, real + imaginary.times_i());
        }
    }
    fftw_execute_dft(inverse_.get(), as_complex(work.spectrum), as_complex(work.values));

    for (int column = 0; column < count; column += Columns::size) {
        for (int i = 0; i < n; ++i) {
            Columns::load(work.values.get() + Index{fft_position(i, n, layout_.periodic)} * bundle + column)
                .store_first(std::min(count - column, Columns::size), field + i * pitch + column);
        }
    }
}

void AxisTransform::forward(const double* from, double* to) {
    for_each_batch(
        [&](Index start, Index second, const Workspace& work) { forward_rows(from + start, to + start, second, work); },
        [&](Index start, int count, const Workspace& work) { forward_columns(from + start, to + start, count, work); });
}

void AxisTransform::inverse(double* field, const double* base, double scale) {
    if ((base != nullptr) != (layout_.inner == 1)) throw std::logic_error("only the transform along x adds a base");
    for_each_batch([&](Index start, Index second,
                       const Workspace& work) { inverse_rows(field + start, second, base + start, scale, work); },
                   [&](Index start, int count, const Workspace& work) { inverse_columns(field + start, count, work); });
}

}  // namespace chhs::cpu
