// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/harq.h"

#include "link/combiner.h"

#include <algorithm>

namespace gr::ringshape
{

Harq::Harq(const LinkParts& link) : d_link(link)
{
    const LinkSettings& settings = link.settings;
    if (link.sizes.checked_bits == link.sizes.payload_bits) {
        d_modulation = Kind<CodedModulation>::all()
                           .at(settings.rings)
                           ->make(settings, {link.sizes.data_elements, true});
        d_detector = Kind<Detector>::all()
                         .at(settings.receiver)
                         ->make({settings, *link.waveform, *d_modulation});
    }
}

void transmit_version(const LinkParts& link, const uint8_t* payload, int version, Sample* samples)
{
    const ptrdiff_t count = link.sizes.data_elements;
    thread_local std::vector<Sample> memory;
    Sample* symbols = scratch(memory, 2 * count);
    (version == 0 ? *link.modulation : link.harq().modulation()).to_symbols(payload, symbols);
    link.waveform->modulate(symbols + version * count, samples);
}

FrameStatus Harq::detect(const Sample* grids, const std::vector<int>& versions,
                         const KnownChannel* known, uint8_t* payload, Effort effort) const
{
    const int last = *std::max_element(versions.begin(), versions.end());
    Combiner combiner(d_link.sizes.grid_elements, d_link.sizes.data_elements);
    for (const int version : versions) {
        combiner.add(d_link.detector->equaliser(), version);
    }
    return (last == 0 ? d_link.detector : d_detector)
        ->detect_with(combiner, grids, known, payload, nullptr, effort);
}

} // namespace gr::ringshape
