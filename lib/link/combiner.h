// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveform.h"

#include <array>
#include <bitset>

namespace gr::ringshape
{

//! Maximum-ratio combining of equalised symbols, one branch after another: each counts by the
//! inverse of its noise variance.
void combine_branches(const Sample* symbols, const float* noise, int branches, int count,
                      Sample* combined, float* combined_noise);

/*!
 * Several receptions of one frame, by antennas or by repeats, behind the interface of one. Each has
 * its own channel and noise, and the noises must be uncorrelated. It serves one frame.
 */
class Combiner : public Equaliser
{
public:
    static constexpr int max_branches = 32;

    Combiner(int grid_elements, int data_elements)
        : d_elements(grid_elements), d_data_elements(data_elements)
    {
    }

    //! One more branch. `equaliser` must outlive this. The symbols of each redundancy version
    //! follow those of the one before.
    void add(const Equaliser& equaliser, int version = 0);

    int branches() const override { return d_count; }
    float hidden_gain() const override { return d_branches[0]->hidden_gain(); }
    //! The SNR is the sum of the branches'.
    float estimate(const Sample* grid, Sample* channel, float* sinr) const override;
    void reestimate(const ReceivedFrame& frame, const Sample* mean,
                    const float* energy) const override;
    void equalise(const Sample* grid, const Sample* channel, const float* sinr, Sample* symbols,
                  float* noise) const override;
    void refine(const ReceivedFrame& frame, const Sample* mean, const float* energy) const override;
    bool cancels_interference() const override { return d_branches[0]->cancels_interference(); }

private:
    ReceivedFrame branch_of(const ReceivedFrame& frame, int branch) const;
    //! equalise_branch(branch, symbols, noise) is called for each that is not dead.
    template <class EqualiseBranch>
    void combine(const EqualiseBranch& equalise_branch, Sample* symbols, float* noise) const;

    ptrdiff_t d_elements;
    int d_data_elements;
    int d_count = 0;
    std::array<const Equaliser*, max_branches> d_branches{};
    std::array<int, max_branches> d_versions{};
    mutable std::bitset<max_branches> d_is_dead;
};

} // namespace gr::ringshape
