// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <cstddef>

namespace gr::ringshape
{

constexpr int max_antennas = 4;

//! One weight for each antenna. Those past the last antenna are 0.
using Beam = std::array<std::complex<double>, max_antennas>;
//! One stretch of values for each antenna.
using AntennaRows = std::array<const std::complex<float>*, max_antennas>;

//! Of rows that lie `stride` apart.
AntennaRows rows_from(const std::complex<float>* first, int antennas, size_t stride);
//! The same direction, with the length 1.
Beam unit(const Beam& beam);
//! out = the sum of each row times its weight. It must not overlap a row.
void form_beam(const Beam& beam, const AntennaRows& rows, int count, std::complex<float>* out);

//! The mean of y y^H, where y has one value from each antenna.
class SpatialCovariance
{
public:
    explicit SpatialCovariance(int antennas) : d_antennas(antennas) {}

    void add(const AntennaRows& rows, int count) { add(rows, count, count); }
    //! Of values that a fit has left only this many degrees of freedom.
    void add(const AntennaRows& rows, int count, int freedom);
    //! The same without each row's mean, which is a receiver's DC.
    void add_spread(const AntennaRows& rows, int count);

    //! Whether the antennas have more in common than chance gives once in 10,000 times.
    bool is_correlated() const;
    //! With the same power at each antenna, and nothing in common.
    SpatialCovariance uncorrelated() const;
    //! Of a beam's output.
    double power(const Beam& beam) const { return between(beam, beam).real(); }
    //! Beams whose outputs are uncorrelated and have the power 1. A silent antenna, or one that
    //! only repeats the others, leaves a beam of zeros.
    std::array<Beam, max_antennas> whitening() const;
    //! The beam of unit length with the most of this power over the power of `noise`.
    Beam best_beam(const SpatialCovariance& noise) const;

private:
    std::complex<double> between(const Beam& a, const Beam& b) const;

    int d_antennas;
    double d_count = 0;
    std::array<Beam, max_antennas> d_sum{};
};

} // namespace gr::ringshape
