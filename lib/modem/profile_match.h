// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::ringshape
{

//! Where the parabola through three equally spaced values peaks, from -0.5 to 0.5 of a step.
double peak_offset(float before, float at, float after);

//! Remembers the strong parts of a power delay profile, to find how far another one is shifted.
//! Profiles are circular, with a power of two of items.
class ProfileMatch
{
public:
    //! Keeps what exceeds `floor` among the items `first` to `last`.
    void learn(const std::vector<float>& profile, int first, int last, float floor);
    //! The shift that fits best, within about `range` items of `centre`.
    double shift(const std::vector<float>& profile, int centre, int range) const;

private:
    struct Tap {
        int item;
        float weight;
    };

    std::vector<Tap> d_taps;
};

} // namespace gr::ringshape
