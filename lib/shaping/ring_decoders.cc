// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/ring_decoders.h"

#include <algorithm>
#include <array>

namespace gr::ringshape
{
namespace
{

using Word = std::array<uint8_t, ShapingCode::max_length>;

//! Sets the at most `ones` best positions of word[first, length) and returns their total gain.
double fill_best(const float* gain, int first, int length, int ones, uint8_t* word)
{
    Word useful{};
    int count = 0;
    for (int i = first; i < length; ++i) {
        word[i] = 0;
        useful[count] = static_cast<uint8_t>(i);
        count += gain[i] > 0 ? 1 : 0;
    }
    if (count > ones) {
        std::nth_element(
            useful.begin(), useful.begin() + ones, useful.begin() + count,
            [&](int a, int b) { return gain[a] != gain[b] ? gain[a] > gain[b] : a > b; });
        count = ones;
    }
    double total = 0;
    for (int i = 0; i < count; ++i) {
        word[useful[i]] = 1;
        total += gain[useful[i]];
    }
    return total;
}

} // namespace

void nearest_word(const ShapingCode& code, const float* inner, const float* outer, int stride,
                  uint8_t* word)
{
    const int length = code.length();
    for (int i = 0, at = 0; i < length; ++i, at += stride) {
        word[i] = outer[at] < inner[at] ? 1 : 0;
    }
    while (!code.contains(word)) {
        int worst = 0;
        float largest = -1;
        for (int i = 0, at = 0; i < length; ++i, at += stride) {
            if (word[i] != 0 && outer[at] > largest) {
                largest = outer[at];
                worst = i;
            }
        }
        word[worst] = 0;
    }
}

void likeliest_word(const ShapingCode& code, const float* gain, uint8_t* word)
{
    const int length = code.length();
    fill_best(gain, 0, length, code.top_weight(), word);
    if (code.contains(word)) {
        return;
    }
    // The words in use are the lighter ones, the last one of the top weight, and those that follow
    // that one up to one of its ones and have a zero there.
    double best = fill_best(gain, 0, length, code.top_weight() - 1, word);
    const auto& last = code.last_top_word();
    Word trial{};
    const auto consider = [&](double total) {
        if (total > best) {
            best = total;
            std::copy_n(trial.begin(), length, word);
        }
    };
    double prefix = 0;
    int ones = code.top_weight();
    for (int i = 0; i < length; ++i) {
        trial[i] = 0;
        if (last[i] != 0) {
            consider(prefix + fill_best(gain, i + 1, length, ones, trial.data()));
            trial[i] = 1;
            prefix += gain[i];
            --ones;
        }
    }
    consider(prefix);
}

} // namespace gr::ringshape
