// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/chirp_correlator.h"
#include "modem/kernels.h"

#include <optional>

namespace gr::ringshape
{

/*!
 * Looks for the rising chirp: all the work that the receiver does on an idle channel.
 *
 * A carrier offset only moves a chirp's correlation peak, so one filter serves every offset. The
 * peak is compared with the energy under the filter, so the level does not matter, and a tone,
 * which matches a chirp for an instant only, cannot pass for one.
 */
class ChirpDetector
{
public:
    explicit ChirpDetector(const BurstLayout& layout);

    //! The samples that one call reads, and the starts among them that it tries.
    int size() const { return d_correlator.size(); }
    int lags() const { return d_correlator.lags(); }
    //! The first likely start. Noise gives a few dozen a second, which the falling chirp weeds out.
    std::optional<int> find(const Sample* samples);

private:
    struct Chunk {
        Sample mean;
        float spread = 0;
    };

    //! Without DC, of the chunks that the filter covers from any start within the `first`.
    float energy_from(int first) const;

    ChirpCorrelator d_correlator;
    int d_chunk;
    int d_chunks_under_filter;
    int d_reach;
    float d_threshold;
    std::vector<Chunk> d_chunks;
};

} // namespace gr::ringshape
