// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once for each target.
#if defined(RINGSHAPE_FEC_STOPPING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RINGSHAPE_FEC_STOPPING_INL_H
#undef RINGSHAPE_FEC_STOPPING_INL_H
#else
#define RINGSHAPE_FEC_STOPPING_INL_H
#endif

#include "fec/beliefs-inl.h"
#include "fec/check_node-inl.h"
#include "fec/soft_bits.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{

//! Negative for the checks from `i` on whose core bits have odd parity.
HWY_INLINE Soft core_parity(const Schedule& schedule, const Layer& layer,
                            const DecoderMemory& memory, int i)
{
    const Neighbours neighbours(schedule, layer, memory, i);
    Soft signs = neighbours.load(0);
    for (int e = 1; e < layer.degree; ++e) {
        signs = hn::Xor(signs, neighbours.load(e));
    }
    return signs;
}

HWY_INLINE bool any_of_first(int count, hn::Mask<SoftTag> mask)
{
    return !hn::AllFalse(soft_tag, hn::And(mask, first_lanes(count)));
}

inline bool core_checks_hold(const Schedule& schedule, const DecoderMemory& memory)
{
    for (const Layer& layer : schedule.layers) {
        for (int i = 0; layer.parity < 0 && i < schedule.z; i += lanes) {
            const Soft signs = core_parity(schedule, layer, memory, i);
            if (any_of_first(schedule.z - i, hn::Lt(signs, hn::Zero(soft_tag)))) {
                return false;
            }
        }
    }
    return true;
}

//! No belief is 0, as all are when the input says nothing, and no filler bit is 1.
inline bool every_bit_decided(const Schedule& schedule, const DecoderMemory& memory)
{
    const int z = schedule.z;
    const Soft zero = hn::Zero(soft_tag);
    auto weakest = hn::Set(byte_tag, 1);
    for (const auto column : schedule.columns) {
        const int8_t* const slot = memory.beliefs + column.slot;
        // Past z come the first beliefs again.
        for (int i = 0; i < z; i += lanes) {
            weakest = hn::Min(weakest, hn::BitCast(byte_tag, hn::Load(soft_tag, slot + i)));
        }
        const int first_filler = std::max(schedule.k - column.position, 0);
        for (int i = first_filler; column.position < schedule.first_parity && i < z; i += lanes) {
            if (any_of_first(z - i, hn::Lt(load_rotated(slot, z, i + z - column.shift), zero))) {
                return false;
            }
        }
    }
    return !any_of_first(z, hn::Eq(hn::BitCast(soft_tag, weakest), zero));
}

//! The core fixes the codeword, but inverting every bit can leave its checks intact. Then the
//! input contradicts whole extension columns, which true LLRs do this strongly once in e^25.
inline bool extension_agrees(const Schedule& schedule, const DecoderMemory& memory)
{
    constexpr int64_t most_contradiction = 25 * steps_per_llr;
    constexpr int8_t bias = largest_input;
    const hn::ScalableTag<uint64_t> sum_tag;
    const int sample = std::min(schedule.z, widest_vector);
    for (const Layer& layer : schedule.layers) {
        if (layer.parity < 0) {
            continue;
        }
        auto sums = hn::Zero(sum_tag);
        for (int i = 0; i < sample; i += lanes) {
            const Soft support = times_sign(hn::LoadU(soft_tag, memory.input + layer.parity + i),
                                            core_parity(schedule, layer, memory, i));
            const Soft biased = hn::IfThenElseZero(first_lanes(sample - i),
                                                   hn::Add(support, hn::Set(soft_tag, bias)));
            sums = hn::Add(sums, hn::SumsOf8(hn::BitCast(byte_tag, biased)));
        }
        const int64_t total = hn::GetLane(hn::SumOfLanes(sum_tag, sums));
        if (total - bias * sample < -most_contradiction) {
            return false;
        }
    }
    return true;
}

inline bool solved(const Schedule& schedule, const DecoderMemory& memory)
{
    return core_checks_hold(schedule, memory) && every_bit_decided(schedule, memory) &&
           extension_agrees(schedule, memory);
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
