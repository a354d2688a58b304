// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_transmitter.h"

#include "link/harq.h"
#include "modem/kernels.h"
#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

// Under what the receiver counts as clipped, and under the largest value of an 8-bit converter.
constexpr float amplitude_limit = 0.98F;

} // namespace

float burst_gain(const BurstLayout& layout, double backoff_db)
{
    // A link's samples have the mean power band().
    return static_cast<float>(std::pow(10, -backoff_db / 20) / std::sqrt(layout.band()));
}

uint64_t scale_and_limit(Sample* samples, size_t count, float gain)
{
    scale(samples, count, gain);
    // Limiting the magnitude keeps I and Q in range at whatever phase a tuner turns them to.
    constexpr float limit = amplitude_limit * amplitude_limit;
    uint64_t limited = 0;
    if (loudness(samples, static_cast<int>(count)).peak > limit) {
        for (size_t i = 0; i < count; ++i) {
            if (energy_of(samples[i]) > limit) {
                samples[i] *= std::sqrt(limit / energy_of(samples[i]));
                ++limited;
            }
        }
    }
    return limited;
}

BurstTransmitter::BurstTransmitter(BurstLinks links, double backoff_db, const BurstShaping& shaping)
    : d_links(std::move(links)), d_layout(d_links), d_opening(d_layout)
{
    set_backoff_db(backoff_db);
    require_range("lead_in_s", shaping.lead_in_s, 0, max_lead_in_s);
    d_extra_lead_in = std::max<int64_t>(
        std::llround(shaping.lead_in_s * d_layout.sample_rate) - d_layout.lead_in(), 0);
    if (shaping.channel_filter) {
        d_stages.push_back(std::make_unique<TransmitFilter>(d_layout));
    }
    if (shaping.peak_db) {
        require_range("peak_db", *shaping.peak_db, 3, 20);
        // Each pulse can raise its neighbours, so more passes follow.
        for (int pass = 0; pass < 3; ++pass) {
            d_stages.push_back(std::make_unique<PeakCanceller>(d_layout, *shaping.peak_db));
        }
    }
    for (const auto& stage : d_stages) {
        d_delay += stage->delay();
    }
}

const BurstLink& BurstTransmitter::link(const std::string& name) const
{
    for (const BurstLink& entry : d_links) {
        if (name.empty() || entry.name == name) {
            return entry;
        }
    }
    std::string allowed;
    for (const BurstLink& entry : d_links) {
        allowed += (allowed.empty() ? "" : ", ") + entry.name;
    }
    refuse("unknown link '", name, "'; allowed: ", allowed);
}

int64_t BurstTransmitter::burst_samples(const BurstLink& link, size_t length) const
{
    require_range("the packet's length in bytes", static_cast<double>(length), 0, max_packet_bytes);
    return samples_of_frames(frames_for(link.link, static_cast<int>(length)));
}

void BurstTransmitter::check_backoff(double backoff_db)
{
    require_range("backoff_db", backoff_db, 0, max_backoff_db);
}

void BurstTransmitter::set_backoff_db(double backoff_db)
{
    check_backoff(backoff_db);
    d_backoff_db = backoff_db;
}

void BurstTransmitter::check_sequence(int64_t sequence)
{
    require_range("sequence", static_cast<double>(sequence), 0, sequence_period - 1);
}

void BurstTransmitter::set_sequence(int sequence)
{
    check_sequence(sequence);
    d_sequence = sequence;
}

int64_t BurstTransmitter::start(const BurstLink& link, const uint8_t* packet, size_t length)
{
    const int64_t samples = burst_samples(link, length);
    begin(link.link, {burst_format_version, link.id, static_cast<int>(length), d_sequence}, packet,
          length);
    d_sequence = (d_sequence + 1) % sequence_period;
    return samples;
}

int64_t BurstTransmitter::start(const BurstLink& link, const TwoWayFields& fields,
                                const uint8_t* bytes, size_t length)
{
    if (fields.kind == TwoWayFields::second_version) {
        require_range("the redundancy version", 1, 0, link.link.parts().harq().versions() - 1);
    }
    begin(link.link, fields.header(link.id), bytes, length);
    return samples_of_frames(fields.frames);
}

void BurstTransmitter::begin(const Link& link, const Header& header, const uint8_t* bytes,
                             size_t length)
{
    auto bits = BurstBits::of(header, link);
    require_range("the burst's bytes", static_cast<double>(length), bits->length(), bits->length());
    bits->write(bytes);
    d_bits = std::move(bits);
    d_header = header;
    d_link = &link;
    d_gain = burst_gain(d_layout, d_backoff_db);
    rewind();
}

void BurstTransmitter::rewind()
{
    d_silence_left = d_extra_lead_in;
    d_next_frame = 0;
    for (const auto& stage : d_stages) {
        stage->reset();
    }
    d_opening.make(d_header, d_piece);
    shape_piece(d_delay);
}

void BurstTransmitter::shape_piece(int skipped)
{
    for (const auto& stage : d_stages) {
        stage->apply(d_piece);
    }
    d_piece_read = skipped;
    d_clipped += scale_and_limit(d_piece.data(), d_piece.size(), d_gain);
}

void BurstTransmitter::read(Sample* samples, int64_t count)
{
    const int64_t silent = std::min(count, d_silence_left);
    samples = std::fill_n(samples, silent, 0);
    d_silence_left -= silent;
    count -= silent;
    while (count > 0) {
        if (d_piece_read == d_piece.size()) {
            if (d_next_frame > d_bits->frames()) {
                std::fill_n(samples, count, 0);
                return;
            }
            if (d_next_frame < d_bits->frames()) {
                d_piece.resize(d_layout.frame);
                transmit_version(d_link->parts(), d_bits->payload(d_next_frame),
                                 redundancy_version(d_header), d_piece.data());
            } else {
                d_piece.assign(d_delay + d_layout.tail(), 0);
            }
            ++d_next_frame;
            shape_piece(0);
        }
        const int64_t taken = std::min(count, static_cast<int64_t>(d_piece.size() - d_piece_read));
        samples = std::copy_n(d_piece.data() + d_piece_read, taken, samples);
        d_piece_read += taken;
        count -= taken;
    }
}

} // namespace gr::ringshape
