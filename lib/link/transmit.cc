// SPDX-License-Identifier: GPL-3.0-or-later
// A Link's construction and its transmitter.
#include "link/link_parts.h"

#include <algorithm>

namespace gr::ringshape
{

Link::Link(const LinkSettings& settings) : d_parts(std::make_shared<LinkParts>(settings)) {}

const LinkSettings& Link::settings() const
{
    return d_parts->settings;
}

const FrameSizes& Link::sizes() const
{
    return d_parts->scheme.sizes;
}

void Link::transmit(const uint8_t* payload, Sample* samples, size_t frames) const
{
    const FrameSizes& size = sizes();
    thread_local std::vector<uint8_t> bit_memory;
    thread_local std::vector<Sample> symbol_memory;
    uint8_t* codeword = scratch(bit_memory, size.coded_bits + size.ring_choices);
    uint8_t* rings = codeword + size.coded_bits;
    Sample* symbols = scratch(symbol_memory, size.data_elements);
    for (size_t frame = 0; frame < frames; ++frame) {
        encode_shaping(payload + size.plain_bits, rings);
        encode_ldpc(payload, rings, codeword);
        map(codeword, rings, symbols);
        modulate(symbols, samples);
        payload += size.payload_bits;
        samples += size.frame_samples;
    }
}

void Link::split(const uint8_t* payload, uint8_t* plain, uint8_t* shaping) const
{
    std::copy_n(payload, sizes().plain_bits, plain);
    std::copy_n(payload + sizes().plain_bits, sizes().shaping_bits, shaping);
}

void Link::encode_shaping(const uint8_t* shaping, uint8_t* rings) const
{
    const Scheme& scheme = d_parts->scheme;
    if (!scheme.shaping) {
        return;
    }
    const std::vector<uint8_t>& mask = d_parts->placement.shaping_mask;
    thread_local std::vector<uint8_t> memory;
    uint8_t* bits = scratch(memory, mask.size());
    std::transform(mask.begin(), mask.end(), shaping, bits, std::bit_xor<>());
    for (int word = 0; word < scheme.words; ++word) {
        scheme.shaping->encode(bits, rings);
        bits += scheme.shaping->bits();
        rings += scheme.shaping->length();
    }
}

void Link::encode_ldpc(const uint8_t* plain, const uint8_t* rings, uint8_t* codeword) const
{
    const LinkParts& parts = *d_parts;
    if (parts.scheme.kind != Scheme::Kind::coded) {
        parts.code.encode(plain, codeword);
        return;
    }
    thread_local std::vector<uint8_t> memory;
    uint8_t* message = scratch(memory, sizes().message_bits);
    for (const int place : parts.placement.plain_places) {
        message[place] = *plain++;
    }
    const int choices = sizes().ring_choices;
    const int bits = parts.scheme.ring_label_bits();
    const int* places = parts.placement.ring_places.data();
    const uint8_t* labels = parts.ring_labels.data();
    const unsigned last_ring = parts.ring_labels.size() - 1;
    for (int b = 0; b < bits; ++b) {
        for (int i = 0; i < choices; ++i) {
            message[places[i * bits + b]] = (labels[rings[i] & last_ring] >> (bits - 1 - b)) & 1;
        }
    }
    parts.code.encode(message, codeword);
}

void Link::map(const uint8_t* codeword, const uint8_t* rings, Sample* symbols) const
{
    d_parts->mapper.map(codeword, rings, symbols);
}

void Link::modulate(const Sample* symbols, Sample* samples) const
{
    thread_local AlignedVector<Sample> memory;
    Sample* grid = scratch(memory, sizes().grid_elements);
    d_parts->grid.fill(symbols, grid);
    d_parts->modulator.modulate(grid, samples);
}

} // namespace gr::ringshape
