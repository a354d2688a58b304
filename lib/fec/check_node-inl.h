// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once for each target.
#if defined(RINGSHAPE_FEC_CHECK_NODE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RINGSHAPE_FEC_CHECK_NODE_INL_H
#undef RINGSHAPE_FEC_CHECK_NODE_INL_H
#else
#define RINGSHAPE_FEC_CHECK_NODE_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<int8_t> soft_tag;
constexpr hn::ScalableTag<uint8_t> size_tag;
constexpr int lanes = hn::MaxLanes(soft_tag);
//! LLRs in steps, one check or bit to a lane.
using Soft = hn::Vec<decltype(soft_tag)>;
//! Their magnitudes, up to 128.
using Size = hn::Vec<decltype(size_tag)>;

#ifndef LM
#define LM 63
#endif
#ifndef TB
#define TB 4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0
#endif
#ifndef TF
#define TF TB
#endif
constexpr uint8_t largest_message = LM;
//! log(1 + exp(-x)) in steps.
alignas(16) constexpr uint8_t softplus_table[16] = {TB};
alignas(16) constexpr uint8_t final_table[16] = {TF};

HWY_INLINE Size size_of(Soft value)
{
    return hn::BitCast(size_tag, hn::Abs(value));
}

HWY_INLINE Size softplus(Size x, const uint8_t* table = softplus_table)
{
    const Size index = hn::Min(x, hn::Set(size_tag, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(size_tag, table[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(size_tag, table), index);
#endif
}

//! `value`, negated in the lanes where `sign` is negative.
HWY_INLINE Soft times_sign(Soft value, Soft sign)
{
    const Soft zero = hn::Zero(soft_tag);
#if HWY_TARGET == HWY_AVX3
    return Soft{
        _mm512_mask_sub_epi8(value.raw, _mm512_movepi8_mask(sign.raw), zero.raw, value.raw)};
#else
    const Soft negative = hn::VecFromMask(soft_tag, hn::Lt(sign, zero));
    return hn::Sub(hn::Xor(value, negative), negative);
#endif
}

//! A vector of parity checks under the approximate-min* rule (Jones, Valles, Smith, Villasenor):
//! the weakest input is answered with the box-plus of all others, as in sum-product, and every
//! other input with the box-plus of all. For magnitudes,
//! a [+] b = min(a, b) - softplus(|a - b|) + softplus(a + b).
class CheckNode
{
public:
    HWY_INLINE CheckNode(Soft first, Soft second)
        : d_signs(hn::Xor(first, second)), d_weakest(hn::Min(size_of(first), size_of(second))),
          d_others(hn::Max(size_of(first), size_of(second)))
    {
    }

    HWY_INLINE void add(Soft input)
    {
        d_signs = hn::Xor(d_signs, input);
        const Size stronger = hn::Max(d_weakest, size_of(input));
        d_weakest = hn::Min(d_weakest, size_of(input));
        // Neither is the weakest input, so softplus(a + b) is small enough to leave out.
        const Size low = hn::Min(d_others, stronger);
        d_others = hn::SaturatedSub(low, softplus(hn::Sub(hn::Max(d_others, stronger), low)));
    }

    //! Call once, after the last input.
    HWY_INLINE void close()
    {
        const Size others = hn::Min(d_others, hn::Set(size_tag, largest_message));
        const Size low = hn::Min(d_weakest, others);
        const Size high = hn::Max(d_weakest, others);
        const Size all = hn::SaturatedSub(hn::Add(low, softplus(hn::Add(low, high), final_table)),
                                          softplus(hn::Sub(high, low), final_table));
        d_to_weakest = times_sign(hn::BitCast(soft_tag, others), d_signs);
        d_to_others = times_sign(hn::BitCast(soft_tag, all), d_signs);
    }

    //! The message for one of the inputs.
    HWY_INLINE Soft answer(Soft input) const
    {
        const auto weakest = hn::RebindMask(soft_tag, hn::Eq(size_of(input), d_weakest));
        return times_sign(hn::IfThenElse(weakest, d_to_weakest, d_to_others), input);
    }

private:
    Soft d_signs;
    Size d_weakest;
    Size d_others;
    Soft d_to_weakest;
    Soft d_to_others;
};

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
