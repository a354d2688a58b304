// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_opening.h"
#include "modem/burst_bits.h"
#include "modem/transmit_filter.h"

namespace gr::ringshape
{

constexpr double max_backoff_db = 100;
constexpr double max_gap_s = 60;
constexpr double max_lead_in_s = 1;

//! Puts the RMS of a link's samples so far under full scale.
float burst_gain(const BurstLayout& layout, double backoff_db);
//! Returns how many samples had to be limited to stay under full scale.
uint64_t scale_and_limit(Sample* samples, size_t count, float gain);

//! Packets to bursts, a piece at a time, so that a long burst needs no more memory than a frame.
class BurstTransmitter
{
public:
    //! `backoff_db`: how far the RMS of preamble, header and frames lies under full scale.
    BurstTransmitter(BurstLinks links, double backoff_db, const BurstShaping& shaping = {});

    const BurstLayout& layout() const { return d_layout; }
    //! The link of this name, or the first for an empty name. Throws std::invalid_argument.
    const BurstLink& link(const std::string& name) const;
    //! Throws std::invalid_argument if no burst holds so many bytes.
    int64_t burst_samples(const BurstLink& link, size_t length) const;
    int64_t samples_of_frames(int frames) const { return d_extra_lead_in + d_layout.burst(frames); }
    //! Applies from the next burst on.
    void set_backoff_db(double backoff_db);
    static void check_backoff(double backoff_db);

    //! Of the next burst; those after it count on from there.
    void set_sequence(int sequence);
    static void check_sequence(int64_t sequence);
    //! Begins the next burst and returns its samples' number. `link` is one of this transmitter's.
    int64_t start(const BurstLink& link, const uint8_t* packet, size_t length);
    //! The same for a burst of the two-way link. `bytes` must fill its frames.
    int64_t start(const BurstLink& link, const TwoWayFields& fields, const uint8_t* bytes,
                  size_t length);
    //! Goes back to the start of the burst.
    void rewind();
    //! The burst's next samples; zeros after its end.
    void read(Sample* samples, int64_t count);

    uint64_t clipped_samples() const { return d_clipped; }

    //! Between bursts: the next sequence number and the samples clipped.
    using Progress = std::pair<int, uint64_t>;
    Progress progress() const { return {d_sequence, d_clipped}; }
    void resume(const Progress& progress) { std::tie(d_sequence, d_clipped) = progress; }

private:
    void begin(const Link& link, const Header& header, const uint8_t* bytes, size_t length);
    //! `skipped` samples at its start are not sent.
    void shape_piece(int skipped);

    BurstLinks d_links;
    BurstLayout d_layout;
    BurstOpening d_opening;
    std::vector<std::unique_ptr<TransmitStage>> d_stages;
    int d_delay = 0; //!< of all stages
    int64_t d_extra_lead_in = 0;
    double d_backoff_db = 0;
    int d_sequence = 0;
    uint64_t d_clipped = 0;

    const Link* d_link = nullptr;
    Header d_header;
    std::unique_ptr<BurstBits> d_bits;
    float d_gain = 0;
    int64_t d_silence_left = 0;
    int d_next_frame = 0; //!< the one after the last stands for the tail
    std::vector<Sample> d_piece;
    size_t d_piece_read = 0;
};

} // namespace gr::ringshape
