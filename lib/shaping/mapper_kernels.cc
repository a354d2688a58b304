// SPDX-License-Identifier: GPL-3.0-or-later
// Plain loops, which the compiler vectorises for each instruction set.
#include "shaping/mapper_kernels.h"

#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaping/mapper_kernels.cc"
#include <hwy/foreach_target.h>

#include "simd/highway-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{

void flip_loop(const float* llr, const uint8_t* HWY_RESTRICT inverted, size_t count, float* out)
{
    for (size_t i = 0; i < count; ++i) {
        out[i] = llr[i] * static_cast<float>(1 - 2 * inverted[i]);
    }
}

void precision_loop(const float* HWY_RESTRICT noise, ptrdiff_t count, bool per_axis,
                    float* HWY_RESTRICT out)
{
    constexpr float least = 1e-12F;
    for (ptrdiff_t i = 0; i < (per_axis ? 0 : count); ++i) {
        out[i] = 1 / (noise[i] < least ? least : noise[i]);
    }
    for (ptrdiff_t i = 0; i < (per_axis ? count : 0); ++i) {
        out[2 * i] = out[2 * i + 1] = 1 / (noise[i] < least ? least : noise[i]);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(flip_loop);
HWY_EXPORT(precision_loop);

void flip_signs(const float* llr, const std::vector<uint8_t>& inverted, float* out)
{
    HWY_DYNAMIC_DISPATCH(flip_loop)(llr, inverted.data(), inverted.size(), out);
}

void precisions_of(const float* noise, int count, bool per_axis, float* out)
{
    HWY_DYNAMIC_DISPATCH(precision_loop)(noise, count, per_axis, out);
}

} // namespace gr::ringshape
#endif
