// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::ringshape
{

//! A link as the packet modem knows it.
struct BurstLink {
    int id;           //!< in the burst header, 0 to 255; docs/burst-format.md lists the presets'
    std::string name; //!< in the metadata of PDUs
    Link link;
};

//! Links on one grid, with different ids and names. A transmitter uses the first by default.
//! Copies of one Link may share an id or a name; then the first counts.
using BurstLinks = std::vector<BurstLink>;

struct ReceiverOptions {
    int antennas = 1;
    //! MiB for failed frames, which are combined with later ones under the same header.
    double soft_memory_mb = 0;
    int threads = 0; //!< 0: as many as the sample rate needs
    //! Whether the block's source cannot wait. Unset: if a USRP or Soapy Source feeds it.
    std::optional<bool> live = std::nullopt;
};

//! How bursts go on the air. Receivers need not know.
struct BurstShaping {
    double lead_in_s = 0;          //!< silence before the preamble, if more than the format's
    bool channel_filter = true;    //!< keeps the spectrum out of the neighbouring channels
    std::optional<double> peak_db; //!< peaks are cancelled down to about this far over the RMS
};

} // namespace gr::ringshape
