// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/mapper.h"

#include "shaping/mapper_kernels.h"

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
    int used = shaped_columns();
    for (int& column : d_position_columns) {
        d_position_gains.push_back(column < 0 ? d_placement.unshaped_gain : 1);
        column = column < 0 ? used++ : column;
    }

    std::vector<int> column_positions(padded(used));
    std::vector<int> bit_slots(d_placement.inverted.size());
    d_label_masks.resize(positions);
    for (int position = 0; position < positions; ++position) {
        column_positions[d_position_columns[position]] = position;
        for (int b = 0; b < bits; ++b) {
            const int source = d_placement.label_sources[position * bits + b];
            bit_slots[source] = b * padded(used) + d_position_columns[position];
            d_label_masks[position] = 2 * d_label_masks[position] + d_placement.inverted[source];
        }
    }
    d_column_positions = Reordering(std::move(column_positions));
    d_bit_slots = Reordering(std::move(bit_slots));
}

int Mapper::symbols() const
{
    return static_cast<int>(d_position_columns.size()) / d_alphabet.positions_per_symbol();
}

template <int Bits>
void Mapper::gather_labels(const uint8_t* codeword, uint16_t* labels) const
{
    if constexpr (Bits < Alphabet::max_label_bits) {
        if (d_alphabet.label_bits != Bits) {
            return gather_labels<Bits + 1>(codeword, labels);
        }
    }
    const int* source = d_placement.label_sources.data();
    for (const uint16_t mask : d_label_masks) {
        unsigned label = 0;
        for (int b = 0; b < Bits; ++b) {
            label = 2 * label + codeword[*source++];
        }
        *labels++ = (label ^ mask) & ((1U << Bits) - 1);
    }
}

void Mapper::to_labels(const uint8_t* codeword, uint16_t* labels) const
{
    gather_labels<1>(codeword, labels);
}

void Mapper::map(const uint8_t* codeword, const uint8_t* rings, Complex* symbols) const
{
    const size_t positions = d_label_masks.size();
    thread_local std::vector<uint16_t> memory;
    uint16_t* labels = scratch(memory, positions);
    to_labels(codeword, labels);
    if (d_alphabet.per_axis) {
        for (size_t i = 0; i < positions; ++i) {
            components(symbols)[i] = d_points[labels[i]].real() * d_position_gains[i];
        }
    } else if (d_alphabet.rings == 1) {
        for (size_t i = 0; i < positions; ++i) {
            symbols[i] = d_points[labels[i]];
        }
    } else {
        for (size_t i = 0; i < positions; ++i) {
            symbols[i] = d_points[(rings[i] & 1U) << d_alphabet.label_bits | labels[i]];
        }
    }
    std::copy(d_filler.begin(), d_filler.end(), symbols + this->symbols());
}

Planes Mapper::ring_priors(const std::vector<double>& probabilities) const
{
    Planes priors(d_alphabet.rings, columns());
    for (int ring = 0; ring < d_alphabet.rings; ++ring) {
        std::fill_n(priors[ring], columns(), 1.F);
        std::fill_n(priors[ring], shaped_columns(),
                    std::max(static_cast<float>(probabilities[ring]), 1e-10F));
    }
    return priors;
}

void Mapper::observe(const Complex* symbols, const float* noise, Observations& observed) const
{
    const int count = columns();
    observed.value.reshape(1, count);
    observed.precision.reshape(1, count);
    float* re = observed.value.re[0];
    float* precision = observed.precision[0];
    thread_local std::vector<float> memory;
    const int positions = static_cast<int>(d_position_columns.size());
    float* by_position = scratch(memory, positions);
    precisions_of(noise, this->symbols(), d_alphabet.per_axis, by_position);
    d_column_positions.gather(by_position, precision);
    if (d_alphabet.per_axis) {
        d_column_positions.gather(components(symbols), re);
    } else {
        for (const auto& [part, out] : {std::pair{0, re}, {1, observed.value.im[0]}}) {
            for (ptrdiff_t i = 0; i < positions; ++i) {
                by_position[i] = components(symbols)[2 * i + part];
            }
            d_column_positions.gather(by_position, out);
        }
    }
    const float gain = d_placement.unshaped_gain;
    for (int column = gain == 1 ? count : shaped_columns(); column < count; ++column) {
        re[column] *= 1 / gain;
        precision[column] *= gain * gain;
    }
}

void Mapper::to_codeword(const Planes& by_label_bit, float* llr) const
{
    d_bit_slots.gather(by_label_bit[0], llr);
    flip_signs(llr, d_placement.inverted, llr);
}

void Mapper::from_codeword(const float* llr, Planes& by_label_bit) const
{
    thread_local std::vector<float> memory;
    const std::vector<int>& places = d_bit_slots.sources();
    float* flipped = scratch(memory, places.size());
    flip_signs(llr, d_placement.inverted, flipped);
    by_label_bit.reshape(d_alphabet.label_bits, columns());
    float* slots = by_label_bit[0];
    for (size_t i = 0; i < places.size(); ++i) {
        slots[places[i]] = flipped[i];
    }
}

void Mapper::to_symbols(const Planes& moments, Complex* mean, float* energy) const
{
    for (int i = 0; i < symbols(); ++i) {
        if (d_alphabet.per_axis) {
            const int first = d_position_columns[2 * i];
            const int second = d_position_columns[2 * i + 1];
            const float a = d_position_gains[2 * i];
            const float b = d_position_gains[2 * i + 1];
            mean[i] = {a * moments[0][first], b * moments[0][second]};
            energy[i] = a * a * moments[2][first] + b * b * moments[2][second];
        } else {
            const int column = d_position_columns[i];
            mean[i] = {moments[0][column], moments[1][column]};
            energy[i] = moments[2][column];
        }
    }
    std::copy(d_filler.begin(), d_filler.end(), mean + symbols());
    std::fill_n(energy + symbols(), d_filler.size(), 1.F);
}

} // namespace gr::ringshape
