// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/detector.h"

#include "link/combiner.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

float copy_known(const KnownChannel& known, int elements, int branches, const ReceivedFrame& frame)
{
    std::copy_n(known.response, elements * branches, frame.channel);
    float total = 0;
    for (int i = 0; i < elements * branches; ++i) {
        frame.sinr[i] = energy_of(frame.channel[i]) / known.noise;
        total += frame.sinr[i];
    }
    return 10 * std::log10(total / static_cast<float>(elements));
}

} // namespace

Detector::Detector(const Parts& parts, const ChannelPrior& prior)
    : d_settings(parts.settings), d_modulation(parts.modulation), d_waveform(parts.waveform),
      d_grid_elements(parts.waveform.grid().numerology().grid_elements()),
      d_equaliser(parts.waveform.equaliser(prior)), d_covariance(parts.waveform.grid())
{
}

FrameStatus Detector::detect(const Sample* grids, int antennas, const KnownChannel* known,
                             uint8_t* payload, Sample* channel) const
{
    if (antennas > 1 && known == nullptr) {
        thread_local AlignedVector<Sample> memory;
        const size_t elements = static_cast<size_t>(antennas) * d_grid_elements;
        Sample* mixed = scratch(memory, elements);
        std::copy_n(grids, elements, mixed);
        d_covariance.decorrelate(mixed, antennas);
        grids = mixed;
    }
    return detect_decorrelated(grids, antennas, known, payload, channel);
}

FrameStatus Detector::detect_decorrelated(const Sample* grids, int antennas,
                                          const KnownChannel* known, uint8_t* payload,
                                          Sample* channel, Effort effort) const
{
    if (antennas == 1) {
        return detect_with(*d_equaliser, grids, known, payload, channel, effort);
    }
    Combiner combiner(d_grid_elements, d_modulation.sizes().data_elements);
    for (int antenna = 0; antenna < antennas; ++antenna) {
        combiner.add(*d_equaliser);
    }
    return detect_with(combiner, grids, known, payload, channel, effort);
}

FrameStatus Detector::detect_with(const Equaliser& of_elements, const Sample* grid,
                                  const KnownChannel* known, uint8_t* payload, Sample* channel,
                                  Effort effort) const
{
    thread_local struct {
        AlignedVector<Sample> channel, symbols;
        AlignedVector<float> sinr, noise;
        std::vector<uint8_t> message, shaping;
    } memory;
    const FrameSizes& size = d_modulation.sizes();
    const auto despreader =
        d_waveform.despreader(of_elements, size.data_elements / d_waveform.grid().data_elements());
    const Equaliser& equaliser = despreader ? *despreader : of_elements;
    const size_t elements = static_cast<size_t>(d_grid_elements) * equaliser.branches();
    const ReceivedFrame frame{grid,
                              scratch(memory.channel, elements),
                              scratch(memory.sinr, elements),
                              scratch(memory.symbols, size.data_elements),
                              scratch(memory.noise, size.data_elements),
                              known != nullptr,
                              effort};
    FrameStatus status;
    status.snr_db = known != nullptr
                        ? copy_known(*known, d_grid_elements, equaliser.branches(), frame)
                        : equaliser.estimate(grid, frame.channel, frame.sinr);
    equaliser.equalise(grid, frame.channel, frame.sinr, frame.symbols, frame.noise);
    const Decisions decisions{scratch(memory.message, size.message_bits),
                              scratch(memory.shaping, size.shaping_bits), status};
    decode(frame, equaliser, decisions);
    d_modulation.join(decisions.message, decisions.shaping, payload);
    if (channel != nullptr) {
        std::copy_n(frame.channel, d_grid_elements, channel);
    }
    return status;
}

void Detector::decode(const ReceivedFrame& frame, const Equaliser& /*equaliser*/,
                      const Decisions& decisions) const
{
    thread_local AlignedVector<float> memory;
    float* llr = scratch(memory, d_modulation.sizes().coded_bits);
    d_modulation.demap(frame.symbols, frame.noise, llr);
    uint8_t ok = 0;
    d_modulation.code().decode(llr, decisions.message, &ok, &decisions.status.iterations, 1,
                               std::min(d_settings.iterations, frame.effort.iterations));
    decisions.status.ok = ok != 0;
    decode_shaping(frame.symbols, frame.noise, decisions.message, decisions.shaping);
}

void Detector::decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                              uint8_t* shaping) const
{
    d_modulation.decode_shaping(symbols, noise, message, shaping);
}

} // namespace gr::ringshape
