// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

#include <vector>

namespace gr::ringshape
{

//! The channel along one axis of the grid: uncorrelated terms exp(2 pi j rate x).
struct Spectrum {
    struct Line {
        double rate;
        double power; //!< the powers sum to 1
    };
    std::vector<Line> lines;
    //! What the estimator holds against this spectrum before it sees a frame, in nats.
    float penalty = 0;
};

/*!
 * The covariances of some spectra along one axis, in the low-rank form that LMMSE needs.
 *
 * Observations are first projected on one basis that spans every spectrum. What that leaves is
 * noise, and all later work is small whatever the number of observations.
 */
struct AxisModel {
    struct Hypothesis {
        float penalty = 0;
        std::vector<float> eigenvalues;
        ComplexPlanes rotation;  //!< common basis to this one's eigenvectors
        ComplexPlanes synthesis; //!< eigenvectors' weights to the channel at each wanted place
        Planes synthesis_power;  //!< its squared magnitudes

        int rank() const { return static_cast<int>(eigenvalues.size()); }
    };

    //! Frequency runs along a grid's rows and time down its columns, so the frequency model's
    //! matrices multiply from the right and the time model's from the left.
    enum class Side { left, right };

    //! The channel is wanted at the places 0 to `length` - 1. The basis has at most `max_rank`
    //! vectors.
    AxisModel(const std::vector<int>& observed, int length, const std::vector<Spectrum>& spectra,
              int max_rank, Side side);

    int rank = 0;
    ComplexPlanes projection;
    std::vector<Hypothesis> hypotheses;
};

} // namespace gr::ringshape
