// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/soft_bits.h"

#include <algorithm>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/soft_bits.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::ScalableTag<float>;
using Whole = hn::Vec<hn::RebindToSigned<Floats>>;

HWY_INLINE Whole nearest_steps(const float* llr, float factor)
{
    const Floats tag;
    const auto limit = hn::Set(tag, largest_input);
    const auto scaled = hn::Mul(hn::LoadU(tag, llr), hn::Set(tag, factor));
    const auto number = hn::IfThenZeroElse(hn::IsNaN(scaled), scaled);
    // The sum has no fraction bits, so it holds the rounded value in its low bits. Unlike
    // NearestInt, this breaks ties alike on every target.
    const auto rounder = hn::Set(tag, 0x1.8p23f);
    const auto sum = hn::Add(hn::Min(hn::Max(number, hn::Neg(limit)), limit), rounder);
    const hn::RebindToSigned<Floats> whole;
    return hn::Sub(hn::BitCast(whole, sum), hn::BitCast(whole, rounder));
}

int64_t to_steps(const float* HWY_RESTRICT llr, int8_t* HWY_RESTRICT steps, int count, float scale)
{
    constexpr int lanes = hn::MaxLanes(Floats());
    const hn::Rebind<int8_t, Floats> bytes;
    const hn::RebindToSigned<Floats> whole;
    const float factor = scale * steps_per_llr;
    auto total = hn::Zero(whole);
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Whole value = nearest_steps(llr + i, factor);
        total = hn::Add(total, hn::Abs(value));
        hn::StoreU(hn::DemoteTo(bytes, value), bytes, steps + i);
    }
    float rest[lanes] = {};
    std::copy_n(llr + i, count % lanes, rest);
    const Whole value = nearest_steps(rest, factor);
    hn::StoreU(hn::DemoteTo(bytes, value), bytes, steps + i);
    return hn::GetLane(hn::SumOfLanes(whole, hn::Add(total, hn::Abs(value))));
}

void from_steps(const int8_t* HWY_RESTRICT steps, float* HWY_RESTRICT llr, int count)
{
    for (int i = 0; i < count; ++i) {
        llr[i] = steps[i] * (1 / steps_per_llr);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(to_steps);
HWY_EXPORT(from_steps);

int64_t quantise(const float* llr, int8_t* steps, int count, float scale)
{
    return HWY_DYNAMIC_DISPATCH(to_steps)(llr, steps, count, scale);
}

void dequantise(const int8_t* steps, float* llr, int count)
{
    HWY_DYNAMIC_DISPATCH(from_steps)(steps, llr, count);
}

} // namespace gr::ringshape
#endif
