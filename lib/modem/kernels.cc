// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/kernels.h"

#include "simd/planes.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;
using Complex = std::complex<float>;

HWY_INLINE Complexes less(Complexes values, Complex dc)
{
    return {values.re - all(dc.real()), values.im - all(dc.imag())};
}

HWY_INLINE Floats power_of(Complexes values)
{
    return values.re * values.re + values.im * values.im;
}

HWY_INLINE float total(Floats values)
{
    return hn::GetLane(hn::SumOfLanes(Tag(), values));
}

Moments moments_loop(const Complex* samples, int count, Complex origin)
{
    // I and Q stay interleaved until the end, which spares the shuffles.
    Complex ends[lanes];
    std::fill_n(ends, lanes, origin);
    const Floats origins[] = {load(components(ends)), load(components(ends) + lanes)};
    Floats sums[] = {all(0), all(0)};
    Floats energies[] = {all(0), all(0)};
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        for (ptrdiff_t half = 0; half < 2; ++half) {
            const Floats x = load(components(samples + i) + half * lanes) - origins[half];
            sums[half] = sums[half] + x;
            energies[half] = energies[half] + x * x;
        }
    }
    store(sums[0], components(ends));
    store(sums[1], components(ends) + lanes);
    const Complexes sum = load_complex(ends);
    Moments result{{total(sum.re), total(sum.im)}, total(energies[0] + energies[1])};
    for (; i < count; ++i) {
        result.sum += samples[i] - origin;
        result.energy += energy_of(samples[i] - origin);
    }
    return result;
}

void powers_loop(const Complex* samples, int count, float* out)
{
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        store(power_of(load_complex(samples + i)), out + i);
    }
    for (; i < count; ++i) {
        out[i] = energy_of(samples[i]);
    }
}

Loudness loudness_loop(const Complex* samples, int count)
{
    Floats peaks = all(0);
    Floats energy = all(0);
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Floats power = power_of(load_complex(samples + i));
        peaks = hn::Max(peaks, power);
        energy = energy + power;
    }
    Loudness result{hn::GetLane(hn::MaxOfLanes(Tag(), peaks)), total(energy)};
    for (; i < count; ++i) {
        result.peak = std::max(result.peak, energy_of(samples[i]));
        result.energy += energy_of(samples[i]);
    }
    return result;
}

float rank_loop(const float* values, int count, int rank)
{
    // Such floats order as their bits do, so bisection finds it bit by bit, with no branch to
    // guess.
    const auto as_float = [](uint32_t bits) {
        float value = 0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    };
    uint32_t found = 0;
    for (uint32_t bit = 1U << 30U; bit > 0; bit /= 2) {
        const float limit = as_float(found | bit);
        int reached = 0;
        for (int i = 0; i < count; ++i) {
            reached += values[i] >= limit ? 1 : 0;
        }
        found |= count - reached <= rank ? bit : 0;
    }
    return as_float(found);
}

void scale_loop(float* values, size_t count, float gain)
{
    for (size_t i = 0; i < count; ++i) {
        values[i] *= gain;
    }
}

bool copy_loop(const float* HWY_RESTRICT values, int count, float limit, float* HWY_RESTRICT out)
{
    int outside = 0;
    for (int i = 0; i < count; ++i) {
        out[i] = values[i];
        outside |= std::abs(values[i]) < limit ? 0 : 1;
    }
    return outside == 0;
}

Complex inner_product_loop(const Complex* a, const Complex* b, int count)
{
    Complexes sum{all(0), all(0)};
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Complexes y = load_complex(b + i);
        const Complexes term = times(load_complex(a + i), {y.re, hn::Neg(y.im)});
        sum = {sum.re + term.re, sum.im + term.im};
    }
    Complex result(total(sum.re), total(sum.im));
    for (; i < count; ++i) {
        result += product(a[i], std::conj(b[i]));
    }
    return result;
}

Moments cross_moments_loop(const Complex* a, const Complex* b, int count, Complex dc)
{
    Complexes sum{all(0), all(0)};
    Floats energy = all(0);
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Complexes x = less(load_complex(a + i), dc);
        const Complexes y = less(load_complex(b + i), dc);
        const Complexes term = times(x, {y.re, hn::Neg(y.im)});
        sum = {sum.re + term.re, sum.im + term.im};
        energy = energy + (power_of(x) + power_of(y));
    }
    Moments result = i > 0 ? Moments{{total(sum.re), total(sum.im)}, total(energy)} : Moments();
    for (; i < count; ++i) {
        result.sum += product(a[i] - dc, std::conj(b[i] - dc));
        result.energy += energy_of(a[i] - dc) + energy_of(b[i] - dc);
    }
    return result;
}

void window_loop(const float* HWY_RESTRICT in, ptrdiff_t count, Complex dc,
                 const float* HWY_RESTRICT window, float* HWY_RESTRICT out)
{
    for (ptrdiff_t i = 0; i < count; ++i) {
        out[2 * i] = (in[2 * i] - dc.real()) * window[i];
        out[2 * i + 1] = (in[2 * i + 1] - dc.imag()) * window[i];
    }
}

Complex windowed_sum_loop(const Complex* in, int count, const float* window)
{
    Complexes sum{all(0), all(0)};
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Complexes x = load_complex(in + i);
        sum = {sum.re + x.re * load(window + i), sum.im + x.im * load(window + i)};
    }
    Complex result(total(sum.re), total(sum.im));
    for (; i < count; ++i) {
        result += in[i] * window[i];
    }
    return result;
}

void rotate_loop(const Complex* in, int count, Complex dc, std::complex<double> first,
                 std::complex<double> step, Complex* out)
{
    // Phasors for one vector, by doubling; `step` ends as the turn from vector to vector.
    Complex phasors[lanes] = {Complex(first)};
    for (int known = 1; known < lanes; known *= 2) {
        for (int i = 0; i < known; ++i) {
            phasors[known + i] = product(phasors[i], Complex(step));
        }
        step = product(step, step);
    }
    Complexes turn = load_complex(phasors);
    const Complexes advance{all(static_cast<float>(step.real())),
                            all(static_cast<float>(step.imag()))};
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Complexes y = times(less(load_complex(in + i), dc), turn);
        store_complex(y, out + i);
        turn = times(turn, advance);
    }
    store_complex(turn, phasors);
    for (int lane = 0; i + lane < count; ++lane) {
        out[i + lane] = product(in[i + lane] - dc, phasors[lane]);
    }
}

void symmetric_fir_loop(const float* in, ptrdiff_t count, const float* taps, ptrdiff_t half,
                        float* out)
{
    // Several sums at once hide the latency of an addition.
    constexpr ptrdiff_t sums = 4;
    ptrdiff_t i = 0;
    for (; i + sums * lanes <= count; i += sums * lanes) {
        const auto at = [&](ptrdiff_t vector, ptrdiff_t k)
                            HWY_ATTR { return hn::LoadU(Tag(), in + i + vector * lanes + 2 * k); };
        Floats a = all(taps[0]) * at(0, 0);
        Floats b = all(taps[0]) * at(1, 0);
        Floats c = all(taps[0]) * at(2, 0);
        Floats d = all(taps[0]) * at(3, 0);
        for (ptrdiff_t k = 1; k <= half; ++k) {
            const Floats tap = all(taps[k]);
            a = a + tap * (at(0, -k) + at(0, k));
            b = b + tap * (at(1, -k) + at(1, k));
            c = c + tap * (at(2, -k) + at(2, k));
            d = d + tap * (at(3, -k) + at(3, k));
        }
        store(a, out + i);
        store(b, out + i + lanes);
        store(c, out + i + ptrdiff_t{2} * lanes);
        store(d, out + i + ptrdiff_t{3} * lanes);
    }
    for (; i < count; ++i) {
        float sum = taps[0] * in[i];
        for (ptrdiff_t k = 1; k <= half; ++k) {
            sum += taps[k] * (in[i - 2 * k] + in[i + 2 * k]);
        }
        out[i] = sum;
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

using Complex = std::complex<float>;

HWY_EXPORT(moments_loop);
HWY_EXPORT(powers_loop);
HWY_EXPORT(loudness_loop);
HWY_EXPORT(rank_loop);
HWY_EXPORT(scale_loop);
HWY_EXPORT(inner_product_loop);
HWY_EXPORT(copy_loop);
HWY_EXPORT(cross_moments_loop);
HWY_EXPORT(window_loop);
HWY_EXPORT(windowed_sum_loop);
HWY_EXPORT(rotate_loop);
HWY_EXPORT(symmetric_fir_loop);

Moments moments(const Complex* samples, int count, Complex origin)
{
    return HWY_DYNAMIC_DISPATCH(moments_loop)(samples, count, origin);
}

void powers(const Complex* samples, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(powers_loop)(samples, count, out);
}

void scale(Complex* samples, size_t count, float gain)
{
    HWY_DYNAMIC_DISPATCH(scale_loop)(components(samples), 2 * count, gain);
}

float order_statistic(const float* values, int count, int rank)
{
    return HWY_DYNAMIC_DISPATCH(rank_loop)(values, count, rank);
}

Loudness loudness(const Complex* samples, int count)
{
    return HWY_DYNAMIC_DISPATCH(loudness_loop)(samples, count);
}

void symmetric_fir(const Complex* in, int count, const float* taps, int half, Complex* out)
{
    HWY_DYNAMIC_DISPATCH(symmetric_fir_loop)
    (components(in), ptrdiff_t{2} * count, taps, half, components(out));
}

bool copy_checked(const Complex* in, int count, float limit, Complex* out)
{
    return HWY_DYNAMIC_DISPATCH(copy_loop)(components(in), 2 * count, limit, components(out));
}

Complex inner_product(const Complex* a, const Complex* b, int count)
{
    return HWY_DYNAMIC_DISPATCH(inner_product_loop)(a, b, count);
}

Moments cross_moments(const Complex* a, const Complex* b, int count, Complex dc)
{
    return HWY_DYNAMIC_DISPATCH(cross_moments_loop)(a, b, count, dc);
}

void apply_window(const Complex* in, int count, Complex dc, const float* window, Complex* out)
{
    HWY_DYNAMIC_DISPATCH(window_loop)(components(in), count, dc, window, components(out));
}

Complex windowed_sum(const Complex* in, int count, const float* window)
{
    return HWY_DYNAMIC_DISPATCH(windowed_sum_loop)(in, count, window);
}

void rotate(const Complex* in, int count, Complex dc, double gain, double turns,
            double turns_per_item, Complex* out)
{
    // Rounding errors add up along a run of phasors, so each run starts from the exact angle.
    constexpr int run = 2048;
    const std::complex<double> step = std::polar(1.0, 2 * M_PI * turns_per_item);
    for (int i = 0; i < count; i += run) {
        const std::complex<double> first =
            std::polar(gain, 2 * M_PI * (turns + i * turns_per_item));
        HWY_DYNAMIC_DISPATCH(rotate_loop)
        (in + i, std::min(run, count - i), dc, first, step, out + i);
    }
}

} // namespace gr::ringshape
#endif
