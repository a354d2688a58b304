// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/alphabet.h"

#include "require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

using Value = std::complex<double>;

int log2_of(size_t count)
{
    return static_cast<int>(std::lround(std::log2(count)));
}

//! The second point of the same residue class modulo `period`.
Value outer_point(Value inner, bool move_real, double period)
{
    return move_real ? inner - std::copysign(period, inner.real())
                     : inner - Value(0, std::copysign(period, inner.imag()));
}

template <class Outer>
Alphabet around_qam(const Alphabet& axis, Outer outer_of)
{
    std::vector<Value> inner(axis.points.size() * axis.points.size());
    std::vector<Value> outer(inner.size());
    for (const Alphabet::Point& real : axis.points) {
        for (const Alphabet::Point& imaginary : axis.points) {
            const Alphabet::Point point = join_axes(real, imaginary, axis.label_bits);
            inner[point.label] = point.value;
            outer[point.label] = outer_of(point.value);
        }
    }
    return paired_rings(inner, outer);
}

//! How far apart two coordinates may be that a file gives as equal.
double rounding_of(const Alphabet& table)
{
    double largest = 0;
    for (const Alphabet::Point& point : table.points) {
        largest = std::max(largest, std::abs(point.value));
    }
    return largest * 1e-6;
}

//! The label bits that alone decide the real part while the others decide the imaginary; or 0.
unsigned real_bits_of(const Alphabet& table)
{
    const double rounding = rounding_of(table);
    unsigned bits[2] = {};
    for (const Alphabet::Point& point : table.points) {
        for (unsigned bit = 1; bit < table.points.size(); bit *= 2) {
            const Value step = point.value - table.points[point.label ^ bit].value;
            bits[0] |= std::abs(step.real()) > rounding ? bit : 0;
            bits[1] |= std::abs(step.imag()) > rounding ? bit : 0;
        }
    }
    const auto fits = [](int count) { return count >= 1 && count <= Alphabet::max_axis_bits; };
    const int real_count = __builtin_popcount(bits[0]);
    return (bits[0] & bits[1]) == 0 && fits(real_count) && fits(table.label_bits - real_count)
               ? bits[0]
               : 0;
}

} // namespace

double Alphabet::energy(const std::vector<double>& ring_probabilities) const
{
    double sum = 0;
    for (const Point& point : points) {
        sum += ring_probabilities[point.ring] * std::norm(point.value);
    }
    return sum * rings / static_cast<double>(points.size());
}

Alphabet qam_axis(int qam)
{
    Alphabet axis;
    axis.per_axis = true;
    axis.label_bits = log2_of(qam) / 2;
    axis.rings = 1 << (axis.label_bits - 1);
    for (int label = 0; label < 2 * axis.rings; ++label) {
        // The standard's nested form, such as (1 - 2 b0) (4 - (1 - 2 b2) (2 - (1 - 2 b4))).
        int level = 0;
        for (int depth = 0; depth < axis.label_bits; ++depth) {
            level = (1 - 2 * ((label >> depth) & 1)) * ((1 << depth) - level);
        }
        axis.points.push_back({static_cast<double>(level), label, std::abs(level) / 2});
    }
    return axis;
}

Alphabet table_alphabet(const std::vector<Value>& points)
{
    require_choice("the number of points", points.size(),
                   {2UL, 4UL, 8UL, 16UL, 32UL, 64UL, 128UL, 256UL, 512UL, 1024UL});
    Alphabet table;
    table.label_bits = log2_of(points.size());
    double spread = 0;
    for (const Value value : points) {
        const auto label = static_cast<int>(table.points.size());
        if (!(std::abs(value) <= 1e6)) {
            refuse("row ", label, " of points, counted from 0, is ", value,
                   "; allowed: a magnitude up to 1e6");
        }
        table.points.push_back({value, label, 0});
        spread = std::max(spread, std::abs(value - points[0]));
    }
    if (spread < std::max(1e-6, 1e3 * rounding_of(table))) {
        refuse("all points lie at ", points[0], "; allowed: points that can be told apart");
    }
    table.real_bits = real_bits_of(table);
    return table;
}

Alphabet common_axis(const Alphabet& table)
{
    require_choice("the number of points under a matcher", table.points.size(),
                   {16UL, 64UL, 256UL, 1024UL});
    Alphabet axis = qam_axis(static_cast<int>(table.points.size()));
    const int bits = axis.label_bits;
    const double rounding = rounding_of(table);
    const auto row_of = [&](const Alphabet::Point& x, const Alphabet::Point& y) {
        return table.points[join_axes(x, y, bits).label];
    };
    for (int label = 0; label < axis.rings; ++label) {
        const double amplitude = row_of(axis.points[label], axis.points[0]).value.real();
        axis.points[label].value = amplitude;
        axis.points[label + axis.rings].value = -amplitude;
    }
    for (const Alphabet::Point& x : axis.points) {
        for (const Alphabet::Point& y : axis.points) {
            const Alphabet::Point row = row_of(x, y);
            if (std::abs(row.value - join_axes(x, y, bits).value) > 2 * rounding) {
                refuse("row ", row.label, " of points, counted from 0, is ", row.value,
                       "; allowed under a matcher: ", join_axes(x, y, bits).value,
                       ", since both axes need the same amplitudes, and labels as in TS 38.211");
            }
        }
    }
    std::vector<int> order(axis.rings);
    std::iota(order.begin(), order.end(), 0);
    const auto amplitude = [&](int label) { return std::abs(axis.points[label].value); };
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return amplitude(a) < amplitude(b); });
    for (int ring = 0; ring < axis.rings; ++ring) {
        if (amplitude(order[ring]) - (ring == 0 ? 0 : amplitude(order[ring - 1])) <= rounding) {
            refuse("points has the amplitude ", amplitude(order[ring]),
                   " twice; allowed under a matcher: amplitudes that differ");
        }
        axis.points[order[ring]].ring = axis.points[order[ring] + axis.rings].ring = ring;
    }
    return axis;
}

Alphabet::Point join_axes(const Alphabet::Point& real, const Alphabet::Point& imaginary, int bits)
{
    int label = 0;
    for (int b = bits - 1; b >= 0; --b) {
        label = 4 * label + 2 * ((real.label >> b) & 1) + ((imaginary.label >> b) & 1);
    }
    return {
        {real.value.real(), imaginary.value.real()}, label, std::max(real.ring, imaginary.ring)};
}

Alphabet pinwheel_rings(const Alphabet& axis)
{
    if (axis.label_bits > 2) {
        refuse("qam is ", 1 << 2 * axis.label_bits, "; allowed with pinwheel rings: 4, 16");
    }
    return around_qam(axis, [is_16_qam = axis.label_bits == 2](Value inner) {
        return is_16_qam ? outer_point(inner, std::abs(inner.real()) >= std::abs(inner.imag()), 8)
                         : outer_point(inner, inner.real() == inner.imag(), 4);
    });
}

Alphabet rectangle_rings(const Alphabet& axis)
{
    if (axis.label_bits > 1) {
        refuse("qam is ", 1 << 2 * axis.label_bits, "; allowed with rectangle rings: 4");
    }
    return around_qam(axis, [](Value inner) { return outer_point(inner, true, 4); });
}

Alphabet paired_rings(const std::vector<Value>& inner, const std::vector<Value>& outer)
{
    require_choice("the number of inner_points", static_cast<int>(inner.size()),
                   {2, 4, 8, 16, 32, 64});
    if (outer.size() != inner.size()) {
        refuse("the number of outer_points is ", outer.size(), "; allowed: ", inner.size(),
               ", one for each inner point");
    }
    Alphabet alphabet;
    alphabet.label_bits = log2_of(inner.size());
    alphabet.rings = 2;
    double largest = 0;
    for (int ring = 0; ring < 2; ++ring) {
        int label = 0;
        for (const Value value : ring == 0 ? inner : outer) {
            require_range("the magnitude of a ring's point", std::abs(value), 0, 1e6);
            largest = std::max(largest, std::abs(value));
            alphabet.points.push_back({value, label++, ring});
        }
    }
    require_range("the magnitude of the largest point", largest, 1e-6, 1e6);
    for (size_t i = 0; i < alphabet.points.size(); ++i) {
        for (size_t j = 0; j < i; ++j) {
            const Value a = alphabet.points[i].value;
            const Value b = alphabet.points[j].value;
            if (std::abs(a - b) < largest / 50) {
                refuse("the points ", b, " and ", a,
                       " are too close to tell apart; allowed: at least ", largest / 50,
                       " between any two");
            }
        }
    }
    return alphabet;
}

} // namespace gr::ringshape
