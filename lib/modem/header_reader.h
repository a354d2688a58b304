// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_sync.h"
#include "modem/delay_domain.h"
#include "modem/header.h"
#include "modem/sample_window.h"

namespace gr::ringshape
{

//! Decodes the header, and then uses its elements as training for the frames.
class HeaderReader
{
public:
    explicit HeaderReader(const BurstLayout& layout);

    //! With a good header, refines the frequency in `sync` and fills its header_response.
    std::optional<Header> read(const SampleWindow& window, BurstSync& sync);

    //! The carrier offset by the header's cyclic prefixes alone.
    double frequency_of_prefixes(const SampleWindow& window, const BurstSync& sync) const;

private:
    //! Samples from between the chirps to the middle of the symbol's FFT window.
    double time_of(int symbol) const;
    void demodulate(const SampleWindow& window, const BurstSync& sync);
    void match_to_channel(const BurstSync& sync);
    void train(const Header& header, BurstSync& sync);

    BurstLayout d_layout;
    HeaderCode d_code;
    DelayDomain d_delays;
    Fft d_forward;
    AlignedVector<Sample> d_body;
    AlignedVector<Sample> d_bins;
    std::vector<Sample> d_elements;
    std::vector<Sample> d_work;
    std::vector<Sample> d_channel; //!< at the preamble
    std::vector<Sample> d_slope;   //!< its change per sample of time
};

} // namespace gr::ringshape
