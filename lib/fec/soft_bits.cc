// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/soft_bits.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/soft_bits.cc"
#include <hwy/foreach_target.h>
#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::ScalableTag<float>;
using Bytes = hn::ScalableTag<int8_t>;
constexpr int byte_lanes = hn::MaxLanes(Bytes());

//! Floats whose lowest bytes are the steps.
HWY_INLINE hn::Vec<Floats> nearest_steps(const float* llr, float factor)
{
    const Floats tag;
    const auto limit = hn::Set(tag, largest_input);
    const auto scaled = hn::Mul(hn::LoadU(tag, llr), hn::Set(tag, factor));
    const auto number = hn::IfThenZeroElse(hn::IsNaN(scaled), scaled);
    // The sum has no fraction bits, so it holds the rounded value in its low bits. Unlike
    // NearestInt, this breaks ties alike on every target.
    return hn::Add(hn::Min(hn::Max(number, hn::Neg(limit)), limit), hn::Set(tag, 0x1.8p23f));
}

HWY_INLINE hn::Vec<Bytes> vector_of_steps(const float* llr, float factor)
{
#if HWY_TARGET == HWY_SCALAR
    const auto word = hn::BitCast(hn::RebindToSigned<Floats>(), nearest_steps(llr, factor));
    return hn::Set(Bytes(), static_cast<int8_t>(hn::GetLane(word)));
#else
    const hn::Repartition<uint16_t, Floats> halves;
    hn::Vec<decltype(halves)> quarter[4];
    for (int i = 0; i < 4; ++i) {
        quarter[i] = hn::BitCast(halves, nearest_steps(llr + i * byte_lanes / 4, factor));
    }
    const hn::RebindToUnsigned<Bytes> bytes;
    const auto low = hn::BitCast(bytes, hn::ConcatEven(halves, quarter[1], quarter[0]));
    const auto high = hn::BitCast(bytes, hn::ConcatEven(halves, quarter[3], quarter[2]));
    return hn::BitCast(Bytes(), hn::ConcatEven(bytes, high, low));
#endif
}

int64_t to_steps(const float* HWY_RESTRICT llr, int8_t* HWY_RESTRICT steps, int count, float scale)
{
    const float factor = scale * steps_per_llr;
    const hn::ScalableTag<uint64_t> sum_tag;
    auto total = hn::Zero(sum_tag);
    float rest[byte_lanes] = {};
    const int whole = count - count % byte_lanes;
    std::copy_n(llr + whole, count % byte_lanes, rest);
    for (int i = 0; i < count; i += byte_lanes) {
        const auto values = vector_of_steps(i < whole ? llr + i : rest, factor);
        hn::StoreU(values, Bytes(), steps + i);
        const auto sizes = hn::BitCast(hn::RebindToUnsigned<Bytes>(), hn::Abs(values));
        total = hn::Add(total, hn::SumsOf8(sizes));
    }
    return hn::GetLane(hn::SumOfLanes(sum_tag, total));
}

void from_steps(const int8_t* HWY_RESTRICT steps, float* HWY_RESTRICT llr, int count)
{
    for (int i = 0; i < count; ++i) {
        llr[i] = steps[i] * (1 / steps_per_llr);
    }
}

//! The sum of term(|llr|), each under 64 and rounded to 1/256. NaN counts as 0.
template <class Term>
HWY_INLINE double sum_of(const float* llr, int count, const Term& term)
{
    using floats::all;
    using floats::lanes;
    float rest[lanes] = {};
    const int whole = count - count % lanes;
    std::copy_n(llr + whole, count % lanes, rest);
    double total = 0;
    constexpr int without_overflow = 1 << 16;
    for (int first = 0; first < count; first += without_overflow) {
        auto sum = hn::Zero(floats::IntTag());
        for (int i = first; i < std::min(first + without_overflow, count); i += lanes) {
            const auto size = hn::Abs(floats::load(i < whole ? llr + i : rest));
            const auto bounded = hn::Min(hn::IfThenElseZero(size > all(0), size), all(63));
            sum = sum + hn::ConvertTo(floats::IntTag(), term(bounded) * all(256) + all(0.5F));
        }
        total += hn::GetLane(hn::SumOfLanes(floats::IntTag(), sum));
    }
    return total / 256;
}

double information_loop(const float* llr, int count)
{
    using floats::all;
    return sum_of(llr, count, [](floats::Floats size) HWY_ATTR {
        // 1 less the binary entropy of the chance odds / (1 + odds) that the bit is wrong.
        const auto odds = floats::exponential(hn::Neg(size));
        const auto nats = floats::logarithm(all(1) + odds) + size * odds / (all(1) + odds);
        return all(1) - nats * all(1.44269504F);
    });
}

double magnitude_loop(const float* llr, int count)
{
    return sum_of(llr, count, [](floats::Floats size) HWY_ATTR { return size; });
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(to_steps);
HWY_EXPORT(from_steps);
HWY_EXPORT(information_loop);
HWY_EXPORT(magnitude_loop);

int64_t quantise(const float* llr, int8_t* steps, int count, float scale)
{
    return HWY_DYNAMIC_DISPATCH(to_steps)(llr, steps, count, scale);
}

void dequantise(const int8_t* steps, float* llr, int count)
{
    HWY_DYNAMIC_DISPATCH(from_steps)(steps, llr, count);
}

double information(const float* llr, int count)
{
    return HWY_DYNAMIC_DISPATCH(information_loop)(llr, count);
}

double total_magnitude(const float* llr, int count)
{
    return HWY_DYNAMIC_DISPATCH(magnitude_loop)(llr, count);
}

} // namespace gr::ringshape
#endif
