// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/bit_placement.h"
#include "ofdm/estimator.h"
#include "ofdm/modulator.h"

namespace gr::ringshape
{

//! Everything that a Link works out once.
struct LinkParts {
    explicit LinkParts(const LinkSettings& chosen);
    LinkParts(const LinkParts&) = delete;
    LinkParts& operator=(const LinkParts&) = delete;

    //! The first pass of the demapper: every word position has the code's mean ring probabilities.
    void demap(const Observations& seen, bool max_log, float* llr) const;

    LinkSettings settings;
    ResourceGrid grid;
    Scheme scheme;
    TransportCode code;
    BitPlacement placement;
    Mapper mapper;
    Modulator modulator;
    Estimator estimator;
    Planes ring_priors;
    Planes ring_log_priors;
    //! Coded rings: the label of each ring's positive point, and each such label's ring.
    std::vector<uint8_t> ring_labels;
    std::vector<uint8_t> label_rings;
};

} // namespace gr::ringshape
