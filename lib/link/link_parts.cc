// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/link_parts.h"

#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

const LinkSettings& with_valid_receiver(const LinkSettings& settings)
{
    require_choice("receiver", settings.receiver, {"paper", "aided", "iterative"});
    require_choice("demapper", settings.demapper, {"exact", "max-log"});
    require_range("iterations", settings.iterations, 1, 200);
    require_range("retries", settings.retries, 0, 100);
    return settings;
}

TransportCode make_code(const LinkSettings& settings, const Scheme& scheme)
{
    // Coded rings place their bits themselves, and the standard has no interleaver for odd sizes.
    const int bits = scheme.alphabet.label_bits * scheme.alphabet.positions_per_symbol();
    const bool interleaved = scheme.kind != Scheme::Kind::coded && bits % 2 == 0;
    TransportCode code(scheme.sizes.message_bits, scheme.sizes.coded_bits, interleaved ? bits : 1,
                       settings.crc, 0, settings.base_graph);
    // Near rate 1 too little parity is sent to find the bits that the code punctures.
    if (!code.decodable(settings.iterations)) {
        refuse(
            "the code rate is ", code.message_bits(), "/", code.coded_bits(), ", at which ",
            settings.iterations,
            " LDPC iterations fail even without noise; allowed: a lower rate, or more iterations");
    }
    return code;
}

std::vector<Sample> make_filler(const Scheme& scheme)
{
    constexpr uint32_t filler_seed = 1;
    const int symbols = scheme.positions / scheme.alphabet.positions_per_symbol();
    return gold_qpsk(filler_seed, scheme.sizes.data_elements - symbols);
}

} // namespace

LinkParts::LinkParts(const LinkSettings& chosen)
    : settings(with_valid_receiver(chosen)), grid(settings), scheme(settings, grid),
      code(make_code(settings, scheme)), placement(settings, scheme, code),
      mapper(scheme.alphabet, std::move(placement.frame), make_filler(scheme)),
      modulator(grid.numerology(), grid.gain()), estimator(grid, settings)
{
    if (scheme.shaping) {
        ring_priors = mapper.ring_priors(scheme.shaping->ring_probabilities());
        ring_log_priors = ring_priors;
        std::for_each_n(ring_log_priors[0], ring_priors.rows() * ring_priors.stride(),
                        [](float& prior) { prior = std::log(prior); });
    }
    if (scheme.kind == Scheme::Kind::coded) {
        ring_labels.resize(scheme.alphabet.rings);
        for (int label = 0; label < scheme.alphabet.rings; ++label) {
            label_rings.push_back(scheme.alphabet.points[label].ring);
            ring_labels[label_rings.back()] = label;
        }
    }
}

void LinkParts::demap(const Observations& seen, bool max_log, float* llr) const
{
    thread_local Planes by_label_bit;
    // With two points there is nothing to sum, and max-log is exact.
    if (max_log || scheme.alphabet.points.size() == 2) {
        demap_max_log(scheme.alphabet, seen, scheme.shaping ? &ring_log_priors : nullptr,
                      by_label_bit);
    } else {
        demap_exact(scheme.alphabet, seen,
                    {nullptr, scheme.shaping ? &ring_priors : nullptr, &by_label_bit});
    }
    mapper.to_codeword(by_label_bit, llr);
}

} // namespace gr::ringshape
