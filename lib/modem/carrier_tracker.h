// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_layout.h"

#include <optional>

namespace gr::ringshape
{

//! In cycles per sample.
struct Frequency {
    double value = 0;
    double variance = 0;
};

/*!
 * Estimates the carrier frequency offset (CFO), which on a moving channel no one measurement shows.
 *
 * Each measurement includes the Doppler shift of the moment, while a link's estimator expects the
 * Doppler spectrum centred on zero. So the scatter of measurements within bursts is learnt, and
 * the larger it is, the more a burst leans on earlier ones, if they may be from the same radio.
 */
class CarrierTracker
{
public:
    explicit CarrierTracker(const BurstLayout& layout) : d_layout(layout) {}

    //! `is_fast`: the link is one for fast channels, where scatter is likely and offsets harmless.
    void start(int64_t position, Frequency from_header, bool is_fast);
    //! Coarse, but never ambiguous, and weighted by power, so that a fade does not mislead it.
    void add_from_prefixes(Frequency measured);
    void add_from_pilots(Frequency measured);
    //! `pilot_distance`: the most samples from one pilot symbol to the next.
    void end_frame(double pilot_distance);

    Frequency estimate() const;
    //! Other offsets worth a try on the frame just ended; none unless the estimate is in doubt.
    const std::vector<double>& alternatives() const { return d_alternatives; }

private:
    struct Measurement {
        Frequency measured;
        double scatter_share;
    };

    BurstLayout d_layout;
    int64_t d_position = 0;
    std::optional<Frequency> d_earlier_bursts;
    std::optional<Frequency> d_earlier_frames;
    std::vector<Measurement> d_this_frame;
    Frequency d_last_precise;
    Frequency d_from_prefixes;
    double d_scatter = 0; //!< variance beyond noise; negative while there is less than allowed for
    double d_least_scatter = 0;
    int d_comparisons = 0;
    std::vector<double> d_alternatives;
};

} // namespace gr::ringshape
