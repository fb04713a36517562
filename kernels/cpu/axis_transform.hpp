// The real transform of kernels/spectral.hpp along one axis, by FFTW.
#pragma once

#include <memory>
#include <vector>

#include "kernels/cpu/memory.hpp"
#include "kernels/spectral.hpp"

struct fftw_plan_s;

namespace chhs::cpu {

/// Two lines go through one complex FFT, as its real and imaginary parts. FFTW's complex transforms are vectorised at
/// every length, whereas its cosine transforms and its real ones of odd length are not.
class AxisTransform {
public:
    AxisTransform(AxisLayout layout, int threads);

    /// `to` may be `from`.
    void forward(const double* from, double* to);

    /// In place: field = base + scale * (the unnormalised inverse transform). The transform along x needs a base, and
    /// the others take neither a base nor a scale.
    void inverse(double* field, const double* base = nullptr, double scale = 1);

private:
    struct DestroyPlan {
        void operator()(fftw_plan_s* plan) const;
    };
    struct Workspace {
        Array<double> values, spectrum;  // complex
    };

    void forward_rows(const double* from, double* to, Index second, const Workspace& work) const;
    void inverse_rows(double* field, Index second, const double* base, double scale, const Workspace& work) const;
    void forward_columns(const double* from, double* to, int count, const Workspace& work) const;
    void inverse_columns(double* field, int count, const Workspace& work) const;

    template <class OnRows, class OnColumns>
    void for_each_batch(const OnRows& rows, const OnColumns& columns);

    AxisLayout layout_;
    std::vector<Reflection> reflections_;
    std::vector<Workspace> workspaces_;  // one for each thread
    std::unique_ptr<fftw_plan_s, DestroyPlan> forward_, inverse_;
};

}  // namespace chhs::cpu
