// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/mapper.h"

#include <algorithm>
#include <cmath>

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
    for (const float gain : {d_placement.unshaped_gain, 1.F}) {
        for (const Complex point : d_points) {
            d_amplitudes.push_back(point.real() * gain);
        }
    }
    for (const double probability : d_placement.ring_probabilities) {
        d_ring_priors.push_back(std::max(static_cast<float>(probability), 1e-10F));
        d_ring_log_priors.push_back(std::log(d_ring_priors.back()));
    }
    d_is_shaped.resize(d_placement.label_sources.size() / d_alphabet.label_bits);
    list_columns();
    list_label_bits();
}

void Mapper::list_columns()
{
    const int length = d_placement.word_length;
    const int step = padded(d_placement.words);
    d_position_columns.resize(positions());
    for (int choice = 0; choice < d_placement.words * length; ++choice) {
        const int position = d_placement.shaped_positions[choice];
        d_position_columns[position] = choice % length * step + choice / length;
        d_is_shaped[position] = 1;
    }
    int used = shaped_columns();
    std::vector<int> column_positions(padded(used + positions() - d_placement.words * length));
    for (int position = 0; position < positions(); ++position) {
        int& column = d_position_columns[position];
        column = d_is_shaped[position] != 0 ? column : used++;
        column_positions[column] = position;
    }
    d_column_positions = Reordering(std::move(column_positions));
}

void Mapper::list_label_bits()
{
    const int bits = d_alphabet.label_bits;
    const SymbolOrder order{bits, d_alphabet.positions_per_symbol()};
    std::vector<int> slots(d_placement.inverted.size());
    std::vector<int> places(slots.size());
    d_label_masks.resize(positions());
    d_inverted.resize(slots.size());
    bool is_in_order = bits <= SymbolOrder::most_bits;
    for (int position = 0; position < positions(); ++position) {
        for (int b = 0; b < bits; ++b) {
            const int source = d_placement.label_sources[position * bits + b];
            is_in_order &= source == order.coded_bit(position, b);
            slots[source] = b * columns() + d_position_columns[position];
            places[source] = b * positions() + position;
            d_inverted[places[source]] = d_placement.inverted[source];
            d_label_masks[position] = 2 * d_label_masks[position] + d_placement.inverted[source];
        }
    }
    d_bit_slots = Reordering(std::move(slots));
    if (is_in_order) {
        d_order = order;
    } else {
        d_bit_places = Reordering(std::move(places));
    }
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
    const int count = positions();
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i) {
        unsigned label = 0;
        for (int b = 0; b < Bits; ++b) {
            label = 2 * label + codeword[*source++];
        }
        labels[i] = label;
    }
}

void Mapper::to_labels(const uint8_t* codeword, uint16_t* labels) const
{
    d_order ? d_order->to_labels(codeword, positions(), labels)
            : gather_labels<1>(codeword, labels);
    std::transform(d_label_masks.begin(), d_label_masks.end(), labels, labels,
                   [all = (1U << d_alphabet.label_bits) - 1](uint16_t mask, uint16_t label) {
                       return (label ^ mask) & all;
                   });
}

void Mapper::map(const uint8_t* codeword, const uint8_t* rings, Complex* symbols) const
{
    const int count = positions();
    thread_local std::vector<uint16_t> memory;
    uint16_t* labels = scratch(memory, count);
    to_labels(codeword, labels);
    if (d_alphabet.per_axis || d_alphabet.rings > 1) {
        const uint8_t* halves = d_alphabet.per_axis ? d_is_shaped.data() : rings;
        const uint16_t half = 1U << d_alphabet.label_bits;
        for (int i = 0; i < count; ++i) {
            labels[i] += (halves[i] & 1U) * half;
        }
    }
    if (d_alphabet.per_axis) {
        look_up(d_amplitudes, labels, count, components(symbols));
    } else {
        std::transform(labels, labels + count, symbols,
                       [points = d_points.data()](uint16_t label) { return points[label]; });
    }
    std::copy(d_filler.begin(), d_filler.end(), symbols + this->symbols());
}

void Mapper::observe_positions(const Complex* symbols, const float* noise, int first, int count,
                               Observations& observed) const
{
    if (d_alphabet.per_axis) {
        observe_axes(symbols + first / 2, noise + first / 2, &d_is_shaped[first],
                     d_placement.unshaped_gain, count / 2, observed);
    } else {
        observe_symbols(symbols + first, noise + first, count, observed);
    }
}

void Mapper::demap(const Complex* symbols, const float* noise, bool max_log, float* llr) const
{
    constexpr int step = 1024; // positions whose planes stay in the first-level cache
    thread_local Observations observed;
    thread_local Planes priors;
    thread_local Planes rows;
    thread_local AlignedVector<float> memory;
    const ptrdiff_t bits = d_alphabet.label_bits;
    float* by_place = d_order ? nullptr : scratch(memory, coded_bits());
    const Planes* ring_prior = d_placement.words > 0 ? &priors : nullptr;
    for (int first = 0; first < positions(); first += step) {
        const int count = std::min(step, positions() - first);
        observe_positions(symbols, noise, first, count, observed);
        priors.reshape(ring_prior != nullptr ? d_alphabet.rings : 0, count);
        for (int ring = 0; ring < priors.rows(); ++ring) {
            choose_values(&d_is_shaped[first], count,
                          (max_log ? d_ring_log_priors : d_ring_priors)[ring], max_log ? 0 : 1,
                          priors[ring]);
        }
        max_log ? demap_max_log(d_alphabet, observed, ring_prior, rows)
                : demap_exact(d_alphabet, observed, {nullptr, ring_prior, &rows});
        for (int b = 0, place = first; b < bits; ++b, place += positions()) {
            flip_signs(rows[b], &d_inverted[place], count, d_order ? rows[b] : by_place + place);
        }
        if (d_order) {
            d_order->weave(rows, count, llr + first * bits);
        }
    }
    if (!d_order) {
        d_bit_places.gather(by_place, llr);
    }
}

Planes Mapper::ring_priors() const
{
    Planes priors(d_alphabet.rings, columns());
    for (int ring = 0; ring < d_alphabet.rings; ++ring) {
        std::fill_n(priors[ring], columns(), 1.F);
        std::fill_n(priors[ring], shaped_columns(), d_ring_priors[ring]);
    }
    return priors;
}

void Mapper::observe(const Complex* symbols, const float* noise, Observations& observed) const
{
    thread_local Observations by_position;
    observe_positions(symbols, noise, 0, positions(), by_position);
    observed.reshape(columns());
    d_column_positions.gather(by_position.precision[0], observed.precision[0]);
    d_column_positions.gather(by_position.value.re[0], observed.value.re[0]);
    if (!d_alphabet.per_axis) {
        d_column_positions.gather(by_position.value.im[0], observed.value.im[0]);
    }
}

void Mapper::to_codeword(const Planes& by_label_bit, float* llr) const
{
    d_bit_slots.gather(by_label_bit[0], llr);
    flip_signs(llr, d_placement.inverted.data(), coded_bits(), llr);
}

void Mapper::from_codeword(const float* llr, Planes& by_label_bit) const
{
    thread_local std::vector<float> memory;
    float* flipped = scratch(memory, coded_bits());
    flip_signs(llr, d_placement.inverted.data(), coded_bits(), flipped);
    by_label_bit.reshape(d_alphabet.label_bits, columns());
    d_bit_slots.scatter(flipped, by_label_bit[0]);
}

void Mapper::to_symbols(const Planes& moments, Complex* mean, float* energy) const
{
    const int* columns = d_position_columns.data();
    const float* real = moments[0];
    const float* imaginary = moments[1];
    const float* energies = moments[2];
    const float gains[] = {d_placement.unshaped_gain, 1};
    const uint8_t* is_shaped = d_is_shaped.data();
    const ptrdiff_t count = symbols();
    for (ptrdiff_t i = 0; d_alphabet.per_axis && i < count; ++i) {
        const int first = columns[2 * i];
        const int second = columns[2 * i + 1];
        const float a = gains[is_shaped[2 * i]];
        const float b = gains[is_shaped[2 * i + 1]];
        mean[i] = {a * real[first], b * real[second]};
        energy[i] = a * a * energies[first] + b * b * energies[second];
    }
    for (ptrdiff_t i = 0; !d_alphabet.per_axis && i < count; ++i) {
        mean[i] = {real[columns[i]], imaginary[columns[i]]};
        energy[i] = energies[columns[i]];
    }
    std::copy(d_filler.begin(), d_filler.end(), mean + symbols());
    std::fill_n(energy + symbols(), d_filler.size(), 1.F);
}

} // namespace gr::ringshape
