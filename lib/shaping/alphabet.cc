// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/alphabet.h"

#include "require.h"

#include <algorithm>
#include <cmath>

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
    require_choice("qam", qam, {4, 16, 64, 256});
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

Alphabet::Point join_axes(const Alphabet::Point& real, const Alphabet::Point& imaginary, int bits)
{
    int label = 0;
    for (int b = bits - 1; b >= 0; --b) {
        label = 4 * label + 2 * ((real.label >> b) & 1) + ((imaginary.label >> b) & 1);
    }
    return {
        {real.value.real(), imaginary.value.real()}, label, std::max(real.ring, imaginary.ring)};
}

Alphabet paired_rings(int qam, const std::string& shape)
{
    if (qam != 4 && (qam != 16 || shape != "pinwheel")) {
        refuse("qam is ", qam, "; allowed with ", shape,
               " rings: ", shape == "pinwheel" ? "4, 16" : "4");
    }
    const Alphabet axis = qam_axis(qam);
    std::vector<Value> inner(qam);
    std::vector<Value> outer(qam);
    for (const Alphabet::Point& real : axis.points) {
        for (const Alphabet::Point& imaginary : axis.points) {
            const auto [value, label, ring] = join_axes(real, imaginary, axis.label_bits);
            const double x = value.real();
            const double y = value.imag();
            inner[label] = value;
            outer[label] = qam == 16 ? outer_point(value, std::abs(x) >= std::abs(y), 8)
                                     : outer_point(value, shape == "rectangle" || x == y, 4);
        }
    }
    return paired_rings(inner, outer);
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
