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

template <int... Rotations>
HWY_INLINE void mix_rounds(Words& a, Words& b)
{
    ((a = a + b, b = hn::Xor(hn::RotateRight<32 - Rotations>(b), a)), ...);
}

//! Threefry-2x32 with 16 rounds (Salmon et al., "Parallel random numbers: as easy as 1, 2, 3").
HWY_INLINE void threefry(uint64_t key, Words& a, Words& b)
{
    const auto low = static_cast<uint32_t>(key);
    const auto high = static_cast<uint32_t>(key >> 32U);
    const uint32_t keys[3] = {low, high, low ^ high ^ 0x1bd11bdaU};
    for (uint32_t group = 0; group <= 4; ++group) {
        if (group % 2 == 1) {
            mix_rounds<13, 15, 26, 6>(a, b);
        } else if (group > 0) {
            mix_rounds<17, 29, 16, 24>(a, b);
        }
        a = a + hn::Set(WordTag(), keys[group % 3]);
        b = b + hn::Set(WordTag(), keys[(group + 1) % 3] + group);
    }
}

//! Box-Muller: an exponential energy and a uniform angle.
void noise_pass(uint64_t key, ComplexPlanes& noise)
{
    for (int i = 0; i < noise.re.stride(); i += lanes) {
        Words a = hn::Iota(WordTag(), static_cast<uint32_t>(i));
        Words b = hn::Zero(WordTag());
        threefry(key, a, b);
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
        store(radius * cosine, noise.re[0] + i);
        store(radius * sine, noise.im[0] + i);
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
