// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/trials.h"

#include "channel/random.h"
#include "link/harq.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace gr::ringshape
{
namespace
{

//! Writes up to 63 bytes past `count`.
void random_bits(Random random, int count, uint8_t* bits)
{
    for (int i = 0; i < count; i += 64) {
        const uint64_t word = random.bits();
        for (unsigned shift = 0; shift < 8; ++shift, bits += sizeof word) {
            const uint64_t eight = (word >> shift) & 0x0101010101010101U;
            std::memcpy(bits, &eight, sizeof eight);
        }
    }
}

int32_t differences(const uint8_t* a, const uint8_t* b, int count)
{
    return std::inner_product(a, a + count, b, 0, std::plus<>(), std::bit_xor<>());
}

//! The channel that the receiver would estimate, were it perfect.
void true_response(const Link& link, const Channel& channel, Sample* response)
{
    const ResourceGrid& grid = link.parts().waveform->grid();
    const Numerology& numerology = grid.numerology();
    for (ptrdiff_t symbol = 0; symbol < symbols_per_frame; ++symbol) {
        channel.response(numerology.body_start(static_cast<int>(symbol)) - numerology.window_lead(),
                         response + symbol * numerology.subcarriers());
    }
    std::for_each_n(response, numerology.grid_elements(),
                    [gain = static_cast<float>(grid.gain())](Sample& value) { value *= gain; });
}

} // namespace

Trial::Trial(const Link& link, const ChannelSettings& settings, const ImpairmentSettings& faults,
             bool perfect_csi)
    : d_link(link), d_seed(settings.seed), d_channels(channels_of(link, settings)),
      d_faults(link.sizes().sample_rate, faults), d_sent(link.sizes().payload_bits + 64),
      d_received(link.sizes().payload_bits), d_samples(link.sizes().received_samples),
      d_grid(static_cast<size_t>(link.sizes().received_elements) * link.settings().transmissions),
      d_response(perfect_csi ? d_grid.size() : 0),
      d_known{d_response.data(),
              static_cast<float>(std::pow(10.0, -std::min(settings.snr_db, 60.0) / 10))}
{
}

void Trial::seek(uint64_t frame)
{
    for (Channel& channel : d_channels) {
        channel.seek(frame);
    }
    // Each frame meets the interferers at a time of its own, so that frames stay independent.
    d_faults.resume({Random(d_seed, frame, Draw::fault_time).bits(), 0});
}

const uint8_t* Trial::draw(uint64_t frame)
{
    seek(frame);
    random_bits(Random(d_seed, frame, Draw::payload), d_link.sizes().payload_bits, d_sent.data());
    return d_sent.data();
}

void Trial::amplify(Sample* samples) const
{
    d_faults.transmit(samples, d_link.sizes().frame_samples);
}

void Trial::disturb(Sample* samples)
{
    // The antennas share an oscillator. An interferer turns by a quarter from one to the next, as a
    // wave does that meets them 30 degrees off, half a wavelength apart.
    const Faults::Progress start = d_faults.progress();
    const int count = sizes().frame_samples;
    Sample turn = 1;
    for (int antenna = 0; antenna < sizes().antennas; ++antenna, samples += count) {
        const auto turn_by = [&](Sample by) {
            std::for_each_n(samples, antenna == 0 ? 0 : count,
                            [by](Sample& x) { x = product(x, by); });
        };
        d_faults.resume(start);
        turn_by(std::conj(turn));
        d_faults.receive(samples, count);
        turn_by(turn);
        turn *= Sample(0, 1);
    }
}

void Trial::pass_channel(Sample* samples, int transmission)
{
    // The first antenna's samples replace those sent, so it comes last.
    for (ptrdiff_t antenna = sizes().antennas - 1; antenna >= 0; --antenna) {
        Channel& channel = d_channels[antenna];
        channel.apply(samples, samples + antenna * sizes().frame_samples, sizes().frame_samples);
        if (!d_response.empty()) {
            true_response(d_link, channel,
                          &d_response[(ptrdiff_t{transmission} * sizes().antennas + antenna) *
                                      sizes().grid_elements]);
        }
    }
}

void Trial::carry(int transmission)
{
    amplify(d_samples.data());
    pass_channel(d_samples.data(), transmission);
    disturb(d_samples.data());
    Sample* grids = &d_grid[ptrdiff_t{transmission} * sizes().received_elements];
    for (ptrdiff_t antenna = 0; antenna < sizes().antennas; ++antenna) {
        d_link.demodulate(&d_samples[antenna * sizes().frame_samples],
                          grids + antenna * sizes().grid_elements);
    }
    if (known_channel() == nullptr) {
        d_link.parts().detector->pilot_covariance().decorrelate(grids, sizes().antennas);
    }
}

Trial::Errors Trial::run(uint64_t frame)
{
    const uint8_t* sent = draw(frame);
    const LinkParts& parts = d_link.parts();
    d_link.transmit(sent, d_samples.data());
    carry(0);
    FrameStatus status = parts.detector->detect_decorrelated(
        d_grid.data(), sizes().antennas, known_channel(), d_received.data(), nullptr);
    int transmissions = 1;
    d_versions.assign(sizes().antennas, 0);
    for (; !status.ok && transmissions < parts.settings.transmissions; ++transmissions) {
        // A round trip later the fade is another: that of a frame which no sweep reaches.
        seek(frame ^ static_cast<uint64_t>(transmissions) << 48U);
        const int version = parts.harq().version_of(transmissions);
        transmit_version(parts, sent, version, d_samples.data());
        carry(transmissions);
        d_versions.insert(d_versions.end(), sizes().antennas, version);
        status = parts.harq().detect(d_grid.data(), d_versions, known_channel(), d_received.data());
    }
    const int plain = d_link.sizes().plain_bits;
    return {differences(sent, d_received.data(), plain),
            differences(sent + plain, d_received.data() + plain, d_link.sizes().shaping_bits),
            status.ok, transmissions};
}

} // namespace gr::ringshape
