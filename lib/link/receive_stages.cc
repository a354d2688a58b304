// SPDX-License-Identifier: GPL-3.0-or-later
// The stages of a Link's receiver.
#include "link/word_decisions.h"
#include "ofdm/elementwise.h"

#include <algorithm>

namespace gr::ringshape
{

void Link::demodulate(const Sample* samples, Sample* grid) const
{
    d_parts->modulator.demodulate(samples, grid);
}

float Link::estimate(const Sample* grid, Sample* channel, float* element_snr) const
{
    return d_parts->estimator.from_pilots(grid, channel, element_snr);
}

void Link::equalise(const Sample* grid, const Sample* channel, const float* element_snr,
                    Sample* symbols, float* noise) const
{
    const float scale = normalising_scale(channel, sizes().grid_elements);
    for (const auto& run : d_parts->grid.data_runs()) {
        equalise_elements(grid + run.element, channel + run.element, element_snr + run.element,
                          scale, run.count, symbols + run.data, noise + run.data);
    }
}

void Link::demap(const Sample* symbols, const float* noise, float* llr) const
{
    thread_local Observations seen;
    d_parts->mapper.observe(symbols, noise, seen);
    d_parts->demap(seen, settings().demapper == "max-log", llr);
}

void Link::decode_ldpc(const float* llr, uint8_t* message, FrameStatus* status, size_t frames) const
{
    thread_local std::vector<uint8_t> ok;
    thread_local std::vector<int> iterations;
    d_parts->code.decode(llr, message, scratch(ok, frames), scratch(iterations, frames), frames,
                         settings().iterations);
    for (size_t frame = 0; frame < frames; ++frame) {
        status[frame].ok = ok[frame] != 0;
        status[frame].iterations = iterations[frame];
    }
}

void Link::decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                          uint8_t* shaping) const
{
    const LinkParts& parts = *d_parts;
    if (!parts.scheme.shaping) {
        return;
    }
    thread_local std::vector<uint8_t> memory;
    uint8_t* rings = scratch(memory, sizes().ring_choices + sizes().coded_bits);
    if (parts.scheme.kind == Scheme::Kind::coded) {
        rings_from_message(parts, message, rings);
    } else if (settings().receiver == "paper") {
        rings_from_nearest_points(parts, symbols, noise, rings);
    } else {
        uint8_t* codeword = rings + sizes().ring_choices;
        parts.code.encode(message, codeword);
        rings_from_labels(parts, symbols, noise, codeword, rings);
    }
    shaping_from_rings(parts, rings, shaping);
}

void Link::join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const
{
    if (d_parts->scheme.kind == Scheme::Kind::coded) {
        for (const int place : d_parts->placement.plain_places) {
            *payload++ = message[place];
        }
    } else {
        payload = std::copy_n(message, sizes().plain_bits, payload);
    }
    std::copy_n(shaping, sizes().shaping_bits, payload);
}

} // namespace gr::ringshape
