// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/wide_fft.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/wide_fft.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;
using Complex = std::complex<float>;

constexpr ptrdiff_t radix = WideFft::radix;

//! Times exp(-2 pi j sixteenths / 16), for less than half a turn. The argument folds to a constant.
HWY_INLINE Complexes turned(Complexes x, int sixteenths)
{
    constexpr float cosines[] = {1, 0.92387953F, 0.70710678F, 0.38268343F};
    const int rest = sixteenths % 4;
    if (rest == 2) {
        x = {(x.re + x.im) * all(cosines[2]), (x.im - x.re) * all(cosines[2])};
    } else if (rest != 0) {
        x = times(x, {all(cosines[rest]), all(-cosines[4 - rest])});
    }
    return sixteenths < 4 ? x : Complexes{x.im, hn::Neg(x.re)};
}

//! out[k] = the DFT of in(first), in(first + step), ...
template <int Size, class Source>
HWY_INLINE void butterfly(const Source& in, int first, int step, Complexes* out)
{
    if constexpr (Size == 1) {
        out[0] = in(first);
    } else {
        butterfly<Size / 2>(in, first, 2 * step, out);
        butterfly<Size / 2>(in, first + step, 2 * step, out + Size / 2);
        HWY_UNROLL(8)
        for (int k = 0; k < Size / 2; ++k) {
            const Complexes even = out[k];
            const Complexes odd = turned(out[k + Size / 2], k * 16 / Size);
            out[k] = {even.re + odd.re, even.im + odd.im};
            out[k + Size / 2] = {even.re - odd.re, even.im - odd.im};
        }
    }
}

//! To swap real and imaginary parts on the way in and out makes the transform its inverse.
HWY_INLINE Complexes swapped_if(bool is_inverse, Complexes x)
{
    const auto mask = all(is_inverse ? 1 : 0) > all(0);
    return {hn::IfThenElse(mask, x.im, x.re), hn::IfThenElse(mask, x.re, x.im)};
}

//! Rows of 16 lanes in two planes.
struct Rows {
    float* re;
    float* im;
    ptrdiff_t step; //!< floats from one input of a butterfly to the next

    HWY_INLINE Complexes operator()(int i) const
    {
        return {load(re + i * step), load(im + i * step)};
    }
    Rows from(ptrdiff_t offset, ptrdiff_t new_step) const
    {
        return {re + offset, im + offset, new_step};
    }
};

struct Input {
    const Complex* first;
    ptrdiff_t step;
    bool is_inverse;

    HWY_INLINE Complexes operator()(int i) const
    {
        return swapped_if(is_inverse, load_complex(first + i * step));
    }
};

//! Lane c of vector k goes to to[16 c + k].
HWY_INLINE void store_transposed(Floats* rows, float* to)
{
#if HWY_TARGET != HWY_SCALAR
    HWY_UNROLL(4)
    for (int done = 1; done < lanes; done *= 2) {
        Floats next[radix];
        for (ptrdiff_t i = 0; i < radix / 2; ++i) {
            next[i] = hn::ConcatEven(Tag(), rows[2 * i + 1], rows[2 * i]);
            next[i + radix / 2] = hn::ConcatOdd(Tag(), rows[2 * i + 1], rows[2 * i]);
        }
        for (ptrdiff_t i = 0; i < radix; ++i) {
            rows[i] = next[i];
        }
    }
#endif
    for (ptrdiff_t i = 0; i < radix; ++i) {
        store(rows[i], to + i * lanes);
    }
}

void first_pass(const WideFft& plan, const Complex* in, bool is_inverse, Rows work)
{
    const ptrdiff_t length = plan.size / radix;
    const float* const twiddles = plan.first_twiddles.data();
    for (ptrdiff_t n = 0; n < length; n += lanes) {
        Complexes x[radix] = {};
        butterfly<radix>(Input{in + n, length, is_inverse}, 0, 1, x);
        const float* twiddle = twiddles + n / radix * radix * 2 * (radix - 1) + n % radix;
        Floats re[radix] = {x[0].re};
        Floats im[radix] = {x[0].im};
        HWY_UNROLL(16)
        for (ptrdiff_t k = 1; k < radix; ++k, twiddle += 2 * radix) {
            const Complexes y = times(x[k], {load(twiddle), load(twiddle + radix)});
            re[k] = y.re;
            im[k] = y.im;
        }
        store_transposed(re, work.re + n * radix);
        store_transposed(im, work.im + n * radix);
    }
}

//! Where the 16 lanes of each of a transform's bins go.
struct Output {
    Complex* first;
    ptrdiff_t step;
    bool is_inverse;
};

template <int Size>
void last_pass(Rows rows, Output out)
{
    for (ptrdiff_t lane = 0; lane < radix; lane += lanes) {
        Complexes x[Size] = {};
        butterfly<Size>(rows.from(lane, radix), 0, 1, x);
        HWY_UNROLL(16)
        for (ptrdiff_t k = 0; k < Size; ++k) {
            store_complex(swapped_if(out.is_inverse, x[k]), out.first + k * out.step + lane);
        }
    }
}

//! In place and of radix 4, which needs no more than the registers, until 8 or 16 rows are left.
HWY_NOINLINE void later_passes(const WideFft& plan, Rows rows, ptrdiff_t length, Output out)
{
    if (length <= radix) {
        return length == radix ? last_pass<radix>(rows, out) : last_pass<radix / 2>(rows, out);
    }
    const ptrdiff_t quarter = length / 4;
    const ptrdiff_t root_step = plan.size / radix / length;
    const Complex* const roots = plan.twiddles.data();
    for (ptrdiff_t n = 0; n < quarter; ++n) {
        for (ptrdiff_t lane = 0; lane < radix; lane += lanes) {
            const Rows own = rows.from(n * radix + lane, quarter * radix);
            Complexes x[4] = {};
            butterfly<4>(own, 0, 1, x);
            HWY_UNROLL(4)
            for (ptrdiff_t k = 0; k < 4; ++k) {
                const Complex root = roots[n * root_step * k];
                const Complexes y =
                    k == 0 ? x[0] : times(x[k], {all(root.real()), all(root.imag())});
                store(y.re, own.re + k * own.step);
                store(y.im, own.im + k * own.step);
            }
        }
    }
    for (ptrdiff_t k = 0; k < 4; ++k) {
        later_passes(plan, rows.from(k * quarter * radix, 0), quarter,
                     {out.first + k * out.step, 4 * out.step, out.is_inverse});
    }
}

void all_passes(const WideFft& plan, const Complex* in, bool is_inverse, Planes& work, Complex* out)
{
    const Rows rows{work[0], work[1], 0};
    first_pass(plan, in, is_inverse, rows);
    later_passes(plan, rows, plan.size / radix, {out, radix, is_inverse});
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(all_passes);

WideFft::WideFft(int size) : size(size)
{
    const auto root = [size](int power) { return std::polar(1.0, -2 * M_PI * power / size); };
    for (int first = 0; first < size / radix; first += radix) {
        for (int k = 1; k < radix; ++k) {
            for (int i = 0; i < 2 * radix; ++i) {
                const std::complex<double> value = root((first + i % radix) * k);
                first_twiddles.push_back(
                    static_cast<float>(i < radix ? value.real() : value.imag()));
            }
        }
    }
    for (int power = 0; power < size; power += radix) {
        twiddles.emplace_back(root(power));
    }
}

void WideFft::run(const std::complex<float>* in, std::complex<float>* out, bool is_forward) const
{
    thread_local Planes work;
    work.reshape(2, size + 5 * radix); // so that the planes meet other sets of the cache
    HWY_DYNAMIC_DISPATCH(all_passes)(*this, in, !is_forward, work, out);
}

} // namespace gr::ringshape
#endif
