// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! A distribution matcher: uniform bits to words of rings, of which the inner ones are likelier.
class Matcher
{
public:
    virtual ~Matcher() = default;

    int length() const { return d_length; }
    int rings() const { return d_rings; }
    int bits() const { return d_bits; }
    //! Each ring's share of the symbols, over the words in use.
    const std::vector<double>& ring_probabilities() const { return d_ring_probabilities; }

    virtual void encode(const uint8_t* bits, uint8_t* word) const = 0;
    //! A word that is not in use gives the bits of one that is.
    virtual void decode(const uint8_t* word, uint8_t* bits) const = 0;
    virtual bool contains(const uint8_t* word) const = 0;

protected:
    Matcher(int length, int rings) : d_length(length), d_rings(rings) {}

    int d_length;
    int d_rings;
    int d_bits = 0;
    std::vector<double> d_ring_probabilities;
};

} // namespace gr::ringshape
