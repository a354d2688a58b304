// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/decoder_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/decoder_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "fec/iteration-inl.h"
#include "fec/stopping-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace
{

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

void decide(const Schedule& schedule, const DecoderMemory& memory, uint8_t* bits)
{
    const int z = schedule.z;
    for (const auto column : schedule.columns) {
        for (int i = 0; column.position < schedule.k && i < z; i += lanes) {
            const Soft belief = load_rotated(memory.beliefs + column.slot, z, i + z - column.shift);
            hn::StoreU(hn::ShiftRight<7>(hn::BitCast(byte_tag, belief)), byte_tag,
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
    // Iterations keep no message for an extension row's own column, so work it out here.
    for (const Layer& layer : schedule.layers) {
        const int8_t* messages = memory.messages + layer.messages;
        for (int i = last_vector(z); layer.parity >= 0 && i >= 0; i -= lanes) {
            const Neighbours neighbours(schedule, layer, memory, i);
            Soft message = hn::Set(soft_tag, INT8_MAX);
            for (int e = 0; e < layer.degree; ++e, messages += lanes) {
                const Soft input =
                    hn::SaturatedSub(neighbours.load(e), hn::Load(soft_tag, messages));
                message = CheckNode<SoftTag>::combine(message, input);
            }
            int8_t* const out = steps + layer.parity + i;
            hn::StoreU(hn::IfThenElse(first_lanes(z - i), message, hn::LoadU(soft_tag, out)),
                       soft_tag, out);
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
