// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/interleaver.h"

#include "fec/scratch.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/interleaver.cc"
#include <hwy/foreach_target.h>
#include "simd/highway-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

//! One vector of each of `Rows` rows of `width` bytes, into or out of the woven order.
template <int Rows, bool Weave, class Tag>
HWY_INLINE void move_columns(Tag tag, const uint8_t* in, uint8_t* out, int width, int column)
{
    hn::Vec<Tag> row[Rows];
    if constexpr (Weave) {
        for (int r = 0; r < Rows; ++r) {
            row[r] = hn::LoadU(tag, in + r * width + column);
        }
        if constexpr (Rows == 2) {
            hn::StoreInterleaved2(row[0], row[1], tag, out + Rows * column);
        } else if constexpr (Rows == 3) {
            hn::StoreInterleaved3(row[0], row[1], row[2], tag, out + Rows * column);
        } else {
            hn::StoreInterleaved4(row[0], row[1], row[2], row[3], tag, out + Rows * column);
        }
    } else {
        if constexpr (Rows == 2) {
            hn::LoadInterleaved2(tag, in + Rows * column, row[0], row[1]);
        } else if constexpr (Rows == 3) {
            hn::LoadInterleaved3(tag, in + Rows * column, row[0], row[1], row[2]);
        } else {
            hn::LoadInterleaved4(tag, in + Rows * column, row[0], row[1], row[2], row[3]);
        }
        for (int r = 0; r < Rows; ++r) {
            hn::StoreU(row[r], tag, out + r * width + column);
        }
    }
}

template <int Rows, bool Weave>
void transpose(const uint8_t* in, uint8_t* out, int count)
{
    const hn::ScalableTag<uint8_t> tag;
    const int lanes = hn::Lanes(tag);
    const int width = count / Rows;
    if constexpr (Rows <= 4) {
        if (width >= lanes) {
            for (int column = 0; column < width; column += lanes) {
                move_columns<Rows, Weave>(tag, in, out, width, std::min(column, width - lanes));
            }
            return;
        }
    }
    for (int column = 0; column < width; ++column) {
        for (int r = 0; r < Rows; ++r) {
            const int by_row = r * width + column;
            const int woven = column * Rows + r;
            out[Weave ? woven : by_row] = in[Weave ? by_row : woven];
        }
    }
}

//! Weaving a rows and then b rows weaves a * b rows, so 6 and 8 take two passes.
template <bool Weave>
void permute(const uint8_t* in, uint8_t* out, int count, int rows)
{
    if (rows == 2) {
        return transpose<2, Weave>(in, out, count);
    }
    if (rows == 4) {
        return transpose<4, Weave>(in, out, count);
    }
    if (rows == 10) {
        return transpose<10, Weave>(in, out, count);
    }
    thread_local Scratch<uint8_t> scratch;
    uint8_t* const half_way = scratch.reserve(count);
    transpose<2, Weave>(in, half_way, count);
    (rows == 6 ? transpose<3, Weave> : transpose<4, Weave>)(half_way, out, count);
}

void weave(const uint8_t* in, uint8_t* out, int count, int rows)
{
    permute<true>(in, out, count, rows);
}

void unweave(const uint8_t* in, uint8_t* out, int count, int rows)
{
    permute<false>(in, out, count, rows);
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(weave);
HWY_EXPORT(unweave);

void interleave(const uint8_t* in, uint8_t* out, int count, int rows)
{
    HWY_DYNAMIC_DISPATCH(weave)(in, out, count, rows);
}

void deinterleave(const uint8_t* in, uint8_t* out, int count, int rows)
{
    HWY_DYNAMIC_DISPATCH(unweave)(in, out, count, rows);
}

} // namespace gr::ringshape
#endif
