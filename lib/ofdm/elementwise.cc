// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/elementwise.h"

#include "simd/planes.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/elementwise.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;

//! Calls `step` on vectors that cover `count` items; the last may overlap the one before.
template <class Step>
HWY_INLINE void cover(ptrdiff_t count, const Step& step)
{
    const auto in_vectors = [&](auto tag) HWY_ATTR {
        const auto width = static_cast<ptrdiff_t>(hn::Lanes(tag));
        for (ptrdiff_t i = 0; i < count; i += width) {
            step(tag, std::min(i, count - width));
        }
    };
    if (count >= lanes) { // NOLINT(bugprone-branch-clone): alike only where a vector has one lane
        in_vectors(Tag());
    } else if (count >= 4) {
        in_vectors(hn::CappedTag<float, 4>());
    } else {
        in_vectors(hn::CappedTag<float, 1>());
    }
}

void multiply_loop(const float* a, const float* b, int count, float* out)
{
    cover(count, [=](auto tag, ptrdiff_t i) HWY_ATTR {
        auto a_re = hn::Zero(tag);
        auto a_im = a_re;
        auto b_re = a_re;
        auto b_im = a_re;
        hn::LoadInterleaved2(tag, a + 2 * i, a_re, a_im);
        hn::LoadInterleaved2(tag, b + 2 * i, b_re, b_im);
        hn::StoreInterleaved2(a_re * b_re - a_im * b_im, a_re * b_im + a_im * b_re, tag,
                              out + 2 * i);
    });
}

//! The bits of the largest magnitude; as integers they order like the floats, with NaN on top.
int32_t largest_bits(const float* values, int count)
{
    int32_t largest = 0;
    for (int i = 0; i < count; ++i) {
        int32_t bits = 0;
        std::memcpy(&bits, values + i, sizeof bits);
        bits &= 0x7fffffff;
        largest = bits > largest ? bits : largest;
    }
    return largest;
}

HWY_INLINE void equalise_run(const float* grid, const float* channel, const float* sinr,
                             float scale, int count, float* symbols, float* noise)
{
    cover(count, [=](auto tag, ptrdiff_t i) HWY_ATTR {
        const auto one = hn::Set(tag, 1.F);
        const auto least_snr = hn::Set(tag, 1e-12F);
        auto h_re = one;
        auto h_im = one;
        auto y_re = one;
        auto y_im = one;
        hn::LoadInterleaved2(tag, channel + 2 * i, h_re, h_im);
        hn::LoadInterleaved2(tag, grid + 2 * i, y_re, y_im);
        h_re = h_re * hn::Set(tag, scale);
        h_im = h_im * hn::Set(tag, scale);
        y_re = y_re * hn::Set(tag, scale);
        y_im = y_im * hn::Set(tag, scale);
        const auto inverse = one / (h_re * h_re + h_im * h_im);
        const auto re = (y_re * h_re + y_im * h_im) * inverse;
        const auto im = (y_im * h_re - y_re * h_im) * inverse;
        const auto snr = hn::LoadU(tag, sinr + i);
        const auto usable = hn::And(re * re + im * im<hn::Set(tag, 1e12F), snr> least_snr);
        hn::StoreInterleaved2(hn::IfThenElseZero(usable, re), hn::IfThenElseZero(usable, im), tag,
                              symbols + 2 * i);
        hn::StoreU(one / hn::IfThenElse(usable, snr, least_snr), tag, noise + i);
    });
}

void equalise_loop(const std::vector<ResourceGrid::Run>& runs, const std::complex<float>* grid,
                   const std::complex<float>* channel, const float* sinr, float scale,
                   std::complex<float>* symbols, float* noise)
{
    for (const ResourceGrid::Run run : runs) {
        equalise_run(components(grid + run.element), components(channel + run.element),
                     sinr + run.element, scale, run.count, components(symbols + run.data),
                     noise + run.data);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(multiply_loop);
HWY_EXPORT(largest_bits);
HWY_EXPORT(equalise_loop);

void multiply(const std::complex<float>* a, const std::complex<float>* b, int count,
              std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_loop)(components(a), components(b), count, components(out));
}

float normalising_scale(const std::complex<float>* values, int count)
{
    const int biased_exponent =
        HWY_DYNAMIC_DISPATCH(largest_bits)(components(values), 2 * count) >> 23;
    return biased_exponent == 0 || biased_exponent >= 254 ? 0
                                                          : std::ldexp(1.F, 127 - biased_exponent);
}

void equalise_elements(const std::vector<ResourceGrid::Run>& runs, const std::complex<float>* grid,
                       const std::complex<float>* channel, const float* sinr, float scale,
                       std::complex<float>* symbols, float* noise)
{
    HWY_DYNAMIC_DISPATCH(equalise_loop)(runs, grid, channel, sinr, scale, symbols, noise);
}

} // namespace gr::ringshape
#endif
