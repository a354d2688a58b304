// SPDX-License-Identifier: GPL-3.0-or-later
// Mostly plain loops, which the compiler vectorises for each instruction set.
#include "shaping/mapper_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaping/mapper_kernels.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;

void flip_loop(const float* llr, const uint8_t* HWY_RESTRICT inverted, int count, float* out)
{
    for (int i = 0; i < count; ++i) {
        out[i] = llr[i] * static_cast<float>(1 - 2 * inverted[i]);
    }
}

void choose_loop(const uint8_t* HWY_RESTRICT is_set, int count, float set, float clear,
                 float* HWY_RESTRICT out)
{
    for (int i = 0; i < count; ++i) {
        out[i] = is_set[i] != 0 ? set : clear;
    }
}

void look_up_loop(const float* table, int size, const uint16_t* indices, int count, float* out)
{
    int i = 0;
    if (size <= 2 * lanes) { // then two registers hold the table
        float entries[2 * lanes] = {};
        std::copy_n(table, size, entries);
        const Floats low = load(entries);
        const Floats high = load(entries + lanes);
        const auto last = hn::Set(IntTag(), lanes - 1);
        for (; i + lanes <= count; i += lanes) {
            const auto index =
                hn::PromoteTo(IntTag(), hn::LoadU(hn::Rebind<uint16_t, Tag>(), indices + i));
            const auto lane = hn::IndicesFromVec(Tag(), hn::And(index, last));
            store(hn::IfThenElse(hn::RebindMask(Tag(), index > last),
                                 hn::TableLookupLanes(high, lane), hn::TableLookupLanes(low, lane)),
                  out + i);
        }
    }
    for (; i < count; ++i) {
        out[i] = table[indices[i]];
    }
}

HWY_INLINE float floored(float noise)
{
    constexpr float least = 1e-12F;
    return noise < least ? least : noise;
}

void symbols_loop(const float* HWY_RESTRICT symbols, const float* HWY_RESTRICT noise,
                  ptrdiff_t count, float* HWY_RESTRICT re, float* HWY_RESTRICT im,
                  float* HWY_RESTRICT precision)
{
    for (ptrdiff_t i = 0; i < count; ++i) {
        re[i] = symbols[2 * i];
        im[i] = symbols[2 * i + 1];
        precision[i] = 1 / floored(noise[i]);
    }
}

void axes_loop(const float* HWY_RESTRICT axes, const float* HWY_RESTRICT noise,
               const uint8_t* HWY_RESTRICT is_shaped, float gain, ptrdiff_t count,
               float* HWY_RESTRICT value, float* HWY_RESTRICT precision)
{
    for (ptrdiff_t i = 0; i < count; ++i) {
        precision[2 * i] = precision[2 * i + 1] = 1 / floored(noise[i]);
    }
    const float inverse = 1 / gain;
    const float square = gain * gain;
    for (ptrdiff_t i = 0; i < 2 * count; ++i) {
        value[i] = axes[i] * (is_shaped[i] != 0 ? 1 : inverse);
        precision[i] *= is_shaped[i] != 0 ? 1 : square;
    }
}

void boundary_loop(const RingBoundaries& lines, const float* HWY_RESTRICT symbols,
                   const float* HWY_RESTRICT noise, const uint16_t* labels, int count,
                   float* HWY_RESTRICT llr, uint8_t* HWY_RESTRICT rings)
{
    constexpr int step = 1024;
    const auto size = static_cast<int>(lines.offset.size());
    float terms[3][step];
    for (ptrdiff_t first = 0; first < count; first += step) {
        const int part = std::min(step, count - static_cast<int>(first));
        look_up_loop(lines.by_real.data(), size, labels + first, part, terms[0]);
        look_up_loop(lines.by_imaginary.data(), size, labels + first, part, terms[1]);
        look_up_loop(lines.offset.data(), size, labels + first, part, terms[2]);
        for (ptrdiff_t n = 0, i = first; n < part; ++n, ++i) {
            llr[i] =
                (symbols[2 * i] * terms[0][n] + symbols[2 * i + 1] * terms[1][n] + terms[2][n]) /
                floored(noise[i]);
            rings[i] = llr[i] > 0 ? 1 : 0;
        }
    }
}

bool sure_loop(const float* llr, const uint8_t* rings, int count, float least)
{
    int doubts = 0;
    for (int i = 0; i < count; ++i) {
        doubts += llr[i] * static_cast<float>(2 * rings[i] - 1) < least ? 1 : 0;
    }
    return doubts == 0;
}

//! Calls `kernel` with the order's two numbers as constants.
template <int Bits = 1, class Kernel>
HWY_INLINE void with_order(SymbolOrder order, const Kernel& kernel)
{
    if constexpr (Bits < SymbolOrder::most_bits) {
        if (order.bits != Bits) {
            return with_order<Bits + 1>(order, kernel);
        }
    }
    order.axes == 1 ? kernel.template run<Bits, 1>() : kernel.template run<Bits, 2>();
}

struct Weave {
    const Planes& rows;
    ptrdiff_t positions;
    float* llr;

    template <int Bits, int Axes>
    void run() const
    {
        const float* HWY_RESTRICT in = rows[0];
        float* HWY_RESTRICT out = llr;
        const ptrdiff_t stride = rows.stride();
        for (ptrdiff_t i = 0, count = positions / Axes; i < count; ++i) {
            for (int n = 0; n < Bits * Axes; ++n) {
                out[i * Bits * Axes + n] = in[n / Axes * stride + i * Axes + n % Axes];
            }
        }
    }
};

struct Pack {
    const uint8_t* codeword;
    ptrdiff_t positions;
    uint16_t* labels;

    template <int Bits, int Axes>
    void run() const
    {
        const uint8_t* HWY_RESTRICT in = codeword;
        uint16_t* HWY_RESTRICT out = labels;
        for (ptrdiff_t i = 0, count = positions / Axes; i < count; ++i) {
            for (ptrdiff_t axis = 0; axis < Axes; ++axis) {
                uint8_t label = 0;
                for (ptrdiff_t b = 0; b < Bits; ++b) {
                    label = 2 * label + in[(i * Bits + b) * Axes + axis];
                }
                out[i * Axes + axis] = label;
            }
        }
    }
};

void weave_loop(SymbolOrder order, const Planes& rows, int positions, float* llr)
{
    with_order(order, Weave{rows, positions, llr});
}

void pack_loop(SymbolOrder order, const uint8_t* codeword, int positions, uint16_t* labels)
{
    with_order(order, Pack{codeword, positions, labels});
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(flip_loop);
HWY_EXPORT(choose_loop);
HWY_EXPORT(look_up_loop);
HWY_EXPORT(symbols_loop);
HWY_EXPORT(axes_loop);
HWY_EXPORT(boundary_loop);
HWY_EXPORT(sure_loop);
HWY_EXPORT(weave_loop);
HWY_EXPORT(pack_loop);

void flip_signs(const float* llr, const uint8_t* inverted, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(flip_loop)(llr, inverted, count, out);
}

void choose_values(const uint8_t* is_set, int count, float set, float clear, float* out)
{
    HWY_DYNAMIC_DISPATCH(choose_loop)(is_set, count, set, clear, out);
}

void look_up(const std::vector<float>& table, const uint16_t* indices, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(look_up_loop)
    (table.data(), static_cast<int>(table.size()), indices, count, out);
}

void observe_symbols(const std::complex<float>* symbols, const float* noise, int count,
                     Observations& observed)
{
    observed.reshape(count);
    HWY_DYNAMIC_DISPATCH(symbols_loop)
    (components(symbols), noise, count, observed.value.re[0], observed.value.im[0],
     observed.precision[0]);
}

void observe_axes(const std::complex<float>* symbols, const float* noise, const uint8_t* is_shaped,
                  float gain, int count, Observations& observed)
{
    observed.reshape(2 * count);
    HWY_DYNAMIC_DISPATCH(axes_loop)
    (components(symbols), noise, is_shaped, gain, count, observed.value.re[0],
     observed.precision[0]);
}

void RingBoundaries::decide(const std::complex<float>* symbols, const float* noise,
                            const uint16_t* labels, int count, float* outer_llr,
                            uint8_t* rings) const
{
    HWY_DYNAMIC_DISPATCH(boundary_loop)
    (*this, components(symbols), noise, labels, count, outer_llr, rings);
}

bool are_sure(const float* outer_llr, const uint8_t* rings, int count, float least)
{
    return HWY_DYNAMIC_DISPATCH(sure_loop)(outer_llr, rings, count, least);
}

void SymbolOrder::weave(const Planes& by_label_bit, int positions, float* llr) const
{
    HWY_DYNAMIC_DISPATCH(weave_loop)(*this, by_label_bit, positions, llr);
}

void SymbolOrder::to_labels(const uint8_t* codeword, int positions, uint16_t* labels) const
{
    HWY_DYNAMIC_DISPATCH(pack_loop)(*this, codeword, positions, labels);
}

} // namespace gr::ringshape
#endif
