// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/pilot_covariance.h"

#include <algorithm>

namespace gr::ringshape
{
namespace
{

using Complex = std::complex<float>;

constexpr int window_blocks = 6;

int pilots_in_window(const ResourceGrid& layout)
{
    const int blocks = layout.numerology().subcarriers() / subcarriers_per_block;
    return static_cast<int>(layout.pilots().subcarriers.size()) / blocks *
           std::min(blocks, window_blocks);
}

AxisModel paths_in_prefix(const ResourceGrid& layout, int pilots)
{
    // From a third of the prefix early, for a timing error, to a little past its end.
    const double prefix = 1.0 * layout.numerology().short_prefix() / layout.numerology().fft_size();
    constexpr int steps = 64;
    Spectrum delays;
    for (int i = 0; i < steps; ++i) {
        delays.lines.push_back({prefix * (0.33 - 1.5 * i / (steps - 1)), 1.0 / steps});
    }
    const auto first = layout.pilots().subcarriers.begin();
    return {{first, first + pilots},
            first[pilots - 1] + 1,
            {delays},
            std::max(pilots / 2, std::min(pilots * 3 / 4, 9)),
            AxisModel::Side::right};
}

} // namespace

PilotCovariance::PilotCovariance(const ResourceGrid& layout)
    : d_layout(layout), d_window(pilots_in_window(layout)),
      d_paths(paths_in_prefix(layout, d_window))
{
}

PilotCovariance::Result PilotCovariance::measure(const Complex* grids, int antennas) const
{
    const Pilots& pilots = d_layout.pilots();
    const int width = d_layout.numerology().subcarriers();
    const int elements = d_layout.numerology().grid_elements();
    const size_t per_symbol = pilots.subcarriers.size();
    thread_local std::vector<Complex> memory;
    Complex* ls = scratch(memory, size_t{max_antennas} * d_window);
    Result result{SpatialCovariance(antennas), SpatialCovariance(antennas)};
    for (size_t s = 0; s < pilots.symbols.size(); ++s) {
        for (size_t first = 0; first + d_window <= per_symbol; first += d_window) {
            for (ptrdiff_t a = 0; a < antennas; ++a) {
                const Complex* row = grids + a * elements + ptrdiff_t{pilots.symbols[s]} * width;
                Complex* own = ls + a * d_window;
                for (int i = 0; i < d_window; ++i) {
                    own[i] = product(row[pilots.subcarriers[first + i]],
                                     std::conj(pilots.values[s * per_symbol + first + i]));
                }
            }
            result.total.add(rows_from(ls, antennas, d_window), d_window);
            remove_paths(ls, antennas);
            result.noise.add(rows_from(ls, antennas, d_window), d_window, d_window - d_paths.rank);
        }
    }
    return result;
}

//! Leaves what lies outside the paths' orthonormal basis.
void PilotCovariance::remove_paths(Complex* ls, int antennas) const
{
    for (Complex* own = ls; own != ls + ptrdiff_t{antennas} * d_window; own += d_window) {
        for (int k = 0; k < d_paths.rank; ++k) {
            Complex weight = 0;
            for (int i = 0; i < d_window; ++i) {
                weight += product(own[i], d_paths.projection.at(i, k));
            }
            for (int i = 0; i < d_window; ++i) {
                own[i] -= product(weight, std::conj(d_paths.projection.at(i, k)));
            }
        }
    }
}

void PilotCovariance::decorrelate(Complex* grids, int antennas) const
{
    if (antennas == 1) {
        return;
    }
    const SpatialCovariance noise = measure(grids, antennas).noise;
    if (!noise.is_correlated()) {
        return;
    }
    const int elements = d_layout.numerology().grid_elements();
    thread_local AlignedVector<Complex> memory;
    Complex* mixed = scratch(memory, elements);
    const auto beams = noise.whitening();
    for (ptrdiff_t a = antennas - 1; a > 0; --a) {
        // Each antenna keeps its own level, less what the earlier ones tell of its noise.
        Beam beam = beams[a];
        const std::complex<double> own = beam[a];
        for (auto& weight : beam) {
            weight = own != 0.0 ? weight / own.real() : 0;
        }
        form_beam(beam, rows_from(grids, antennas, elements), elements, mixed);
        std::copy_n(mixed, elements, grids + a * elements);
    }
}

} // namespace gr::ringshape
