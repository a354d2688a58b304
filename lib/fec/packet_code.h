// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/ldpc.h>

#include <array>

namespace gr::ringshape
{

//! Codes packets of changing length at exactly the rate k/n, so that either length gives the
//! other. Not thread-safe.
class PacketCode
{
public:
    PacketCode(int k, int n, int bits_per_symbol);

    //! A packet is a whole number of units: the fewest bits whose coded bits fill symbols.
    int unit_bits() const { return d_unit_bits; }
    int unit_coded_bits() const { return d_unit_coded_bits; }

    //! Cuts a packet into as few codewords as possible, of nearly equal size, and calls
    //! visit(code, first message bit, first coded bit) for each.
    template <class Visit>
    void for_each_codeword(int units, Visit visit)
    {
        const int count = (units + d_most_units - 1) / d_most_units;
        size_t done = 0;
        for (int i = 0; i < count; ++i) {
            const int size = (units + i) / count;
            visit(code_of(size), done * d_unit_bits, done * d_unit_coded_bits);
            done += size;
        }
    }

private:
    const Ldpc& code_of(int units);

    //! The last even and the last odd size, since one packet may need two sizes in a row.
    std::array<Ldpc, 2> d_codes;
    int d_bits_per_symbol;
    int d_most_units;
    int d_unit_bits;
    int d_unit_coded_bits;
};

} // namespace gr::ringshape
