// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of complex floats, with real and imaginary parts apart.

// Highway includes this header once for each instruction set.
#if defined(RINGSHAPE_COMPLEX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RINGSHAPE_COMPLEX_INL
#undef RINGSHAPE_COMPLEX_INL
#else
#define RINGSHAPE_COMPLEX_INL
#endif

#include "simd/float_math-inl.h"
#include "simd/planes.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE::floats
{

struct Complexes {
    Floats re;
    Floats im;
};

HWY_INLINE Complexes load_complex(const std::complex<float>* from)
{
    Complexes values{all(0), all(0)};
    hn::LoadInterleaved2(Tag(), components(from), values.re, values.im);
    return values;
}

HWY_INLINE void store_complex(Complexes values, std::complex<float>* to)
{
    hn::StoreInterleaved2(values.re, values.im, Tag(), components(to));
}

HWY_INLINE Complexes times(Complexes a, Complexes b)
{
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

} // namespace gr::ringshape::HWY_NAMESPACE::floats
HWY_AFTER_NAMESPACE();

#endif
