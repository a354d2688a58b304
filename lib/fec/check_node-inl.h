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

//! `value`, negated in the lanes where `sign` is negative.
template <class Vector>
HWY_INLINE Vector times_sign(Vector value, Vector sign)
{
    const hn::DFromV<Vector> tag;
    // Highway 1.0 has no conditional negation. On x86 it saves one operation in twenty.
#if HWY_TARGET == HWY_AVX3
    const auto negative = hn::MaskFromVec(sign).raw;
    if constexpr (sizeof(Vector) == 64) {
        return Vector{_mm512_mask_sub_epi8(value.raw, negative, hn::Zero(tag).raw, value.raw)};
    } else {
        return Vector{_mm256_mask_sub_epi8(value.raw, negative, hn::Zero(tag).raw, value.raw)};
    }
#elif HWY_TARGET == HWY_AVX2
    return Vector{_mm256_sign_epi8(value.raw, hn::Or(sign, hn::Set(tag, 1)).raw)};
#else
    const Vector negative = hn::VecFromMask(tag, hn::Lt(sign, hn::Zero(tag)));
    return hn::Sub(hn::Xor(value, negative), negative);
#endif
}

//! A vector of parity checks under the approximate-min* rule of Jones, Valles, Smith and
//! Villasenor: the weakest input is answered with the box-plus of all others, as in sum-product,
//! and every other input with the box-plus of all. For magnitudes,
//! a [+] b = min(a, b) - softplus(|a - b|) + softplus(a + b).
template <class Tag>
class CheckNode
{
public:
    //! LLRs in steps, one check to a lane.
    using Soft = hn::Vec<Tag>;

    HWY_INLINE CheckNode(const Soft* inputs, int count, uint8_t largest_message)
    {
        Soft signs = hn::Xor(inputs[0], inputs[1]);
        d_weakest = hn::Min(size_of(inputs[0]), size_of(inputs[1]));
        // Each box-plus waits long for the one before, so two chains of them run side by side.
        const bool split = count > 4;
        Size chains[2] = {hn::Max(size_of(inputs[0]), size_of(inputs[1])), d_weakest};
#pragma GCC unroll 19
        for (int i = 2; i < count; ++i) {
            signs = hn::Xor(signs, inputs[i]);
            const Size stronger = hn::Max(d_weakest, size_of(inputs[i]));
            d_weakest = hn::Min(d_weakest, size_of(inputs[i]));
            Size& chain = chains[split ? i % 2 : 0];
            chain = split && i == 3 ? stronger : strong_box_plus(chain, stronger, count);
        }
        const Size others =
            hn::Min(split ? strong_box_plus(chains[0], chains[1], count) : chains[0],
                    constant(largest_message));
        // The box-plus of all understates each answer by that input's own share, which matters
        // when inputs are few. The allowance for it is fitted to error rates.
        const Size all = box_plus(d_weakest, hn::Add(others, constant(10 / count)));
        d_to_weakest = times_sign(hn::BitCast(Tag(), others), signs);
        d_to_others = times_sign(hn::BitCast(Tag(), all), signs);
    }

    //! The message for one of the inputs.
    HWY_INLINE Soft answer(Soft input) const
    {
        const auto weakest = hn::RebindMask(Tag(), hn::Eq(size_of(input), d_weakest));
        return times_sign(hn::IfThenElse(weakest, d_to_weakest, d_to_others), input);
    }

    //! The box-plus of two LLRs, with every term.
    static HWY_INLINE Soft combine(Soft a, Soft b)
    {
        const Size bounded = hn::Min(size_of(a), constant(INT8_MAX));
        return times_sign(hn::BitCast(Tag(), box_plus(bounded, size_of(b))), hn::Xor(a, b));
    }

private:
    using SizeTag = hn::RebindToUnsigned<Tag>;
    //! Magnitudes, up to 128.
    using Size = hn::Vec<SizeTag>;

    static HWY_INLINE Size constant(uint8_t value)
    {
        return hn::Set(SizeTag(), value);
    }
    static HWY_INLINE Size size_of(Soft value)
    {
        return hn::BitCast(SizeTag(), hn::Abs(value));
    }

    //! log(1 + exp(-x)), in steps.
    static HWY_INLINE Size softplus(Size x)
    {
        alignas(16) static constexpr uint8_t table[16] = {4, 4, 3, 3, 2, 2, 2, 2,
                                                          1, 1, 1, 1, 1, 1, 1, 0};
        const Size index = hn::Min(x, constant(15));
#if HWY_TARGET == HWY_SCALAR
        return constant(table[hn::GetLane(index)]);
#else
        return hn::TableLookupBytes(hn::LoadDup128(SizeTag(), table), index);
#endif
    }

    static HWY_INLINE Size box_plus(Size a, Size b)
    {
        const Size low = hn::Min(a, b);
        return hn::SaturatedSub(hn::Add(low, softplus(hn::Add(a, b))),
                                softplus(hn::Sub(hn::Max(a, b), low)));
    }

    //! For inputs other than the weakest, softplus(a + b) is small enough to leave out. It would
    //! keep faint results from vanishing, though, and decoding starts from the faint results of
    //! checks with few inputs. Those get a floor of half the smaller input.
    static HWY_INLINE Size strong_box_plus(Size a, Size b, int count)
    {
        const Size low = hn::Min(a, b);
        const Size sum = hn::SaturatedSub(low, softplus(hn::Sub(hn::Max(a, b), low)));
        return count > 7 ? sum : hn::Max(sum, hn::AverageRound(low, constant(0)));
    }

    Size d_weakest;
    Soft d_to_weakest;
    Soft d_to_others;
};

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
