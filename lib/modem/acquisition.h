// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/chirp_detector.h"
#include "modem/frontend/antenna_array.h"
#include "modem/header_reader.h"
#include "modem/preamble_reader.h"

namespace gr::ringshape
{

//! The receiver's second step: finds a preamble, and reads timing, CFO and the header from it.
class Acquisition
{
public:
    enum class Outcome { needs_samples, nothing, header, bad_header };

    explicit Acquisition(const BurstLayout& layout);

    //! The samples that it reads before the first that it searches, and after the last.
    int samples_before() const { return mirrored_lead() + d_preamble.samples_before(); }
    int samples_after() const { return d_detector.size() + d_preamble.samples_after(); }

    //! Begins a stream whose first sample has this number. Returns the history that it needs.
    int restart(int64_t origin);
    //! The first start of a chirp not yet tried.
    int64_t position() const { return d_position; }
    void skip_to(int64_t position) { d_position = std::max(d_position, position); }
    //! Whether it has work to do on the samples before `end`.
    bool has_work_before(int64_t end) const
    {
        return d_has_candidate || d_position + d_detector.size() <= end;
    }

    //! Searches one stretch, or examines the candidate that the last step found.
    Outcome step(AntennaArray& input);
    //! Of the last preamble, and of the last good header.
    const BurstSync& sync() const { return d_sync; }
    const Header& header() const { return d_header; }

private:
    std::optional<int> search(const AntennaArray& input);
    Outcome examine(AntennaArray& input);
    struct Reading {
        Preamble preamble = Preamble::absent;
        std::optional<Header> header;
        bool is_mirrored = false;
    };
    Reading read(const SampleWindow& window);
    Reading read_beams(const AntennaArray& input);
    void measure_antennas(const AntennaArray& input);
    //! With I and Q swapped the chirps change places, so the burst began up to this much earlier.
    int mirrored_lead() const
    {
        return d_layout.chirp + 2 * d_layout.peak_shift() + d_layout.path_reach();
    }
    std::optional<Header> read_mirrored(const SampleWindow& window);
    std::optional<Header> read_header(const SampleWindow& window);

    BurstLayout d_layout;
    ChirpDetector d_detector;
    PreambleReader d_preamble;
    HeaderReader d_reader;
    SampleWindow d_mirrored;
    SampleWindow d_beam_output;
    Beam d_finder{}; //!< the beam in which the candidate was found
    BurstSync d_sync;
    Header d_header;
    int64_t d_position = 0;
    bool d_has_candidate = false; //!< at d_position
};

} // namespace gr::ringshape
