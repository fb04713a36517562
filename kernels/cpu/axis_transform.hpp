// The real transform of kernels/spectral.hpp along one axis, by FFTW.
#pragma once

#include <memory>
#include <vector>

#include "kernels/cpu/memory.hpp"
#include "kernels/spectral.hpp"

struct fftw_plan_s;

namespace chhs::cpu {

/// Two lines go through one complex FFT, as its real and imaginary parts. FFTW's complex transforms are vector code at
/// every length, which its cosine transforms and its odd real ones are not.
class AxisTransform {
public:
    AxisTransform(AxisLayout layout, int threads);

    /// `to` may be `from`.
    void forward(const double* from, double* to);

    /// In place: field = base + scale * (the values, times the length). Without a base it is taken as zero.
    void inverse(double* field, const double* base = nullptr, double scale = 1);

private:
    struct DestroyPlan {
        void operator()(fftw_plan_s* plan) const;
    };
    struct Workspace {
        Array<double> values, spectrum;  // complex
        Array<double> lines;             // copies of lines that are not contiguous in the field
    };

    template <class TwoLines>
    void for_each_two_lines(const double* from, double* to, const TwoLines& transform);
    void forward_two(const double* a, const double* b, double* modes_a, double* modes_b, Workspace& work) const;
    void inverse_two(const double* modes_a, const double* modes_b, Workspace& work) const;

    AxisLayout layout_;
    std::vector<Reflection> reflections_;
    std::vector<Workspace> workspaces_;  // one for each thread
    std::unique_ptr<fftw_plan_s, DestroyPlan> forward_, inverse_;
};

}  // namespace chhs::cpu
