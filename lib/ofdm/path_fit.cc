// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/path_fit.h"

#include "ofdm/lmmse_kernels.h"
#include "ofdm/numerology.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

using Complex = std::complex<float>;
using Phasors = std::array<Complex, PathFit::most_subcarriers>;

constexpr size_t most_paths = 8;
//! Over the noise. The search has some 50 independent cells, so noise passes it one time in 20.
constexpr float least_peak = 7;
//! A complex gain, half as much each for delay and Doppler, and some for having been picked.
constexpr float freedom_of_a_path = 2.2F;

//! Two to a cell of resolution, from `first` to `last` cycles a place.
std::vector<float> search_rates(double first, double last, int length)
{
    std::vector<float> rates;
    for (auto i = std::lround(first * 2 * length); i <= std::lround(last * 2 * length); ++i) {
        rates.push_back(static_cast<float>(M_PI * static_cast<double>(i) / length));
    }
    return rates;
}

} // namespace

struct PathFit::Work {
    ComplexPlanes residual;
    ComplexPlanes left;
    ComplexPlanes right;
    ComplexPlanes product;
    ComplexPlanes second;
    std::vector<Path> paths;
    Phasors along_time;
    Phasors along_frequency;
};

PathFit::Axis::Axis(std::vector<int> observed, int length)
    : places(std::move(observed)), length(length)
{
    mean = static_cast<float>(std::accumulate(places.begin(), places.end(), 0.0) /
                              static_cast<double>(places.size()));
    for (const int place : places) {
        centred.push_back(static_cast<float>(place) - mean);
        spread += centred.back() * centred.back();
        spacing = std::gcd(spacing, place - places[0]);
    }
}

void PathFit::Axis::turn(float rate, bool everywhere, Complex* phasors) const
{
    // By doubling, so that the products need not wait for each other.
    const int first = everywhere ? 0 : places[0];
    const int stride = everywhere ? 1 : std::max(spacing, 1);
    phasors[first] = std::polar(1.F, rate * (static_cast<float>(first) - mean));
    Complex step = std::polar(1.F, rate * static_cast<float>(stride));
    for (int done = stride; first + done < length; done *= 2, step = product(step, step)) {
        for (int i = first; i < std::min(first + done, length - done); i += stride) {
            phasors[done + i] = product(phasors[i], step);
        }
    }
}

PathFit::PathFit(std::vector<int> symbols, std::vector<int> subcarriers, int width)
    : d_time(std::move(symbols), symbols_per_frame), d_frequency(std::move(subcarriers), width)
{
    // As far as the interpolator's spectra reach: 8 kHz, and -0.8 to 2.8 us, at 30 kHz.
    d_time.rates = search_rates(-0.28, 0.28, symbols_per_frame);
    d_frequency.rates = search_rates(-0.084, 0.024, width);
    const auto fill = [](const Axis& axis, ComplexPlanes& matrix, bool by_row) {
        const auto rates = static_cast<int>(axis.rates.size());
        const auto places = static_cast<int>(axis.places.size());
        matrix.reshape(by_row ? rates : places, by_row ? places : rates);
        for (int r = 0; r < rates; ++r) {
            for (int i = 0; i < places; ++i) {
                matrix.set(by_row ? r : i, by_row ? i : r,
                           std::polar(1.F, -axis.rates[r] * axis.centred[i]));
            }
        }
    };
    fill(d_time, d_to_dopplers, true);
    fill(d_frequency, d_to_delays, false);
}

std::optional<PathFit::Path> PathFit::strongest(float noise, Work& work) const
{
    const auto delays = static_cast<int>(d_frequency.rates.size());
    multiply_matrices(work.residual, d_to_delays, 0, delays, work.product);
    multiply_matrices(d_to_dopplers, work.product, 0, delays, work.second);
    const auto count = static_cast<float>(d_time.places.size() * d_frequency.places.size());
    std::optional<Path> best;
    float peak = least_peak * noise * count;
    for (int row = 0; row < work.second.re.rows(); ++row) {
        for (int column = 0; column < delays; ++column) {
            if (const Complex sum = work.second.at(row, column); energy_of(sum) > peak) {
                peak = energy_of(sum);
                best = {sum / count, d_time.rates[row], d_frequency.rates[column]};
            }
        }
    }
    return best;
}

//! Leaves the path's phasors in `work`.
void PathFit::subtract(const Path& path, float sign, Work& work) const
{
    d_time.turn(path.doppler, false, work.along_time.data());
    d_frequency.turn(path.delay, false, work.along_frequency.data());
    const auto rows = static_cast<int>(d_time.places.size());
    const auto columns = static_cast<int>(d_frequency.places.size());
    work.left.reshape(rows, 1);
    work.right.reshape(1, columns);
    for (int row = 0; row < rows; ++row) {
        work.left.set(row, 0, product(path.gain * -sign, work.along_time[d_time.places[row]]));
    }
    for (int column = 0; column < columns; ++column) {
        work.right.set(0, column, work.along_frequency[d_frequency.places[column]]);
    }
    add_outer_product(work.left, work.right, work.residual);
}

void PathFit::refine(Path& path, Work& work) const
{
    subtract(path, -1, work);
    const auto rows = static_cast<int>(d_time.places.size());
    const auto columns = static_cast<int>(d_frequency.places.size());
    work.left.reshape(2, rows);
    for (int row = 0; row < rows; ++row) {
        const Complex back = std::conj(work.along_time[d_time.places[row]]);
        work.left.set(0, row, back);
        work.left.set(1, row, back * d_time.centred[row]);
    }
    multiply_matrices(work.left, work.residual, 0, columns, work.product);
    Complex sum = 0;
    Complex by_time = 0;
    Complex by_frequency = 0;
    for (int column = 0; column < columns; ++column) {
        const Complex back = std::conj(work.right.at(0, column));
        const Complex term = product(work.product.at(0, column), back);
        sum += term;
        by_frequency += term * d_frequency.centred[column];
        by_time += product(work.product.at(1, column), back);
    }
    // A step may go a quarter of a cell, within which the peak is about a parabola.
    const auto step = [&](Complex moment, const Axis& axis) {
        const float mean_square = axis.spread / static_cast<float>(axis.places.size());
        const float most = static_cast<float>(M_PI / 2) / static_cast<float>(axis.length);
        const float slope = product(moment, std::conj(sum)).imag() / (energy_of(sum) + 1e-30F);
        return std::clamp(slope / mean_square, -most, most);
    };
    const float doppler_step = step(by_time, d_time);
    const float delay_step = step(by_frequency, d_frequency);
    const Complex gained = product(by_time * doppler_step + by_frequency * delay_step, {0, -0.5F});
    path = {(sum + gained) / static_cast<float>(rows * columns), path.doppler + doppler_step,
            path.delay + delay_step};
    subtract(path, 1, work);
}

//! Into work.product, for the whole grid.
void PathFit::synthesise(const std::vector<Path>& paths, Work& work) const
{
    const auto count = static_cast<int>(paths.size());
    work.left.reshape(d_time.length, count);
    work.right.reshape(count, d_frequency.length);
    for (int p = 0; p < count; ++p) {
        d_time.turn(paths[p].doppler, true, work.along_time.data());
        d_frequency.turn(paths[p].delay, true, work.along_frequency.data());
        for (int row = 0; row < d_time.length; ++row) {
            work.left.set(row, p, product(paths[p].gain, work.along_time[row]));
        }
        for (int column = 0; column < d_frequency.length; ++column) {
            work.right.set(p, column, work.along_frequency[column]);
        }
    }
    multiply_matrices(work.left, work.right, 0, d_frequency.length, work.product);
}

void PathFit::improve(const Complex* ls, const Interpolator::Levels& levels,
                      const Interpolator::Output& output) const
{
    thread_local Work work;
    const auto rows = static_cast<int>(d_time.places.size());
    const auto columns = static_cast<int>(d_frequency.places.size());
    work.residual.reshape(rows, columns);
    for (int i = 0; i < rows * columns; ++i) {
        work.residual.set(i / columns, i % columns, ls[i]);
    }
    const auto freedom = [&] { return freedom_of_a_path * static_cast<float>(work.paths.size()); };
    work.paths.clear();
    while (work.paths.size() < most_paths && freedom() < levels.freedom) {
        const std::optional<Path> path = strongest(levels.noise, work);
        if (!path) {
            break;
        }
        subtract(work.paths.emplace_back(*path), 1, work);
        std::for_each(work.paths.rbegin(), work.paths.rend(),
                      [&](Path& own) { refine(own, work); });
    }
    if (work.paths.empty() || freedom() >= levels.freedom) {
        return;
    }
    synthesise(work.paths, work);

    const int width = d_frequency.length;
    const float scale = 1 / output.level;
    float common = 0;
    float distance = 1e-30F;
    for (const int symbol : d_time.places) {
        for (const int subcarrier : d_frequency.places) {
            const Complex smooth = output.channel[symbol * width + subcarrier] * scale;
            const Complex change = work.product.at(symbol, subcarrier) - smooth;
            common += product(*ls++ - smooth, std::conj(change)).real();
            distance += energy_of(change);
        }
    }
    const float share =
        std::clamp((common + levels.noise * (levels.freedom - freedom())) / distance, 0.F, 1.F);
    const float noise = levels.noise * output.ls_gain;
    const float error_left = 1 - share * (1 - freedom() / levels.freedom);
    for (int symbol = 0; symbol < d_time.length; ++symbol) {
        for (int k = 0, i = symbol * width; k < width; ++k, ++i) {
            const Complex smooth = output.channel[i] * scale;
            const Complex mixed = smooth + (work.product.at(symbol, k) - smooth) * share;
            const float error =
                std::max(energy_of(smooth) / (output.sinr[i] + 1e-20F) - noise, 0.F);
            output.channel[i] = mixed * output.level;
            output.sinr[i] = energy_of(mixed) / (noise + error * error_left);
        }
    }
}

} // namespace gr::ringshape
