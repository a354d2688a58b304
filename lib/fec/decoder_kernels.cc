// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/decoder_kernels.h"

#include "fec/scratch.h"
#include "fec/soft_bits.h"

#include <algorithm>
#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/decoder_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "fec/check_node-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace
{

using Layer = Schedule::Layer;

HWY_INLINE int last_vector(int z)
{
    return (z - 1) & -lanes;
}

//! The values from `first` on of a ring of z values.
HWY_INLINE Soft load_rotated(const int8_t* ring, int z, int first)
{
    first -= first >= z ? z : 0;
    return hn::IfThenElse(hn::FirstN(soft_tag, std::min(z - first, lanes)),
                          hn::LoadU(soft_tag, ring + first), hn::LoadU(soft_tag, ring + first - z));
}

//! Call with `i` falling, so that the repeated start replaces what the last vector overruns.
HWY_INLINE void store_beliefs(Soft beliefs, int8_t* slot, int z, int i)
{
    hn::Store(beliefs, soft_tag, slot + i);
    if (i < Schedule::stride) {
        hn::StoreU(beliefs, soft_tag, slot + z + i);
    }
}

//! The beliefs that meet a vector of a layer's checks.
class Neighbours
{
public:
    HWY_INLINE Neighbours(const int8_t* beliefs, const uint16_t* reads, int degree, unsigned check)
        : d_beliefs(beliefs + (lanes < Schedule::stride ? check % Schedule::stride : 0)),
          d_reads(reads + check / Schedule::stride * degree)
    {
    }
    HWY_INLINE Soft operator[](int edge) const
    {
        return hn::LoadU(soft_tag, d_beliefs + d_reads[edge]);
    }

private:
    const int8_t* d_beliefs;
    const uint16_t* d_reads;
};

template <int Degree, bool Extension>
void update_layer(const Schedule& schedule, const Layer& layer, const DecoderMemory& memory,
                  bool first)
{
    alignas(widest_vector) static const int8_t silence[Degree * lanes] = {};
    const int z = schedule.z;
    const uint16_t* const reads = schedule.offsets.data() + layer.reads;
    const uint16_t* const writes = schedule.offsets.data() + layer.writes;
    const int8_t* const parity = Extension ? memory.input + layer.parity : nullptr;
    int8_t* const beliefs = memory.beliefs;
    int8_t* messages = memory.messages + layer.messages;

    for (int i = last_vector(z); i >= 0; i -= lanes, messages += Degree * lanes) {
        const Neighbours neighbours(beliefs, reads, Degree, i);
        const int8_t* const old = first ? silence : messages;
        Soft inputs[Degree + Extension];
#pragma GCC unroll 19
        for (int e = 0; e < Degree; ++e) {
            inputs[e] = hn::SaturatedSub(neighbours[e], hn::Load(soft_tag, old + e * lanes));
        }
        if constexpr (Extension) {
            inputs[Degree] = hn::LoadU(soft_tag, parity + i);
        }
        CheckNode node(inputs[0], inputs[1]);
#pragma GCC unroll 19
        for (int e = 2; e < Degree + Extension; ++e) {
            node.add(inputs[e]);
        }
        node.close();
#pragma GCC unroll 19
        for (int e = 0; e < Degree; ++e) {
            const Soft belief = hn::SaturatedAdd(inputs[e], node.answer(inputs[e]));
            // Only the part that fitted is remembered. Taking back more than was added would
            // erode saturated beliefs, which gives an error floor.
            hn::Store(hn::Sub(belief, inputs[e]), soft_tag, messages + e * lanes);
            hn::Store(belief, soft_tag, beliefs + writes[e] + i);
            inputs[e] = belief;
        }
        if (i < Schedule::stride) {
#pragma GCC unroll 19
            for (int e = 0; e < Degree; ++e) {
                hn::StoreU(inputs[e], soft_tag, beliefs + writes[e] + z + i);
            }
        }
    }
}

using LayerUpdate = void (*)(const Schedule&, const Layer&, const DecoderMemory&, bool);

template <bool Extension, int... Degrees>
constexpr std::array<LayerUpdate, Schedule::largest_degree + 1> updates_by_degree()
{
    std::array<LayerUpdate, Schedule::largest_degree + 1> updates{};
    ((updates[Degrees] = update_layer<Degrees, Extension>), ...);
    return updates;
}

void iterate(const Schedule& schedule, const DecoderMemory& memory, bool first)
{
    // Every degree that the graphs have, with or without their filler columns.
    static constexpr auto core = updates_by_degree<false, 6, 7, 8, 9, 10, 17, 18, 19>();
    static constexpr auto extension = updates_by_degree<true, 1, 2, 3, 4, 5, 6, 7, 8, 9>();
    for (const Layer& layer : schedule.layers) {
        (layer.parity < 0 ? core : extension)[layer.degree](schedule, layer, memory, first);
    }
}

void load(const Schedule& schedule, const DecoderMemory& memory)
{
    const int z = schedule.z;
    for (const auto column : schedule.columns) {
        for (int i = last_vector(z); i >= 0; i -= lanes) {
            const Soft input = load_rotated(memory.input + column.position, z, i + column.shift);
            store_beliefs(input, memory.beliefs + column.slot, z, i);
            if (memory.held != nullptr) {
                hn::Store(input, soft_tag, memory.held + column.slot + i);
            }
        }
    }
}

void reload(const Schedule& schedule, const DecoderMemory& memory)
{
    const int z = schedule.z;
    for (const auto column : schedule.columns) {
        for (int i = last_vector(z); i >= 0; i -= lanes) {
            const Soft input = load_rotated(memory.input + column.position, z, i + column.shift);
            const Soft held = hn::Load(soft_tag, memory.held + column.slot + i);
            const Soft old = hn::Load(soft_tag, memory.beliefs + column.slot + i);
            const Soft belief = hn::SaturatedAdd(old, hn::SaturatedSub(input, held));
            store_beliefs(belief, memory.beliefs + column.slot, z, i);
            hn::Store(hn::Add(held, hn::Sub(belief, old)), soft_tag, memory.held + column.slot + i);
        }
    }
}

//! Negative for the checks from `i` on whose core bits have odd parity.
HWY_INLINE Soft core_parity(const Schedule& schedule, const Layer& layer,
                            const DecoderMemory& memory, int i)
{
    const Neighbours neighbours(memory.beliefs, schedule.offsets.data() + layer.settled,
                                layer.degree, i);
    Soft signs = neighbours[0];
    for (int e = 1; e < layer.degree; ++e) {
        signs = hn::Xor(signs, neighbours[e]);
    }
    return signs;
}

HWY_INLINE auto first_lanes(int count)
{
    return hn::FirstN(soft_tag, std::min(count, lanes));
}

HWY_INLINE bool any_of_first(int count, hn::Mask<decltype(soft_tag)> mask)
{
    return !hn::AllFalse(soft_tag, hn::And(mask, first_lanes(count)));
}

bool core_checks_hold(const Schedule& schedule, const DecoderMemory& memory)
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
bool every_bit_decided(const Schedule& schedule, const DecoderMemory& memory)
{
    const int z = schedule.z;
    const Soft zero = hn::Zero(soft_tag);
    for (const auto column : schedule.columns) {
        const int8_t* const slot = memory.beliefs + column.slot;
        for (int i = 0; i < z; i += lanes) {
            if (any_of_first(z - i, hn::Eq(hn::Load(soft_tag, slot + i), zero))) {
                return false;
            }
        }
        const int first_filler = std::max(schedule.k - column.position, 0);
        for (int i = first_filler; column.position < schedule.first_parity && i < z; i += lanes) {
            const Soft filler = load_rotated(slot, z, (i + z - column.shift) % z);
            if (any_of_first(z - i, hn::Lt(filler, zero))) {
                return false;
            }
        }
    }
    return true;
}

//! The core fixes the codeword, but inverting every bit can leave its checks intact. Then the
//! input contradicts whole extension columns, which true LLRs do this strongly once in e^25.
bool extension_agrees(const Schedule& schedule, const DecoderMemory& memory)
{
    constexpr int64_t most_contradiction = 25 * steps_per_llr;
    constexpr int8_t bias = 64;
    const hn::ScalableTag<uint64_t> sum_tag;
    const int z = schedule.z;
    for (const Layer& layer : schedule.layers) {
        if (layer.parity < 0) {
            continue;
        }
        auto sums = hn::Zero(sum_tag);
        for (int i = 0; i < z; i += lanes) {
            const Soft support = times_sign(hn::LoadU(soft_tag, memory.input + layer.parity + i),
                                            core_parity(schedule, layer, memory, i));
            const Soft biased =
                hn::IfThenElseZero(first_lanes(z - i), hn::Add(support, hn::Set(soft_tag, bias)));
            sums = hn::Add(sums, hn::SumsOf8(hn::BitCast(size_tag, biased)));
        }
        const int64_t total = hn::GetLane(hn::SumOfLanes(sum_tag, sums));
        if (total - bias * z < -most_contradiction) {
            return false;
        }
    }
    return true;
}

bool solved(const Schedule& schedule, const DecoderMemory& memory)
{
    return core_checks_hold(schedule, memory) && every_bit_decided(schedule, memory) &&
           extension_agrees(schedule, memory);
}

void decide(const Schedule& schedule, const DecoderMemory& memory, uint8_t* bits)
{
    const int z = schedule.z;
    for (const auto column : schedule.columns) {
        for (int i = 0; column.position < schedule.k && i < z; i += lanes) {
            const Soft belief = load_rotated(memory.beliefs + column.slot, z, i + z - column.shift);
            hn::StoreU(hn::ShiftRight<7>(hn::BitCast(size_tag, belief)), size_tag,
                       bits + column.position + i);
        }
    }
}

void extrinsic(const Schedule& schedule, const DecoderMemory& memory, int8_t* steps)
{
    const int z = schedule.z;
    for (const auto column : schedule.columns) {
        for (int i = 0; i < z; i += lanes) {
            const int first = i + z - column.shift;
            hn::StoreU(hn::SaturatedSub(load_rotated(memory.beliefs + column.slot, z, first),
                                        load_rotated(memory.held + column.slot, z, first)),
                       soft_tag, steps + column.position + i);
        }
    }
    // Iterations keep no message for an extension row's own column, so work it out here: as the
    // weakest input possible, it is answered with the box-plus of all the others.
    const Soft unknown = hn::Zero(soft_tag);
    for (const Layer& layer : schedule.layers) {
        const int8_t* messages = memory.messages + layer.messages;
        for (int i = last_vector(z); layer.parity >= 0 && i >= 0; i -= lanes) {
            const Neighbours neighbours(memory.beliefs, schedule.offsets.data() + layer.settled,
                                        layer.degree, i);
            CheckNode node(unknown, hn::SaturatedSub(neighbours[0], hn::Load(soft_tag, messages)));
            for (int e = 1; e < layer.degree; ++e) {
                node.add(hn::SaturatedSub(neighbours[e], hn::Load(soft_tag, messages + e * lanes)));
            }
            node.close();
            int8_t* const out = steps + layer.parity + i;
            hn::StoreU(
                hn::IfThenElse(first_lanes(z - i), node.answer(unknown), hn::LoadU(soft_tag, out)),
                soft_tag, out);
            messages += layer.degree * lanes;
        }
    }
}

} // namespace

const DecoderKernels* decoder_kernels()
{
    static constexpr DecoderKernels kernels{load, reload, iterate, solved, decide, extrinsic};
    return &kernels;
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(decoder_kernels);

const DecoderKernels& DecoderKernels::current()
{
    return *HWY_DYNAMIC_DISPATCH(decoder_kernels)();
}

} // namespace gr::ringshape
#endif
