// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/spatial.h"

#include "simd/planes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

using Complex = std::complex<double>;

void add_scaled(Beam& sum, Complex weight, const Beam& beam)
{
    for (int a = 0; a < max_antennas; ++a) {
        sum[a] += weight * beam[a];
    }
}

Beam scaled(const Beam& beam, double factor)
{
    Beam result{};
    add_scaled(result, factor, beam);
    return result;
}

} // namespace

Beam unit(const Beam& beam)
{
    const double energy =
        std::transform_reduce(beam.begin(), beam.end(), 0.0, std::plus<>(), energy_of<double>);
    return energy > 0 && std::isfinite(energy) ? scaled(beam, 1 / std::sqrt(energy)) : Beam{1};
}

AntennaRows rows_from(const std::complex<float>* first, int antennas, size_t stride)
{
    AntennaRows rows{};
    for (int a = 0; a < antennas; ++a) {
        rows[a] = first + a * stride;
    }
    return rows;
}

void form_beam(const Beam& beam, const AntennaRows& rows, int count, std::complex<float>* out)
{
    std::fill_n(out, count, 0);
    for (int a = 0; a < max_antennas; ++a) {
        const std::complex<float> weight(beam[a]);
        const std::complex<float>* row = rows[a];
        for (int i = 0, end = weight != 0.F ? count : 0; i < end; ++i) {
            out[i] += product(weight, row[i]);
        }
    }
}

void SpatialCovariance::add(const AntennaRows& rows, int count, int freedom)
{
    // In double precision, since the noise is what is left of a strong interferer.
    for (int a = 0; a < d_antennas; ++a) {
        for (int b = 0; b <= a; ++b) {
            Complex sum = 0;
            for (int i = 0; i < count; ++i) {
                sum += product<double>(rows[a][i], std::conj(rows[b][i]));
            }
            d_sum[b][a] = std::conj(d_sum[a][b] += sum);
        }
    }
    d_count += freedom;
}

void SpatialCovariance::add_spread(const AntennaRows& rows, int count)
{
    if (count < 2) {
        return;
    }
    add(rows, count, count - 1);
    Beam sums{};
    for (int a = 0; a < d_antennas; ++a) {
        sums[a] = std::accumulate(rows[a], rows[a] + count, Complex(),
                                  [](Complex sum, Complex value) { return sum + value; });
    }
    for (int a = 0; a < d_antennas; ++a) {
        for (int b = 0; b < d_antennas; ++b) {
            d_sum[a][b] -= sums[a] * std::conj(sums[b]) / static_cast<double>(count);
        }
    }
}

Complex SpatialCovariance::between(const Beam& a, const Beam& b) const
{
    Complex sum = 0;
    for (int i = 0; i < d_antennas; ++i) {
        for (int j = 0; j < d_antennas; ++j) {
            if (a[i] != 0.0 && b[j] != 0.0) { // an antenna that is left out may hold a NaN
                sum += product(product(a[i], d_sum[i][j]), std::conj(b[j]));
            }
        }
    }
    return sum / std::max(d_count, 1.0);
}

std::array<Beam, max_antennas> SpatialCovariance::whitening() const
{
    // Gram-Schmidt. Float samples hold nothing 100 dB under their own power.
    std::array<Beam, max_antennas> beams{};
    for (int a = 0; a < d_antennas; ++a) {
        Beam beam{};
        beam[a] = 1;
        const double own = power(beam);
        for (int earlier = 0; earlier < a && std::isfinite(own); ++earlier) {
            add_scaled(beam, -between(beam, beams[earlier]), beams[earlier]);
        }
        if (const double left = power(beam); own > 1e-70 && left > 1e-10 * own) {
            beams[a] = scaled(beam, 1 / std::sqrt(left));
        }
    }
    return beams;
}

bool SpatialCovariance::is_correlated() const
{
    // The likelihood ratio: for independent noise, a gamma variable with one degree for each pair.
    const auto beams = whitening();
    double surprise = 0;
    for (int a = 0; a < d_antennas; ++a) {
        if (const double own = d_sum[a][a].real() / d_count; own > 1e-70 && std::isfinite(own)) {
            surprise += beams[a][a] != 0.0 ? std::log(own * energy_of(beams[a][a])) : 23;
        }
    }
    const double pairs = d_antennas * (d_antennas - 1) / 2.0;
    return d_count > 2 * d_antennas &&
           (d_count - d_antennas) * surprise > pairs + 3 * std::sqrt(pairs) + 5;
}

SpatialCovariance SpatialCovariance::uncorrelated() const
{
    SpatialCovariance diagonal(d_antennas);
    diagonal.d_count = d_count;
    for (int a = 0; a < d_antennas; ++a) {
        diagonal.d_sum[a][a] = d_sum[a][a];
    }
    return diagonal;
}

Beam SpatialCovariance::best_beam(const SpatialCovariance& noise) const
{
    // With a floor 40 dB under each antenna's power, so that a clean signal has a best beam too.
    SpatialCovariance floored = noise.is_correlated() ? noise : noise.uncorrelated();
    for (int a = 0; a < d_antennas; ++a) {
        floored.d_sum[a][a] +=
            1e-4 * d_sum[a][a] / std::max(d_count, 1.0) * std::max(noise.d_count, 1.0);
    }
    // The power method, from the best of the beams that whiten the noise.
    const auto basis = floored.whitening();
    Beam best = *std::max_element(basis.begin(), basis.end(), [&](const Beam& a, const Beam& b) {
        return power(a) < power(b);
    });
    for (int step = 0; step < 6; ++step) {
        Beam next{};
        for (int a = 0; a < d_antennas; ++a) {
            add_scaled(next, between(best, basis[a]), basis[a]);
        }
        best = unit(next);
    }
    return best;
}

} // namespace gr::ringshape
