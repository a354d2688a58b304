// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ringshape/link.h>

// Each stage of a Link as a block. docs/blocks.md gives the items a frame on every port; those in
// brackets may stay unconnected.
namespace gr::ringshape
{

//! payload -> plain, [shaping]
gr::block_sptr payload_splitter(const Link& link);
//! shaping -> rings
gr::block_sptr shaping_encoder(const Link& link);
//! plain, [rings] -> codeword
gr::block_sptr ldpc_encoder(const Link& link);
//! codeword, [rings] -> symbols
gr::block_sptr ring_mapper(const Link& link);
//! symbols -> samples
gr::block_sptr ofdm_modulator(const Link& link);

//! samples -> grid
gr::block_sptr ofdm_demodulator(const Link& link);
//! grid -> channel, [quality], [snr_db]
gr::block_sptr channel_estimator(const Link& link);
//! grid, channel, quality -> symbols, [noise]
gr::block_sptr equaliser(const Link& link);
//! symbols, noise -> llr
gr::block_sptr shaped_demapper(const Link& link);
//! llr -> message, [ok]
gr::block_sptr ldpc_decoder(const Link& link);
//! symbols, noise, message -> shaping
gr::block_sptr shaping_decoder(const Link& link);
//! message, [shaping] -> payload
gr::block_sptr payload_joiner(const Link& link);
//! grid -> payload, [ok], [snr_db], [channel]
gr::block_sptr iterative_decoder(const Link& link);

} // namespace gr::ringshape
