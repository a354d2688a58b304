// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_parts.h"

namespace gr::ringshape
{

constexpr int max_transmissions = 8;

/*!
 * Hybrid ARQ: a frame that is sent again, and decoded from all of its receptions. Immutable.
 *
 * Version 0 is the frame itself, and version 1 the next bits of the code's circular buffer
 * (incremental redundancy). Receptions of one version add up as antennas do (Chase combining).
 * The detector sees both versions as one frame of twice the length, so it iterates over all.
 */
class Harq
{
public:
    explicit Harq(const LinkParts& link);

    //! 1 for the paper's rings, whose shaping bits only a repeat can help.
    int versions() const { return d_modulation ? 2 : 1; }
    //! Of a frame's transmissions, counted from 0.
    int version_of(int transmission) const
    {
        return d_link.settings.incremental_redundancy ? transmission % versions() : 0;
    }
    //! Of both versions, if there are two.
    const CodedModulation& modulation() const { return *d_modulation; }
    //! From one grid after another, with uncorrelated noise, and the version of each.
    FrameStatus detect(const Sample* grids, const std::vector<int>& versions,
                       const KnownChannel* known, uint8_t* payload, Effort effort = {}) const;

private:
    const LinkParts& d_link;
    std::unique_ptr<const CodedModulation> d_modulation;
    std::unique_ptr<const Detector> d_detector;
};

//! One frame's samples. The link must have this redundancy version.
void transmit_version(const LinkParts& link, const uint8_t* payload, int version, Sample* samples);

} // namespace gr::ringshape
