// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/harq.h"
#include "link/settings_table.h"

#include <algorithm>

namespace gr::ringshape
{

LinkParts::LinkParts(LinkSettings chosen) : settings(std::move(chosen))
{
    require_settings(settings);
    waveform = Kind<Waveform>::all().at(settings.waveform)->make(settings);
    const Slot slot{waveform->grid().data_elements()};
    modulation = Kind<CodedModulation>::all().at(settings.rings)->make(settings, slot);
    detector =
        Kind<Detector>::all().at(settings.receiver)->make({settings, *waveform, *modulation});

    const Numerology& numerology = waveform->grid().numerology();
    sizes = modulation->sizes();
    sizes.subcarriers = numerology.subcarriers();
    sizes.grid_elements = numerology.grid_elements();
    sizes.fft_size = numerology.fft_size();
    sizes.cyclic_prefix = numerology.short_prefix();
    sizes.frame_samples = numerology.frame_samples();
    sizes.sample_rate = numerology.sample_rate();
    sizes.antennas = settings.antennas;
    sizes.received_samples = settings.antennas * sizes.frame_samples;
    sizes.received_elements = settings.antennas * sizes.grid_elements;
}

LinkParts::~LinkParts() = default;

const Harq& LinkParts::harq() const
{
    std::call_once(d_has_harq, [this] { d_harq = std::make_unique<Harq>(*this); });
    return *d_harq;
}

Link::Link(const LinkSettings& settings) : d_parts(std::make_shared<LinkParts>(settings)) {}

const LinkSettings& Link::settings() const
{
    return d_parts->settings;
}

const FrameSizes& Link::sizes() const
{
    return d_parts->sizes;
}

void Link::transmit(const uint8_t* payload, Sample* samples, size_t frames) const
{
    for (size_t frame = 0; frame < frames; ++frame) {
        transmit_version(*d_parts, payload + frame * sizes().payload_bits, 0,
                         samples + frame * sizes().frame_samples);
    }
}

void Link::receive(const Sample* samples, uint8_t* payload, FrameStatus* status,
                   size_t frames) const
{
    thread_local AlignedVector<Sample> memory;
    Sample* grid = scratch(memory, sizes().received_elements);
    for (size_t frame = 0; frame < frames; ++frame) {
        for (ptrdiff_t antenna = 0; antenna < sizes().antennas; ++antenna) {
            demodulate(samples, grid + antenna * sizes().grid_elements);
            samples += sizes().frame_samples;
        }
        receive_grid(grid, payload + frame * sizes().payload_bits, status + frame);
    }
}

void Link::receive_grid(const Sample* grid, uint8_t* payload, FrameStatus* status, size_t frames,
                        Sample* channel) const
{
    for (size_t frame = 0; frame < frames; ++frame) {
        const size_t element = frame * sizes().grid_elements;
        status[frame] =
            d_parts->detector->detect(grid + frame * sizes().received_elements, sizes().antennas,
                                      nullptr, payload + frame * sizes().payload_bits,
                                      channel != nullptr ? channel + element : nullptr);
    }
}

void Link::split(const uint8_t* payload, uint8_t* plain, uint8_t* shaping) const
{
    std::copy_n(payload, sizes().plain_bits, plain);
    std::copy_n(payload + sizes().plain_bits, sizes().shaping_bits, shaping);
}

void Link::encode_shaping(const uint8_t* shaping, uint8_t* rings) const
{
    d_parts->modulation->encode_shaping(shaping, rings);
}

void Link::encode_ldpc(const uint8_t* plain, const uint8_t* rings, uint8_t* codeword) const
{
    d_parts->modulation->encode_ldpc(plain, rings, codeword);
}

void Link::map(const uint8_t* codeword, const uint8_t* rings, Sample* symbols) const
{
    d_parts->modulation->mapper().map(codeword, rings, symbols);
}

void Link::modulate(const Sample* symbols, Sample* samples) const
{
    d_parts->waveform->modulate(symbols, samples);
}

void Link::demodulate(const Sample* samples, Sample* grid) const
{
    d_parts->waveform->demodulate(samples, grid);
}

float Link::estimate(const Sample* grid, Sample* channel, float* element_snr) const
{
    return d_parts->detector->equaliser().estimate(grid, channel, element_snr);
}

void Link::equalise(const Sample* grid, const Sample* channel, const float* element_snr,
                    Sample* symbols, float* noise) const
{
    const Equaliser& of_elements = d_parts->detector->equaliser();
    const auto despreader = d_parts->waveform->despreader(of_elements, 1);
    (despreader ? *despreader : of_elements).equalise(grid, channel, element_snr, symbols, noise);
}

void Link::demap(const Sample* symbols, const float* noise, float* llr) const
{
    d_parts->modulation->demap(symbols, noise, llr);
}

void Link::decode_ldpc(const float* llr, uint8_t* message, FrameStatus* status, size_t frames) const
{
    for (size_t frame = 0; frame < frames; ++frame) {
        uint8_t ok = 0;
        d_parts->modulation->code().decode(llr + frame * sizes().coded_bits,
                                           message + frame * sizes().message_bits, &ok,
                                           &status[frame].iterations, 1, settings().iterations);
        status[frame].ok = ok != 0;
    }
}

void Link::decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                          uint8_t* shaping) const
{
    d_parts->detector->decode_shaping(symbols, noise, message, shaping);
}

void Link::join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const
{
    d_parts->modulation->join(message, shaping, payload);
}

} // namespace gr::ringshape
