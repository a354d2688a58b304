// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/matcher.h"

#include <memory>

namespace gr::ringshape
{

/*!
 * The constant-composition distribution matcher (CCDM) of Schulte and Böcherer, in exact integers.
 *
 * Every word has the same count of each ring. Of the multinomial number of such words it uses the
 * numerically first 2^bits, first symbol and first bit most significant.
 */
class ConstantComposition : public Matcher
{
public:
    static constexpr int max_length = 4096;
    static constexpr int max_rings = 16;

    explicit ConstantComposition(const std::vector<int>& composition);

    const std::vector<int>& composition() const { return d_composition; }

    void encode(const uint8_t* bits, uint8_t* word) const override;
    void decode(const uint8_t* word, uint8_t* bits) const override;
    bool contains(const uint8_t* word) const override;

private:
    struct Size;

    std::vector<int> d_composition;
    std::shared_ptr<const Size> d_size;
};

//! The counts of a Maxwell-Boltzmann distribution over rings of these rising energies: the
//! narrowest that carries `bits` in a word of `length`, or the uniform one if none does.
//! This is on the air, so it must never change: docs/burst-format.md specifies it.
std::vector<int> maxwell_boltzmann(const std::vector<double>& energies, int length, int bits);

} // namespace gr::ringshape
