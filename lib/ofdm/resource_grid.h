// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link_settings.h>

#include "ofdm/numerology.h"
#include "ofdm/pilots.h"

namespace gr::ringshape
{

//! Which elements of a frame carry pilots and which carry data.
class ResourceGrid
{
public:
    //! Data elements that follow one another in the grid.
    struct Run {
        int element;
        int data;
        int count;
    };

    ResourceGrid(const LinkSettings& settings, Pilots pilots);

    const Numerology& numerology() const { return d_numerology; }
    //! With their boost over unit-energy data.
    const Pilots& pilots() const { return d_pilots; }
    double pilot_energy() const { return d_pilot_energy; }
    int data_elements() const { return d_runs.back().data + d_runs.back().count; }
    const std::vector<Run>& data_runs() const { return d_runs; }
    //! The amplitude at which the grid is sent, so that its mean energy is 1 despite the boost.
    double gain() const;

    //! The data elements of each symbol.
    std::vector<int> data_by_symbol() const;
    //! Pilots and data, frequency first.
    void fill(const std::complex<float>* symbols, std::complex<float>* grid) const;

private:
    Numerology d_numerology;
    Pilots d_pilots;
    double d_pilot_energy;
    std::vector<Run> d_runs;
};

} // namespace gr::ringshape
