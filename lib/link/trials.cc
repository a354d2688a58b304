// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/trials.h"

#include "channel/random.h"
#include "link/link_parts.h"
#include "link/receive.h"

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
    const ResourceGrid& grid = link.parts().grid;
    const Numerology& numerology = grid.numerology();
    for (ptrdiff_t symbol = 0; symbol < symbols_per_frame; ++symbol) {
        channel.response(numerology.body_start(static_cast<int>(symbol)) - numerology.window_lead(),
                         response + symbol * numerology.subcarriers());
    }
    std::for_each_n(response, numerology.grid_elements(),
                    [gain = static_cast<float>(grid.gain())](Sample& value) { value *= gain; });
}

} // namespace

void run_frames(const Link& link, const ChannelSettings& settings, uint64_t first_frame,
                size_t frames, bool perfect_csi, const TrialResults& results)
{
    const FrameSizes& size = link.sizes();
    const size_t batch = frames_per_batch(link);
    Channel channel(settings, size.sample_rate, size.fft_size, size.subcarriers);
    std::vector<uint8_t> sent(batch * size.payload_bits + 64);
    std::vector<uint8_t> received(batch * size.payload_bits);
    AlignedVector<Sample> samples(size.frame_samples);
    AlignedVector<Sample> grids(batch * size.grid_elements);
    std::vector<Sample> responses(perfect_csi ? grids.size() : 0);
    std::vector<FrameStatus> status(batch);
    const KnownChannel known{responses.data(), static_cast<float>(std::pow(
                                                   10.0, -std::min(settings.snr_db, 60.0) / 10))};

    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        for (size_t f = 0; f < count; ++f) {
            const uint64_t frame = first_frame + first + f;
            uint8_t* payload = &sent[f * size.payload_bits];
            random_bits(Random(settings.seed, frame, Draw::payload), size.payload_bits, payload);
            link.transmit(payload, samples.data());
            channel.seek(frame);
            channel.apply(samples.data(), samples.data(), samples.size());
            link.demodulate(samples.data(), &grids[f * size.grid_elements]);
            if (perfect_csi) {
                true_response(link, channel, &responses[f * size.grid_elements]);
            }
        }
        receive_batch(link, grids.data(), perfect_csi ? &known : nullptr, received.data(),
                      status.data(), count, nullptr);
        for (size_t f = 0; f < count; ++f) {
            const uint8_t* a = &sent[f * size.payload_bits];
            const uint8_t* b = &received[f * size.payload_bits];
            results.plain_errors[first + f] = differences(a, b, size.plain_bits);
            results.shaping_errors[first + f] =
                differences(a + size.plain_bits, b + size.plain_bits, size.shaping_bits);
            results.ok[first + f] = status[f].ok;
        }
    }
}

} // namespace gr::ringshape
