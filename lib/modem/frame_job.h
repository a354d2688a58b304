// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/recovery/robust_equaliser.h"

#include <vector>

namespace gr::ringshape
{

//! The receiver's third step: one aligned frame, with all that decoding it takes. Jobs share
//! nothing, so any thread may run one.
struct FrameJob {
    const Link* link = nullptr;
    int antennas = 1;
    std::vector<Sample> grid; //!< one antenna after another
    int version = 0;          //!< of redundancy
    //! Earlier receptions that failed, with the version of each grid. run() drops them if they
    //! turn out to be of another frame.
    std::vector<Sample> earlier_grids;
    std::vector<int> earlier_versions;
    //! Residual CFOs, in cycles per sample, to try in turn if the frame fails.
    std::vector<double> other_offsets;
    FrameClues clues;
    bool may_retry = true;
    double carrier_offset_hz = 0;
    double clock_offset_ppm = 0;

    void run();

    std::vector<uint8_t> payload;
    FrameStatus status;
    //! It decoded with no part erased, so no other burst can have begun well within it.
    bool is_intact = false;

    bool has_signal() const { return std::isfinite(status.snr_db); }
    bool has_failed() const { return !status.ok || !has_signal(); }

private:
    //! Each keeps the first result, and after it only a good one.
    template <class Detect>
    void attempt(const Detect& detect);
    void try_detector(const Equaliser& equaliser, const Sample* samples);
    void try_own(const Sample* samples);
    void try_with_earlier();
    void try_alone();
    void try_suspect(RobustEqualiser::Suspect suspect);
    void try_mirror_canceller();
    void try_other_offsets();
    bool has_snr_to_spare() const;
};

} // namespace gr::ringshape
