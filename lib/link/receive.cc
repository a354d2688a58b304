// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receive.h"

#include "link/iterative_decoder.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

struct BatchMemory {
    AlignedVector<Sample> channel;
    AlignedVector<float> element_snr;
    AlignedVector<Sample> symbols;
    AlignedVector<float> noise;
    AlignedVector<float> llr;
    std::vector<uint8_t> messages;
    std::vector<uint8_t> shaping;
};

float copy_known(const KnownChannel& known, size_t frame, size_t elements, const FrameView& view)
{
    std::copy_n(known.response + frame * elements, elements, view.channel);
    float total = 0;
    for (size_t i = 0; i < elements; ++i) {
        view.element_snr[i] = energy_of(view.channel[i]) / known.noise;
        total += view.element_snr[i];
    }
    return 10 * std::log10(total / static_cast<float>(elements));
}

} // namespace

size_t frames_per_batch(const Link& link)
{
    // The iterative receiver takes one frame at a time.
    return link.settings().receiver == "iterative"
               ? 1
               : std::clamp(65536 / link.sizes().coded_bits, 1, 32);
}

void receive_batch(const Link& link, const Sample* grids, const KnownChannel* known,
                   uint8_t* payload, FrameStatus* status, size_t frames, Sample* channels)
{
    const FrameSizes& size = link.sizes();
    const size_t elements = size.grid_elements;
    const size_t data = size.data_elements;
    thread_local BatchMemory memory;
    Sample* symbols = scratch(memory.symbols, frames * data);
    float* noise = scratch(memory.noise, frames * data);
    float* llr = scratch(memory.llr, frames * size.coded_bits);
    uint8_t* messages = scratch(memory.messages, frames * size.message_bits);
    uint8_t* shaping = scratch(memory.shaping, size.shaping_bits);

    const bool iterative = link.settings().receiver == "iterative";
    for (size_t f = 0; f < frames; ++f) {
        const FrameView view{
            grids + f * elements,
            channels != nullptr ? channels + f * elements : scratch(memory.channel, elements),
            scratch(memory.element_snr, elements), symbols + f * data, noise + f * data};
        status[f].snr_db = known != nullptr
                               ? copy_known(*known, f, elements, view)
                               : link.estimate(view.grid, view.channel, view.element_snr);
        link.equalise(view.grid, view.channel, view.element_snr, view.symbols, view.noise);
        if (iterative) {
            decode_iteratively(link, view, known != nullptr, payload + f * size.payload_bits,
                               status[f]);
        } else {
            link.demap(view.symbols, view.noise, llr + f * size.coded_bits);
        }
    }
    if (iterative) {
        return;
    }
    link.decode_ldpc(llr, messages, status, frames);
    for (size_t f = 0; f < frames; ++f) {
        const uint8_t* message = messages + f * size.message_bits;
        link.decode_shaping(symbols + f * data, noise + f * data, message, shaping);
        link.join(message, shaping, payload + f * size.payload_bits);
    }
}

void Link::receive_grid(const Sample* grid, uint8_t* payload, FrameStatus* status, size_t frames,
                        Sample* channel) const
{
    const size_t batch = frames_per_batch(*this);
    for (size_t first = 0; first < frames; first += batch) {
        const size_t element = first * sizes().grid_elements;
        receive_batch(*this, grid + element, nullptr, payload + first * sizes().payload_bits,
                      status + first, std::min(batch, frames - first),
                      channel != nullptr ? channel + element : nullptr);
    }
}

void Link::receive(const Sample* samples, uint8_t* payload, FrameStatus* status,
                   size_t frames) const
{
    const size_t batch = frames_per_batch(*this);
    thread_local AlignedVector<Sample> memory;
    Sample* grids = scratch(memory, batch * sizes().grid_elements);
    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        for (size_t f = 0; f < count; ++f) {
            demodulate(samples + (first + f) * sizes().frame_samples,
                       grids + f * sizes().grid_elements);
        }
        receive_grid(grids, payload + first * sizes().payload_bits, status + first, count);
    }
}

} // namespace gr::ringshape
