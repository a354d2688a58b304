// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/grid_correction.h"
#include "modem/recovery/robust_equaliser.h"

#include <functional>
#include <optional>
#include <vector>

namespace gr::ringshape
{

//! The receiver's third step: one aligned frame, with all that decoding it takes. Jobs share
//! nothing that changes their results, so any thread may run one.
struct FrameJob {
    const Link* link = nullptr;
    int antennas = 1;
    std::vector<Sample> grid;  //!< one antenna after another
    GridCorrection correction; //!< which run() applies first
    int version = 0;           //!< of redundancy
    //! Residual CFOs, in cycles per sample, to try in turn if the frame fails.
    std::vector<double> other_offsets;
    FrameClues clues;
    //! Its pilots are in their places, so no other burst can have begun well within it.
    bool is_intact = false;
    double carrier_offset_hz = 0;
    double clock_offset_ppm = 0;
    double haste = 0; //!< from 0, for full effort, to 1
    //! Optional: whether the results of further tries would be dropped anyway.
    std::function<bool()> is_in_vain;

    void run();
    //! Goes back to what the first try gave.
    void drop_further_tries();
    //! After run() has failed: tries again with earlier receptions, which have these versions.
    //! Returns false if they turn out to be of another frame.
    bool combine(std::vector<Sample> grids, std::vector<int> versions);

    std::vector<uint8_t> payload;
    FrameStatus status;

    bool has_signal() const { return std::isfinite(status.snr_db); }
    bool has_failed() const { return !status.ok || !has_signal(); }

private:
    Effort effort() const;
    //! Each keeps the first result, and after it only a good one.
    template <class Detect>
    void attempt(const Detect& detect);
    void try_detector(const Equaliser& equaliser, const Sample* samples);
    void try_own(const Sample* samples);
    void try_suspect(RobustEqualiser::Suspect suspect);
    void try_mirror_canceller();
    void try_other_offsets();
    bool has_snr_to_spare() const;

    std::vector<uint8_t> d_other_payload; //!< the first try's, if a later one has replaced it
    std::optional<FrameStatus> d_first_status;
};

} // namespace gr::ringshape
