// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/packet_code.h"

#include <numeric>

namespace gr::ringshape
{

PacketCode::PacketCode(int k, int n, int bits_per_symbol)
    : d_codes{Ldpc(k, n, bits_per_symbol), Ldpc(k, n, bits_per_symbol)},
      d_bits_per_symbol(bits_per_symbol), d_most_units(std::gcd(k, n / bits_per_symbol)),
      d_unit_bits(k / d_most_units), d_unit_coded_bits(n / d_most_units)
{
}

const Ldpc& PacketCode::code_of(int units)
{
    Ldpc& code = d_codes[units % 2];
    if (code.k() != units * d_unit_bits) {
        code = Ldpc(units * d_unit_bits, units * d_unit_coded_bits, d_bits_per_symbol);
    }
    return code;
}

} // namespace gr::ringshape
