#include "kernels/cuda/axis_transform.cuh"

namespace chhs::cuda {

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

Spectrum AxisTransform::spectrum(std::byte* scratch) const {
    return {layout_, reflections_, reinterpret_cast<cufftDoubleComplex*>(scratch + spectrum_offset())};
}

void AxisTransform::run_forward(std::byte* scratch) const {
    check(cufftExecD2Z(forward_.working_in(scratch + work_offset()), values(scratch).data, spectrum(scratch).terms),
          "running an FFT");
}

void AxisTransform::run_inverse(std::byte* scratch) const {
    check(cufftExecZ2D(inverse_.working_in(scratch + work_offset()), spectrum(scratch).terms, values(scratch).data),
          "running an inverse FFT");
}

}  // namespace chhs::cuda
