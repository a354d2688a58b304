// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_opening.h"

#include <cmath>

namespace gr::ringshape
{

BurstOpening::BurstOpening(const BurstLayout& layout)
    : d_layout(layout), d_code(layout), d_inverse(layout.fft_size, Fft::Direction::inverse),
      d_preamble(layout.lead_in()), d_elements(d_code.elements()), d_bins(layout.fft_size),
      d_body(layout.fft_size)
{
    const auto amplitude = static_cast<float>(std::sqrt(layout.band()));
    const std::vector<Sample> chirp = rising_chirp(layout);
    for (const Sample sample : chirp) {
        d_preamble.push_back(amplitude * sample);
    }
    for (const Sample sample : chirp) {
        d_preamble.push_back(amplitude * std::conj(sample));
    }
}

void BurstOpening::make(const Header& header, std::vector<Sample>& samples)
{
    samples = d_preamble;
    d_code.encode(header, d_elements.data());
    const int size = d_layout.fft_size;
    const int half = d_layout.subcarriers / 2;
    const float scale = 1 / std::sqrt(static_cast<float>(size));
    const Sample* element = d_elements.data();
    for (int symbol = 0; symbol < d_layout.header_symbols; ++symbol) {
        for (int bin = -half; bin < half; ++bin) {
            d_bins[bin & (size - 1)] = scale * *element++;
        }
        d_inverse(d_bins.data(), d_body.data());
        samples.insert(samples.end(), d_body.end() - d_layout.prefix, d_body.end());
        samples.insert(samples.end(), d_body.begin(), d_body.end());
    }
}

} // namespace gr::ringshape
