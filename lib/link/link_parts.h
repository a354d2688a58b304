// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/detector.h"

#include <mutex>

namespace gr::ringshape
{

class Harq;

//! The three parts of a Link, chosen once by its settings.
struct LinkParts {
    explicit LinkParts(LinkSettings chosen);
    LinkParts(const LinkParts&) = delete;
    LinkParts& operator=(const LinkParts&) = delete;
    ~LinkParts();

    //! Made on first use, since most links never send a frame twice.
    const Harq& harq() const;

    LinkSettings settings;
    std::unique_ptr<const Waveform> waveform;
    std::unique_ptr<const CodedModulation> modulation;
    std::unique_ptr<const Detector> detector;
    FrameSizes sizes;

private:
    mutable std::once_flag d_has_harq;
    mutable std::unique_ptr<const Harq> d_harq;
};

} // namespace gr::ringshape
