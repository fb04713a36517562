// The real transform of kernels/spectral.hpp along one axis, by cuFFT.
//
// cuFFT sees the lines as one batch. Lines along x are contiguous; other lines are interleaved. Either way, the kernels
// before and after the FFT have coalesced accesses. They read and write a field through a functor of the cell's index,
// which fuses the neighbouring work into them.
#pragma once

#include "kernels/cuda/for_each.cuh"

namespace chhs::cuda {

/// Element `i` of a line, and its index in each layout. A card holds fewer than 2^31 cells.
struct LinePlace {
    unsigned outer, length, inner;
    unsigned block, within, i;

    /// Item `item` of an array that is laid out like the field, but with `steps` steps along the axis.
    __device__ LinePlace(const AxisLayout& axis, unsigned item, unsigned steps)
        : outer(axis.outer), length(axis.length), inner(axis.inner) {
        const unsigned step = inner == 1 ? item : item / inner;
        within = item - step * inner;
        block = step / steps;
        i = step - block * steps;
    }

    __device__ unsigned in_field(unsigned step) const { return (block * length + step) * inner + within; }

    __device__ unsigned in_batch(unsigned step, unsigned steps) const {
        return inner == 1 ? block * steps + step : (step * outer + block) * inner + within;
    }
};

/// The input of the forward FFT, and the output of the inverse one.
struct FftValues {
    AxisLayout layout;
    double* data;

    __device__ double& at(unsigned cell) const {
        const LinePlace place(layout, cell, layout.length);
        return data[place.in_batch(fft_position(place.i, layout.length, layout.periodic), layout.length)];
    }

    __device__ double operator()(unsigned cell) const { return at(cell); }
    __device__ void operator()(unsigned cell, double value) const { at(cell) = value; }
};

struct Spectrum {
    AxisLayout layout;
    const Reflection* reflections;
    cufftDoubleComplex* terms;
};

template <class Store>
struct SpectrumToModes : Spectrum {
    Store store;

    __device__ void operator()(unsigned term) const {
        const unsigned n = layout.length;
        const LinePlace place(layout, term, n / 2 + 1);
        const unsigned k = place.i;
        const cufftDoubleComplex v = terms[place.in_batch(k, n / 2 + 1)];
        const Reflection turn = reflections[k];
        store(place.in_field(k), turn.first(v.x, v.y));
        if (k > 0 && 2 * k < n) store(place.in_field(n - k), turn.second(v.x, v.y));
    }
};

template <class Load>
struct ModesToSpectrum : Spectrum {
    Load load;

    __device__ void operator()(unsigned term) const {
        const unsigned n = layout.length;
        const LinePlace place(layout, term, n / 2 + 1);
        const unsigned k = place.i;
        const double near = load(place.in_field(k)), far = k > 0 ? load(place.in_field(n - k)) : 0;
        const Reflection turn = reflections[k];
        // cuFFT requires the imaginary parts that symmetry makes zero to be exactly so.
        terms[place.in_batch(k, n / 2 + 1)] = {turn.first(near, far), k > 0 && 2 * k < n ? turn.second(near, far) : 0};
    }
};

class AxisTransform {
public:
    AxisTransform(Context& context, AxisLayout layout);

    /// The values, their spectrum and cuFFT's work area.
    [[nodiscard]] std::size_t scratch_bytes() const;

    [[nodiscard]] FftValues values(std::byte* scratch) const { return {layout_, reinterpret_cast<double*>(scratch)}; }

    /// Calls `store(cell, mode)` for the modes of values(). It may overwrite those.
    template <class Store>
    void forward(std::byte* scratch, const Store& store) const {
        run_forward(scratch);
        for_each(context_, lines() * terms(), SpectrumToModes<Store>{spectrum(scratch), store});
    }

    /// Turns the modes `load(cell)` into values(). The transform is unnormalised.
    template <class Load>
    void inverse(std::byte* scratch, const Load& load) const {
        for_each(context_, lines() * terms(), ModesToSpectrum<Load>{spectrum(scratch), load});
        run_inverse(scratch);
    }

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
    [[nodiscard]] Spectrum spectrum(std::byte* scratch) const;
    void run_forward(std::byte* scratch) const;
    void run_inverse(std::byte* scratch) const;

    const Context& context_;
    AxisLayout layout_;
    const Reflection* reflections_;
    Plan forward_, inverse_;
};

}  // namespace chhs::cuda
