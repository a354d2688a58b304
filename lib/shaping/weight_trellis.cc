// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/weight_trellis.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaping/weight_trellis.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;

//! One vector of words at a time. Each step is rescaled and floored, to stay in a float's range.
template <int Rings>
class TrellisPass
{
public:
    TrellisPass(const ShapingCode& code, int step_stride, const Planes& likelihood, Planes& prior)
        : d_code(code), d_states(code.top_weight() + 1), d_step_stride(step_stride),
          d_likelihood(likelihood), d_prior(prior)
    {
        // Tilting each branch by t^weight, and each end state by the inverse, changes no result.
        // It keeps the states that matter near the top of a float's range.
        const auto& shares = code.ring_probabilities();
        d_ratio = static_cast<float>(std::min(shares[1] / shares[0], 1.0));
        float power = 1;
        for (int ring = 0; ring < Rings; ++ring) {
            for (int i = 0; i < ring; ++i) {
                power = std::max(power * d_ratio, least);
            }
            d_tilt[ring] = power;
        }
        // Rows of states have zeros on both sides, for branches that leave the trellis.
        thread_local AlignedVector<float> memory;
        d_row = d_states * lanes + margin;
        d_rows = scratch(memory, d_row * (code.length() + 3)) + margin;
        for (int row = 0; row < code.length() + 3; ++row) {
            std::fill_n(states(row) - margin, margin, 0.F);
        }
    }

    void run(int word)
    {
        forward(word);
        backward(word);
    }

private:
    static constexpr int margin = ring_weight(Rings - 1) * lanes;
    static constexpr float least = 1e-12F;
    static constexpr float tiny = 1e-18F;

    float* states(int row) const { return d_rows + row * d_row; }

    HWY_INLINE void branches(int column, Floats scale, Floats* branch) const
    {
        Floats total = all(0);
        for (int ring = 0; ring < Rings; ++ring) {
            branch[ring] =
                hn::Max(load(d_likelihood[ring] + column), all(least)) * all(d_tilt[ring]);
            total = total + branch[ring];
        }
        const Floats factor = all(1) / total;
        const Floats rescale = all(1) / scale;
        for (int ring = 0; ring < Rings; ++ring) {
            branch[ring] = hn::Max(branch[ring] * factor, all(least)) * rescale;
        }
    }

    void forward(int word)
    {
        const int end = d_states * lanes;
        std::fill_n(states(0), end, 0.F);
        store(all(1), states(0));
        Floats total = all(1);
        for (int step = 0; step + 1 < d_code.length(); ++step) {
            Floats branch[Rings];
            branches(step * d_step_stride + word, total, branch);
            const float* before = states(step);
            float* after = states(step + 1);
            total = all(0);
            for (int at = 0; at < end; at += lanes) {
                Floats sum = all(tiny);
                for (int ring = 0; ring < Rings; ++ring) {
                    sum = sum + load(before + (at - ring_weight(ring) * lanes)) * branch[ring];
                }
                store(sum, after + at);
                total = total + sum;
            }
        }
    }

    void backward(int word)
    {
        const int end = d_states * lanes;
        float* after = states(d_code.length());
        float* before = states(d_code.length() + 1);
        float untilt = 1;
        for (int at = end - lanes; at >= 0; at -= lanes) {
            const double share = at == end - lanes ? d_code.top_share() : 1.0;
            store(all(untilt * static_cast<float>(share) + tiny), after + at);
            untilt = std::max(untilt * d_ratio, tiny);
        }
        Floats total = all(1);
        for (int step = d_code.length() - 1; step >= 0; --step) {
            const int column = step * d_step_stride + word;
            Floats branch[Rings];
            branches(column, total, branch);
            Floats extrinsic[Rings];
            for (Floats& value : extrinsic) {
                value = all(0);
            }
            const float* reached = states(step);
            total = all(0);
            for (int at = 0; at < end; at += lanes) {
                Floats sum = all(tiny);
                for (int ring = 0; ring < Rings; ++ring) {
                    const Floats next = load(after + (at + ring_weight(ring) * lanes));
                    sum = sum + next * branch[ring];
                    extrinsic[ring] = extrinsic[ring] + next * load(reached + at);
                }
                store(sum, before + at);
                total = total + sum;
            }
            write(column, extrinsic);
            std::swap(before, after);
        }
    }

    HWY_INLINE void write(int column, Floats* extrinsic)
    {
        Floats total = all(0);
        for (int ring = 0; ring < Rings; ++ring) {
            extrinsic[ring] = extrinsic[ring] * all(d_tilt[ring]);
            total = total + extrinsic[ring];
        }
        const Floats factor = all(1) / total;
        for (int ring = 0; ring < Rings; ++ring) {
            store(hn::Max(extrinsic[ring] * factor, all(1e-10F)), d_prior[ring] + column);
        }
    }

    const ShapingCode& d_code;
    int d_states;
    int d_step_stride;
    const Planes& d_likelihood;
    Planes& d_prior;
    float d_ratio = 1;
    float d_tilt[Rings] = {};
    size_t d_row = 0;
    float* d_rows = nullptr;
};

template <int Rings>
void run_words(const ShapingCode& code, int words, const Planes& likelihood, Planes& prior)
{
    TrellisPass<Rings> pass(code, padded(words), likelihood, prior);
    for (int word = 0; word < words; word += lanes) {
        pass.run(word);
    }
}

void trellis_pass(const ShapingCode& code, int words, const Planes& likelihood, Planes& prior)
{
    if (code.rings() == 2) {
        run_words<2>(code, words, likelihood, prior);
    } else if (code.rings() == 4) {
        run_words<4>(code, words, likelihood, prior);
    } else if (code.rings() == 8) {
        run_words<8>(code, words, likelihood, prior);
    } else {
        run_words<16>(code, words, likelihood, prior);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(trellis_pass);

void ring_extrinsics(const ShapingCode& code, int words, const Planes& likelihood, Planes& prior)
{
    HWY_DYNAMIC_DISPATCH(trellis_pass)(code, words, likelihood, prior);
}

} // namespace gr::ringshape
#endif
