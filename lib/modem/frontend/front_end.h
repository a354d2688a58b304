// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frontend/exciser.h"
#include "modem/frontend/impulse_blanker.h"
#include "modem/frontend/iq_corrector.h"
#include "modem/frontend/level_meter.h"
#include "modem/sample_window.h"

namespace gr::ringshape
{

//! The receiver's first step: makes a radio's samples safe to compute with, measures them, and
//! takes out what is not the signal.
class FrontEnd
{
public:
    explicit FrontEnd(const BurstLayout& layout);
    FrontEnd(const FrontEnd&) = delete;
    FrontEnd& operator=(const FrontEnd&) = delete;

    //! Samples that no radio can have given become zero.
    void admit(const Sample* in, int count);
    //! Samples that follow the stream's end, so that its last ones can be searched.
    void pad(int count, Sample value);
    //! The samples that follow are a new stream, with `history` zeros before it.
    void restart(int history);
    void release_before(int64_t position);
    //! Swaps I and Q, or ceases to, in the window and from now on.
    void mirror();

    const SampleWindow& window() const { return d_window; }
    int64_t samples() const { return d_meter.samples(); }
    //! Adds the share of the signal that notches took around `position` to each of `count`
    //! subcarriers, the first at the frequency `first`. Returns whether there were any.
    bool add_notches(int64_t position, double first, int count, float* shares) const;
    bool has_notches() const { return d_exciser.has_notches(); }
    PacketCounters counters() const;

private:
    void run_stages();

    LevelMeter d_meter;
    ImpulseBlanker d_blanker;
    Exciser d_exciser;
    IqCorrector d_iq_corrector;
    //! An impulse would spread over the spectrum, and an interferer would mislead the IQ estimate.
    std::array<FrontEndStage*, 3> d_stages{&d_blanker, &d_exciser, &d_iq_corrector};
    std::array<int64_t, 3> d_passed{}; //!< how far each stage has come
    SampleWindow d_window; //!< they all work in it, since copies would cost more than they do
    bool d_is_mirrored = false;
    uint64_t d_clipped = 0;
    uint64_t d_invalid = 0;
};

} // namespace gr::ringshape
