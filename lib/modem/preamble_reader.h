// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_sync.h"
#include "modem/chirp_correlator.h"
#include "modem/delay_domain.h"
#include "modem/profile_match.h"
#include "modem/sample_window.h"

namespace gr::ringshape
{

//! Whether a preamble is there. A doubtful one counts only if a good header follows.
enum class Preamble { absent, doubtful, certain };

/*!
 * Start, carrier offset, DC, level and channel from the two chirps.
 *
 * An offset of f cycles a sample moves the rising chirp's peak by -f / rate and the falling one's
 * by +f / rate. Their distance gives f roughly, their phases finely, and their middle the start.
 */
class PreambleReader
{
public:
    explicit PreambleReader(const BurstLayout& layout);

    //! The samples that read() needs on either side of the candidate.
    int samples_before() const;
    int samples_after() const;
    //! Looks for the falling chirp behind a rising one that seemed to start at `candidate`.
    Preamble read(const SampleWindow& window, int64_t candidate, BurstSync& sync);
    //! Reads the channel again, for a frequency that was found in another way.
    void retune(const SampleWindow& window, double frequency, BurstSync& sync);

private:
    Preamble locate(const SampleWindow& window, int64_t candidate, BurstSync& sync);
    void measure_levels(const SampleWindow& window, BurstSync& sync) const;
    void measure_channel(const SampleWindow& window, bool refine_frequency, BurstSync& sync);

    BurstLayout d_layout;
    ChirpCorrelator d_rising;
    ChirpCorrelator d_falling;
    int d_centre; //!< the lag at which the correlators expect the peak
    DelayDomain d_delays;
    ProfileMatch d_match;
    std::vector<float> d_rising_power;
    std::vector<float> d_falling_power;
    std::vector<Sample> d_corrected;
    std::vector<Sample> d_taps;
};

} // namespace gr::ringshape
