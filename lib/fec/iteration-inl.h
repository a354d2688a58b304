// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once for each target.
#if defined(RINGSHAPE_FEC_ITERATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RINGSHAPE_FEC_ITERATION_INL_H
#undef RINGSHAPE_FEC_ITERATION_INL_H
#else
#define RINGSHAPE_FEC_ITERATION_INL_H
#endif

#include "fec/beliefs-inl.h"
#include "fec/check_node-inl.h"
#include "fec/scratch.h"
#include "fec/soft_bits.h"

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{

//! Stands for the messages before the first iteration, which saves clearing them.
alignas(widest_vector) constexpr int8_t no_messages[Schedule::largest_degree * lanes] = {};

//! One layer's checks, a vector at a time from the last to the first.
template <int Degree, bool Extension>
class LayerUpdate
{
public:
    static void run(const Schedule& schedule, const Layer& layer, const DecoderMemory& memory,
                    bool first)
    {
        LayerUpdate update(schedule, layer, memory, first);
        int i = last_vector(schedule.z);
        // Most lifting sizes leave the last of the widest vectors more than half empty.
        if constexpr (lanes == widest_vector) {
            if (schedule.z - i <= lanes / 2) {
                update.next(hn::Half<SoftTag>(), i);
                i -= lanes;
            }
        }
        for (; i >= 0; i -= lanes) {
            update.next(soft_tag, i);
        }
    }

private:
    HWY_INLINE LayerUpdate(const Schedule& schedule, const Layer& layer,
                           const DecoderMemory& memory, bool first)
        : d_z(schedule.z), d_first(first), d_core_limit(memory.core_limit),
          d_reads(schedule.offsets.data() + layer.reads),
          d_writes(schedule.offsets.data() + layer.writes),
          d_parity(Extension ? memory.input + layer.parity : nullptr), d_beliefs(memory.beliefs),
          d_messages(memory.messages + layer.messages)
    {
    }

    template <class Tag>
    HWY_INLINE void next(Tag tag, int i)
    {
        const Neighbours neighbours(d_beliefs, d_reads, Degree, i);
        const int8_t* const old = d_first ? no_messages : d_messages;
        hn::Vec<Tag> inputs[Extension + Degree];
        hn::Vec<Tag>* const core = inputs + Extension;
        if constexpr (Extension) {
            inputs[0] = hn::LoadU(tag, d_parity + i);
        }
#pragma GCC unroll 19
        for (int e = 0; e < Degree; ++e) {
            core[e] = hn::SaturatedSub(neighbours.load(e, tag), hn::Load(tag, old + e * lanes));
        }
        const CheckNode<Tag> node(inputs, Extension + Degree,
                                  Extension ? largest_extension_message : d_core_limit);
        // Backwards, since the next layer is the likeliest to wait for the last columns.
#pragma GCC unroll 19
        for (int e = Degree - 1; e >= 0; --e) {
            const auto belief = hn::SaturatedAdd(core[e], node.answer(core[e]));
            // Only the part that fitted is remembered. Taking back more than was added would
            // erode saturated beliefs, which gives an error floor.
            hn::Store(hn::Sub(belief, core[e]), tag, d_messages + e * lanes);
            hn::Store(belief, tag, d_beliefs + d_writes[e] + i);
            core[e] = belief;
        }
        if (i < Schedule::stride) {
#pragma GCC unroll 19
            for (int e = Degree - 1; e >= 0; --e) {
                hn::StoreU(core[e], tag, d_beliefs + d_writes[e] + d_z + i);
            }
        }
        d_messages += Degree * lanes;
    }

    const int d_z;
    const bool d_first;
    const uint8_t d_core_limit;
    const uint16_t* const d_reads;
    const uint16_t* const d_writes;
    const int8_t* const d_parity;
    int8_t* const d_beliefs;
    int8_t* d_messages;
};

template <bool Extension, int... Degrees>
constexpr auto updates_by_degree()
{
    std::array<decltype(&LayerUpdate<1, true>::run), Schedule::largest_degree + 1> updates{};
    ((updates[Degrees] = LayerUpdate<Degrees, Extension>::run), ...);
    return updates;
}

HWY_INLINE void prefetch(Upcoming& upcoming, size_t most)
{
    constexpr size_t line = 64 / sizeof(float);
    const size_t count = std::min(upcoming.count, most);
    for (size_t i = 0; i < count; i += line) {
        __builtin_prefetch(upcoming.llr + i, 0, 2);
    }
    upcoming = {upcoming.llr + count, upcoming.count - count};
}

inline void iterate(const Schedule& schedule, const DecoderMemory& memory, bool first,
                    Upcoming& upcoming)
{
    // Every degree that the graphs have, with or without their filler columns.
    static constexpr auto core = updates_by_degree<false, 6, 7, 8, 9, 10, 17, 18, 19>();
    static constexpr auto extension = updates_by_degree<true, 1, 2, 3, 4, 5, 6, 7, 8, 9>();
    for (const Layer& layer : schedule.layers) {
        (layer.parity < 0 ? core : extension)[layer.degree](schedule, layer, memory, first);
        // At rate 1/2 this takes two iterations.
        prefetch(upcoming, schedule.z);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
