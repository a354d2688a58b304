// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/noise.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;

using WordTag = hn::RebindToUnsigned<Tag>;
using Words = hn::Vec<WordTag>;

//! Each round waits for the one before, so several counters go through them side by side.
constexpr int side_by_side = 4;
struct Counters {
    Words a[side_by_side];
    Words b[side_by_side];
};

template <int Rotation>
HWY_INLINE void mix_round(Counters& state)
{
    for (int i = 0; i < side_by_side; ++i) {
        state.a[i] = state.a[i] + state.b[i];
        state.b[i] = hn::Xor(hn::RotateRight<32 - Rotation>(state.b[i]), state.a[i]);
    }
}

template <int... Rotations>
HWY_INLINE void mix_rounds(Counters& state)
{
    (mix_round<Rotations>(state), ...);
}

//! Threefry-2x32 with 16 rounds (Salmon et al., "Parallel random numbers: as easy as 1, 2, 3").
HWY_INLINE void threefry(uint64_t key, Counters& state)
{
    const auto low = static_cast<uint32_t>(key);
    const auto high = static_cast<uint32_t>(key >> 32U);
    const uint32_t keys[3] = {low, high, low ^ high ^ 0x1bd11bdaU};
    HWY_UNROLL(5)
    for (uint32_t group = 0; group <= 4; ++group) {
        if (group % 2 == 1) {
            mix_rounds<13, 15, 26, 6>(state);
        } else if (group > 0) {
            mix_rounds<17, 29, 16, 24>(state);
        }
        for (int i = 0; i < side_by_side; ++i) {
            state.a[i] = state.a[i] + hn::Set(WordTag(), keys[group % 3]);
            state.b[i] = state.b[i] + hn::Set(WordTag(), keys[(group + 1) % 3] + group);
        }
    }
}

//! Leaves random bits in both planes.
void draw_bits(uint64_t key, float* re, float* im, int count)
{
    for (int first = 0; first < count; first += side_by_side * lanes) {
        Counters state{};
        for (int i = 0; i < side_by_side; ++i) {
            state.a[i] = hn::Iota(WordTag(), static_cast<uint32_t>(first + i * lanes));
            state.b[i] = hn::Zero(WordTag());
        }
        threefry(key, state);
        HWY_UNROLL(4)
        for (int i = 0; i < side_by_side; ++i) {
            if (const int at = first + i * lanes; at < count) {
                store(hn::BitCast(Tag(), state.a[i]), re + at);
                store(hn::BitCast(Tag(), state.b[i]), im + at);
            }
        }
    }
}

//! Box-Muller: an exponential energy and a uniform angle.
void noise_pass(uint64_t key, ComplexPlanes& noise)
{
    float* re = noise.re[0];
    float* im = noise.im[0];
    const int count = noise.re.stride();
    draw_bits(key, re, im, count);
    for (int i = 0; i < count; i += lanes) {
        const Words a = hn::BitCast(WordTag(), load(re + i));
        const Words b = hn::BitCast(WordTag(), load(im + i));
        const Floats whole = hn::ConvertTo(Tag(), hn::BitCast(IntTag(), hn::ShiftRight<1>(a)));
        const Floats energy = all(0) - logarithm((whole + all(0.5F)) * all(0x1p-31F));
        // The spare bit of `a` is the sign, so the angle need only cover half a turn.
        const Floats radius =
            hn::Xor(hn::Sqrt(hn::Max(energy, all(0))), hn::BitCast(Tag(), hn::ShiftLeft<31>(a)));
        const Floats angle =
            hn::ConvertTo(Tag(), hn::BitCast(IntTag(), b)) * all(0x1p-32F * 3.14159265F);
        const Floats square = angle * angle;
        const Floats cosine =
            polynomial(square, 1.F, -1.F / 2, 1.F / 24, -1.F / 720, 1.F / 40320, -1.F / 3628800);
        const Floats sine =
            angle * polynomial(square, 1.F, -1.F / 6, 1.F / 120, -1.F / 5040, 1.F / 362880);
        store(radius * cosine, re + i);
        store(radius * sine, im + i);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(noise_pass);

void gaussian_noise(uint64_t key, ComplexPlanes& noise)
{
    HWY_DYNAMIC_DISPATCH(noise_pass)(key, noise);
}

} // namespace gr::ringshape
#endif
