// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/mapper.h"

#include <algorithm>

namespace gr::ringshape
{

using Complex = std::complex<float>;

Mapper::Mapper(Alphabet alphabet, Placement placement, std::vector<Complex> filler)
    : d_alphabet(std::move(alphabet)), d_placement(std::move(placement)),
      d_filler(std::move(filler))
{
    for (const Alphabet::Point& point : d_alphabet.points) {
        d_points.emplace_back(point.value);
    }
    const int bits = d_alphabet.label_bits;
    const int positions = static_cast<int>(d_placement.label_sources.size()) / bits;
    const int length = d_placement.word_length;
    const int step = padded(d_placement.words);
    d_position_columns.assign(positions, -1);
    for (int choice = 0; choice < d_placement.words * length; ++choice) {
        d_position_columns[d_placement.shaped_positions[choice]] =
            choice % length * step + choice / length;
    }
    int used = length * step;
    for (int& column : d_position_columns) {
        column = column < 0 ? used++ : column;
    }

    d_column_positions.resize(padded(used));
    d_bit_slots.resize(d_placement.inverted.size());
    d_label_masks.resize(positions);
    for (int position = 0; position < positions; ++position) {
        d_column_positions[d_position_columns[position]] = position;
        for (int b = 0; b < bits; ++b) {
            const int source = d_placement.label_sources[position * bits + b];
            d_bit_slots[source] = b * columns() + d_position_columns[position];
            d_label_masks[position] = 2 * d_label_masks[position] + d_placement.inverted[source];
        }
    }
    for (const uint8_t inverted : d_placement.inverted) {
        d_bit_signs.push_back(inverted != 0 ? -1.F : 1.F);
    }
}

int Mapper::symbols() const
{
    return static_cast<int>(d_position_columns.size()) / d_alphabet.positions_per_symbol();
}

template <int Bits>
void Mapper::map_labels(const uint8_t* bits, const uint8_t* rings, Complex* symbols) const
{
    if constexpr (Bits < Alphabet::max_label_bits) {
        if (d_alphabet.label_bits != Bits) {
            return map_labels<Bits + 1>(bits, rings, symbols);
        }
    }
    const int* source = d_placement.label_sources.data();
    const auto next_label = [&](size_t position) {
        unsigned label = 0;
        for (int b = 0; b < Bits; ++b) {
            label = 2 * label + (bits[*source++] & 1U);
        }
        return label ^ d_label_masks[position];
    };
    if (d_alphabet.per_axis) {
        for (size_t position = 0; position < d_label_masks.size(); ++position) {
            components(symbols)[position] = d_points[next_label(position)].real();
        }
    } else {
        for (size_t position = 0; position < d_label_masks.size(); ++position) {
            symbols[position] = d_points[(rings[position] & 1U) << Bits | next_label(position)];
        }
    }
}

void Mapper::map(const uint8_t* codeword, const uint8_t* rings, Complex* symbols) const
{
    map_labels<1>(codeword, rings, symbols);
    std::copy(d_filler.begin(), d_filler.end(), symbols + this->symbols());
}

Planes Mapper::ring_priors(const std::vector<double>& probabilities) const
{
    Planes priors(d_alphabet.rings, columns());
    const int shaped = d_placement.word_length * padded(d_placement.words);
    for (int ring = 0; ring < d_alphabet.rings; ++ring) {
        std::fill_n(priors[ring], columns(), 1.F);
        std::fill_n(priors[ring], shaped,
                    std::max(static_cast<float>(probabilities[ring]), 1e-10F));
    }
    return priors;
}

void Mapper::observe(const Complex* symbols, const float* noise, Observations& seen) const
{
    const int count = columns();
    seen.value.reshape(1, count);
    seen.precision.reshape(1, count);
    float* re = seen.value.re[0];
    float* im = seen.value.im[0];
    float* precision = seen.precision[0];
    if (d_alphabet.per_axis) {
        for (int column = 0; column < count; ++column) {
            const size_t position = d_column_positions[column];
            re[column] = components(symbols)[position];
            precision[column] = noise[position / 2];
        }
    } else {
        for (int column = 0; column < count; ++column) {
            const size_t position = d_column_positions[column];
            re[column] = symbols[position].real();
            im[column] = symbols[position].imag();
            precision[column] = noise[position];
        }
    }
    for (int column = 0; column < count; ++column) {
        precision[column] = 1 / std::max(precision[column], 1e-12F);
    }
}

void Mapper::to_codeword(const Planes& by_label_bit, float* llr) const
{
    const float* slots = by_label_bit[0];
    for (size_t i = 0; i < d_bit_slots.size(); ++i) {
        llr[i] = slots[d_bit_slots[i]] * d_bit_signs[i];
    }
}

void Mapper::from_codeword(const float* llr, Planes& by_label_bit) const
{
    by_label_bit.reshape(d_alphabet.label_bits, columns());
    float* slots = by_label_bit[0];
    for (size_t i = 0; i < d_bit_slots.size(); ++i) {
        slots[d_bit_slots[i]] = llr[i] * d_bit_signs[i];
    }
}

void Mapper::to_symbols(const Planes& moments, Complex* mean, float* energy) const
{
    const int* column = d_position_columns.data();
    for (int i = 0; i < symbols(); ++i) {
        const int first = *column++;
        if (d_alphabet.per_axis) {
            const int second = *column++;
            mean[i] = {moments[0][first], moments[0][second]};
            energy[i] = moments[2][first] + moments[2][second];
        } else {
            mean[i] = {moments[0][first], moments[1][first]};
            energy[i] = moments[2][first];
        }
    }
    std::copy(d_filler.begin(), d_filler.end(), mean + symbols());
    std::fill_n(energy + symbols(), d_filler.size(), 1.F);
}

} // namespace gr::ringshape
