// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/interpolator.h"

#include <optional>

namespace gr::ringshape
{

/*!
 * The channel as a few paths, each with a gain and any delay and Doppler shift: found one by one on
 * a coarse grid of both, and refined in turns by Newton's method.
 *
 * Where that holds, it has far fewer unknowns than a spread in delay and Doppler has. How far it
 * holds is judged for each frame, against the interpolator's estimate.
 */
class PathFit
{
public:
    //! Wider grids resolve so many paths that it would gain little.
    static constexpr int most_subcarriers = 144;

    PathFit(std::vector<int> symbols, std::vector<int> subcarriers, int width);

    //! Moves the interpolator's output towards the paths, by as much as Stein's unbiased estimate
    //! of the error asks for. `ls` and `levels` are that run's.
    void improve(const std::complex<float>* ls, const Interpolator::Levels& levels,
                 const Interpolator::Output& output) const;

private:
    struct Path {
        std::complex<float> gain;
        float doppler; //!< radians a symbol
        float delay;   //!< radians a subcarrier
    };
    //! Places along one axis, counted from the middle of the grid.
    struct Axis {
        Axis(std::vector<int> observed, int length);
        //! exp(j rate x) at every place of the grid, or at least at the observed ones.
        void turn(float rate, bool everywhere, std::complex<float>* phasors) const;

        std::vector<int> places;
        int length;
        int spacing = 0; //!< divides all distances between observed places
        std::vector<float> centred;
        float mean = 0;
        float spread = 0;         //!< the sum of the centred places' squares
        std::vector<float> rates; //!< of the search
    };
    struct Work;

    std::optional<Path> strongest(float noise, Work& work) const;
    void refine(Path& path, Work& work) const;
    void subtract(const Path& path, float sign, Work& work) const;
    void synthesise(const std::vector<Path>& paths, Work& work) const;

    Axis d_time;
    Axis d_frequency;
    ComplexPlanes d_to_dopplers;
    ComplexPlanes d_to_delays;
};

} // namespace gr::ringshape
