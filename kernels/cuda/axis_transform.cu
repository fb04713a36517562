// cuFFT sees the lines as one batch. Lines along x lie one after another; other lines are interleaved, value i of all
// of them side by side. Either way the kernels around the FFT read and write consecutive addresses.
#include "kernels/cuda/axis_transform.cuh"

#include "kernels/cuda/for_each.cuh"

namespace chhs::cuda {
namespace {

/// Step `i` of a line, with the ways to address that line.
struct Place {
    AxisLayout layout;
    Index block, within;
    int i;

    /// Item `item` of an array that is laid out like the field, but with `steps` steps along the axis.
    __device__ Place(AxisLayout axis, Index item, int steps) : layout(axis) {
        const Index step = axis.inner == 1 ? item : item / axis.inner;
        within = item - step * axis.inner;
        block = step / steps;
        i = step - block * steps;
    }

    __device__ Index in_field(int step) const { return (block * layout.length + step) * layout.inner + within; }

    __device__ Index in_batch(int step, int steps) const {
        return layout.inner == 1 ? block * steps + step : (step * layout.outer + block) * layout.inner + within;
    }

    __device__ Index in_values() const {
        return in_batch(fft_position(i, layout.length, layout.periodic), layout.length);
    }
    __device__ Index in_spectrum() const { return in_batch(i, layout.length / 2 + 1); }
};

struct Reorder {
    AxisLayout layout;
    const double* field;
    double* values;

    __device__ void operator()(Index cell) const {
        values[Place(layout, cell, layout.length).in_values()] = field[cell];
    }
};

struct RestoreOrder {
    AxisLayout layout;
    const double* values;
    const double* base;
    double scale;
    double* field;

    __device__ void operator()(Index cell) const {
        field[cell] =
            (base != nullptr ? base[cell] : 0) + scale * values[Place(layout, cell, layout.length).in_values()];
    }
};

struct SpectrumToModes {
    AxisLayout layout;
    const Reflection* reflections;
    const cufftDoubleComplex* spectrum;
    double* modes;

    __device__ void operator()(Index term) const {
        const Place place(layout, term, layout.length / 2 + 1);
        const int k = place.i, n = layout.length;
        const cufftDoubleComplex v = spectrum[place.in_spectrum()];
        const Reflection turn = reflections[k];
        modes[place.in_field(k)] = turn.first(v.x, v.y);
        if (k > 0 && 2 * k < n) modes[place.in_field(n - k)] = turn.second(v.x, v.y);
    }
};

struct ModesToSpectrum {
    AxisLayout layout;
    const Reflection* reflections;
    const double* modes;
    cufftDoubleComplex* spectrum;

    __device__ void operator()(Index term) const {
        const Place place(layout, term, layout.length / 2 + 1);
        const int k = place.i, n = layout.length;
        const double near = modes[place.in_field(k)], far = k > 0 ? modes[place.in_field(n - k)] : 0;
        const Reflection turn = reflections[k];
        // cuFFT requires the imaginary parts that symmetry makes zero to be exactly so.
        spectrum[place.in_spectrum()] = {turn.first(near, far), k > 0 && 2 * k < n ? turn.second(near, far) : 0};
    }
};

}  // namespace

AxisTransform::Plan::Plan(const Context& context, AxisLayout layout, cufftType type) {
    long long length = layout.length, terms = length / 2 + 1, lines = layout.outer * layout.inner;
    long long from = type == CUFFT_D2Z ? length : terms, to = type == CUFFT_D2Z ? terms : length;
    const bool interleaved = layout.inner > 1;
    const long long stride = interleaved ? lines : 1;
    check(cufftSetAutoAllocation(handle_.value, 0), "planning an FFT");
    check(cufftMakePlanMany64(handle_.value, 1, &length, &from, stride, interleaved ? 1 : from, &to, stride,
                              interleaved ? 1 : to, type, lines, &work_bytes_),
          "planning an FFT");
    check(cufftSetStream(handle_.value, context.stream()), "planning an FFT");
}

cufftHandle AxisTransform::Plan::working_in(std::byte* area) const {
    check(cufftSetWorkArea(handle_.value, area), "giving an FFT its work area");
    return handle_.value;
}

AxisTransform::AxisTransform(Context& context, AxisLayout layout)
    : context_(context),
      layout_(layout),
      reflections_(context.upload(reflections(layout.length, layout.periodic))),
      forward_(context, layout, CUFFT_D2Z),
      inverse_(context, layout, CUFFT_Z2D) {}

std::size_t AxisTransform::spectrum_offset() const { return aligned(lines() * layout_.length * sizeof(double)); }

std::size_t AxisTransform::work_offset() const {
    return spectrum_offset() + aligned(lines() * terms() * sizeof(cufftDoubleComplex));
}

std::size_t AxisTransform::scratch_bytes() const {
    return work_offset() + std::max(forward_.work_bytes(), inverse_.work_bytes());
}

void AxisTransform::forward(const double* from, double* to, std::byte* scratch) const {
    auto* values = reinterpret_cast<double*>(scratch);
    auto* spectrum = reinterpret_cast<cufftDoubleComplex*>(scratch + spectrum_offset());
    for_each(context_, lines() * layout_.length, Reorder{layout_, from, values});
    check(cufftExecD2Z(forward_.working_in(scratch + work_offset()), values, spectrum), "running an FFT");
    for_each(context_, lines() * terms(), SpectrumToModes{layout_, reflections_, spectrum, to});
}

void AxisTransform::inverse(double* field, std::byte* scratch, const double* base, double scale) const {
    auto* values = reinterpret_cast<double*>(scratch);
    auto* spectrum = reinterpret_cast<cufftDoubleComplex*>(scratch + spectrum_offset());
    for_each(context_, lines() * terms(), ModesToSpectrum{layout_, reflections_, field, spectrum});
    check(cufftExecZ2D(inverse_.working_in(scratch + work_offset()), spectrum, values), "running an inverse FFT");
    for_each(context_, lines() * layout_.length, RestoreOrder{layout_, values, base, scale, field});
}

}  // namespace chhs::cuda
