// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/axis_model.h"
#include "ofdm/resource_grid.h"
#include "ofdm/spatial.h"

namespace gr::ringshape
{

//! The spatial covariances of a frame, from its pilots. It is the same across the band, so it
//! describes an interferer that comes from one direction.
class PilotCovariance
{
public:
    struct Result {
        SpatialCovariance total;
        SpatialCovariance noise; //!< with interference: what no path within the prefix explains
    };

    //! `layout` must outlive this.
    explicit PilotCovariance(const ResourceGrid& layout);

    //! Of one grid after another.
    Result measure(const std::complex<float>* grids, int antennas) const;
    /*!
     * Interference rejection: if the antennas' noises are correlated, mixes the grids so that they
     * are not. Maximum-ratio combining is then the best there is.
     */
    void decorrelate(std::complex<float>* grids, int antennas) const;

private:
    void remove_paths(std::complex<float>* ls, int antennas) const;

    const ResourceGrid& d_layout;
    int d_window; //!< pilots of one symbol that are fitted together
    AxisModel d_paths;
};

} // namespace gr::ringshape
