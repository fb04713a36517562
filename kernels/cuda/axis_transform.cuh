// The real transform of kernels/spectral.hpp along one axis, by cuFFT.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

class AxisTransform {
public:
    AxisTransform(Context& context, AxisLayout layout);

    /// The reordered values, their spectrum and cuFFT's work area.
    [[nodiscard]] std::size_t scratch_bytes() const;

    /// `to` may be `from`.
    void forward(const double* from, double* to, std::byte* scratch) const;

    /// In place: field = base + scale * (the values, times the length). Without a base it is taken as zero.
    void inverse(double* field, std::byte* scratch, const double* base = nullptr, double scale = 1) const;

private:
    /// A batch of all the lines, with no work area of its own.
    class Plan {
    public:
        Plan(const Context& context, AxisLayout layout, cufftType type);

        [[nodiscard]] std::size_t work_bytes() const { return work_bytes_; }
        [[nodiscard]] cufftHandle working_in(std::byte* area) const;

    private:
        struct Handle {
            Handle() { check(cufftCreate(&value), "creating an FFT plan"); }
            Handle(const Handle&) = delete;
            Handle& operator=(const Handle&) = delete;
            ~Handle() { cufftDestroy(value); }

            cufftHandle value = 0;
        };

        Handle handle_;
        std::size_t work_bytes_ = 0;
    };

    [[nodiscard]] Index lines() const { return layout_.outer * layout_.inner; }
    [[nodiscard]] Index terms() const { return layout_.length / 2 + 1; }
    [[nodiscard]] std::size_t spectrum_offset() const;
    [[nodiscard]] std::size_t work_offset() const;

    const Context& context_;
    AxisLayout layout_;
    const Reflection* reflections_;
    Plan forward_, inverse_;
};

}  // namespace chhs::cuda
