// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::ringshape
{

/*!
 * Ldpc(k, n, bits_per_symbol) for the stock FEC blocks. Each block needs a definition of its own.
 *
 * A stream is coded k bits at a time. A packet is coded at the same rate, in as few codewords of
 * at most k bits as will hold it. If its coded length would not be a whole number of symbols, an
 * error is logged and it comes out empty.
 */
gr::fec::generic_encoder::sptr ldpc_encoder_definition(int k, int n, int bits_per_symbol = 1);

//! The decoder for it. As in all of GNU Radio's FEC API, a positive soft bit means 1.
gr::fec::generic_decoder::sptr ldpc_decoder_definition(int k, int n, int bits_per_symbol = 1,
                                                       int iterations = 20);

} // namespace gr::ringshape
