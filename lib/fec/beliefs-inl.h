// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once for each target.
#if defined(RINGSHAPE_FEC_BELIEFS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RINGSHAPE_FEC_BELIEFS_INL_H
#undef RINGSHAPE_FEC_BELIEFS_INL_H
#else
#define RINGSHAPE_FEC_BELIEFS_INL_H
#endif

#include "fec/decoder_kernels.h"

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using SoftTag = hn::ScalableTag<int8_t>;
constexpr SoftTag soft_tag;
constexpr hn::ScalableTag<uint8_t> byte_tag;
constexpr int lanes = hn::MaxLanes(soft_tag);
using Soft = hn::Vec<SoftTag>;
using Layer = Schedule::Layer;

HWY_INLINE int last_vector(int z)
{
    return (z - 1) & -lanes;
}

HWY_INLINE hn::Mask<SoftTag> first_lanes(int count)
{
    return hn::FirstN(soft_tag, std::min(count, lanes));
}

//! The values from `first` < 2z on, of a ring of z values.
HWY_INLINE Soft load_rotated(const int8_t* ring, int z, int first)
{
    first -= first >= z ? z : 0;
    return hn::IfThenElse(first_lanes(z - first), hn::LoadU(soft_tag, ring + first),
                          hn::LoadU(soft_tag, ring + first - z));
}

//! Call with `i` falling, so that the repeated start replaces what the last vector overruns.
HWY_INLINE void store_beliefs(Soft beliefs, int8_t* slot, int z, int i)
{
    hn::Store(beliefs, soft_tag, slot + i);
    if (i < Schedule::stride) {
        hn::StoreU(beliefs, soft_tag, slot + z + i);
    }
}

//! The beliefs that meet a layer's checks from `check` on.
class Neighbours
{
public:
    HWY_INLINE Neighbours(const int8_t* beliefs, const uint16_t* reads, int degree, unsigned check)
        : d_beliefs(beliefs + (lanes < Schedule::stride ? check % Schedule::stride : 0)),
          d_reads(reads + check / Schedule::stride * degree)
    {
    }

    //! Between iterations.
    HWY_INLINE Neighbours(const Schedule& schedule, const Layer& layer, const DecoderMemory& memory,
                          unsigned check)
        : Neighbours(memory.beliefs, schedule.offsets.data() + layer.settled, layer.degree, check)
    {
    }

    template <class Tag = SoftTag>
    HWY_INLINE hn::Vec<Tag> load(int edge, Tag tag = {}) const
    {
        return hn::LoadU(tag, d_beliefs + d_reads[edge]);
    }

private:
    const int8_t* d_beliefs;
    const uint16_t* d_reads;
};

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
