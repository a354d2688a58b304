// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/soft_demap.h"

#include "require.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaping/soft_demap.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;

//! The alphabet's size as constants, so that the loops over points unroll into registers.
template <bool PerAxis, int Bits, int Copies = 1>
struct Shape {
    static constexpr int bits = Bits;
    static constexpr int labels = 1 << Bits;
    static constexpr int points = Copies * labels; //!< each label is on this many rings
    static constexpr int rings = PerAxis ? points / 2 : Copies;
    //! A table that outgrows the registers is taken in blocks that share their first label bits.
    static constexpr int block_bits = Bits > 5 && Copies == 1 ? Bits - 4 : 0;
    static constexpr int blocks = 1 << block_bits;
    static constexpr int block_points = points / blocks;

    static constexpr bool bit(int point, int index)
    {
        return ((point >> (Bits - 1 - index)) & 1) != 0;
    }

    int ring_of(int point) const { return PerAxis ? ring[point] : point / labels; }

    //! The points whose labels have no bits outside `mask`; of those, one axis if PerAxis.
    Shape(const Alphabet& alphabet, unsigned mask, bool is_imaginary) : is_imaginary(is_imaginary)
    {
        for (int b = 0, found = 0; b < alphabet.label_bits; ++b) {
            if ((mask >> (alphabet.label_bits - 1 - b) & 1U) != 0) {
                row[found++] = b;
            }
        }
        for (unsigned p = 0, label = 0; p < points; ++p, label = (label - mask) & mask) {
            const Alphabet::Point& point = alphabet.points[p / labels * labels + label];
            re[p] = static_cast<float>(is_imaginary ? point.value.imag() : point.value.real());
            im[p] = PerAxis ? 0 : static_cast<float>(point.value.imag());
            ring[p] = point.ring;
        }
    }

    HWY_INLINE Floats first_coordinate(const Observations& observed, int column) const
    {
        return load((is_imaginary ? observed.value.im : observed.value.re)[0] + column);
    }

    HWY_INLINE Floats distance(int point, Floats x, [[maybe_unused]] Floats y) const
    {
        x = x - all(re[point]);
        if constexpr (PerAxis) {
            return x * x;
        } else {
            y = y - all(im[point]);
            return x * x + y * y;
        }
    }

    bool is_imaginary;  //!< the second axis of a product, whose coordinates are then in `re`
    int row[Bits] = {}; //!< each bit's place in the whole label
    float re[points] = {};
    float im[points] = {};
    int ring[points] = {};
};

template <int Bits = 1, class Kernel>
void with_part(const Alphabet& alphabet, unsigned mask, bool is_imaginary, const Kernel& kernel)
{
    if (__builtin_popcount(mask) != Bits) {
        if constexpr (Bits < Alphabet::max_label_bits) {
            with_part<Bits + 1>(alphabet, mask, is_imaginary, kernel);
        }
    } else if (alphabet.per_axis || alphabet.real_bits != 0) {
        if constexpr (Bits <= Alphabet::max_axis_bits) {
            kernel(Shape<true, Bits>(alphabet, mask, is_imaginary));
        }
    } else if (alphabet.rings == 1) {
        kernel(Shape<false, Bits>(alphabet, mask, false));
    } else if constexpr (Bits <= Alphabet::max_paired_bits) {
        kernel(Shape<false, Bits, 2>(alphabet, mask, false));
    }
}

//! Calls `kernel` with the Shape of an alphabet that has passed require_demappable(), or with that
//! of each axis of a product.
template <class Kernel>
void with_shape(const Alphabet& alphabet, const Kernel& kernel)
{
    const unsigned label = (1U << alphabet.label_bits) - 1;
    if (alphabet.real_bits == 0) {
        return with_part(alphabet, label, false, kernel);
    }
    with_part(alphabet, alphabet.real_bits, false, kernel);
    with_part(alphabet, label & ~alphabet.real_bits, true, kernel);
}

//! For each of the last `Bits` bits of an index: joins the values where it is 0, and where it is 1.
template <int Count, int Bits, class Join, class Use>
HWY_INLINE void join_halves(const Floats* value, const int* row, const Join& join, const Use& use)
{
    HWY_UNROLL(6)
    for (int b = 0; b < Bits; ++b) {
        const int span = 1 << (Bits - 1 - b);
        Floats zero = value[0];
        Floats one = value[span];
        for (int n = 1; n < Count / 2; ++n) {
            zero = join(zero, value[n + n / span * span]);
            one = join(one, value[n + n / span * span + span]);
        }
        use(row[b], zero, one);
    }
}

//! The same for all bits of a label. Joining along and across the blocks first saves most terms.
template <int Count, class S, class Join, class Use>
HWY_INLINE void join_by_bit(const S& shape, const Floats* value, const Join& join, const Use& use)
{
    if constexpr (S::blocks == 1) {
        join_halves<Count, S::bits>(value, shape.row, join, use);
    } else {
        Floats along[S::blocks];
        Floats across[S::block_points];
        for (int block = 0; block < S::blocks; ++block, value += S::block_points) {
            along[block] = value[0];
            HWY_UNROLL(16)
            for (int p = 0; p < S::block_points; ++p) {
                along[block] = p == 0 ? value[0] : join(along[block], value[p]);
                across[p] = block == 0 ? value[p] : join(across[p], value[p]);
            }
        }
        join_halves<S::blocks, S::block_bits>(along, shape.row, join, use);
        join_halves<S::block_points, S::bits - S::block_bits>(across, shape.row + S::block_bits,
                                                              join, use);
    }
}

struct Sum {
    HWY_INLINE Floats operator()(Floats a, Floats b) const { return a + b; }
};

struct Least {
    HWY_INLINE Floats operator()(Floats a, Floats b) const { return hn::Min(a, b); }
};

struct ExactKernel {
    const Observations& observed;
    const SoftPlanes& soft;

    //! Each point's likelihood times its bits' priors, relative to the likeliest point.
    template <class S>
    HWY_INLINE void weigh(const S& shape, int column, const Floats* prior, Floats* weight) const
    {
        const Floats precision = load(observed.precision[0] + column);
        const Floats x = shape.first_coordinate(observed, column);
        const Floats y = load(observed.value.im[0] + column);
        Floats least = all(3e38F);
        for (int first = 0; first < S::points; first += S::block_points) {
            Floats block_prior = all(0);
            for (int b = 0; b < S::block_bits; ++b) {
                block_prior = block_prior + prior[b] * all(S::bit(first, b) ? 1 : 0);
            }
            HWY_UNROLL(16)
            for (int p = 0; p < S::block_points; ++p) {
                Floats cost = shape.distance(first + p, x, y) * precision;
                cost = S::blocks > 1 ? cost + block_prior : cost;
                for (int b = S::block_bits; b < S::bits; ++b) {
                    cost = S::bit(p, b) ? cost + prior[b] : cost;
                }
                least = hn::Min(least, cost);
                weight[first + p] = cost;
            }
        }
        for (int p = 0; p < S::points; ++p) {
            // The floor keeps every later product a normal number.
            weight[p] = exponential(hn::Max(least - weight[p], all(-55)));
        }
    }

    template <class S>
    HWY_INLINE void write_rings(const S& shape, int column, const Floats* weight) const
    {
        Floats sum[S::rings];
        for (Floats& value : sum) {
            value = all(0);
        }
        for (int p = 0; p < S::points; ++p) {
            sum[shape.ring[p]] = sum[shape.ring[p]] + weight[p];
        }
        for (int ring = 0; ring < S::rings; ++ring) {
            store(sum[ring], (*soft.ring_likelihood)[ring] + column);
        }
    }

    struct LlrWriter {
        const ExactKernel& kernel;
        int column;

        HWY_INLINE void operator()(int row, Floats zero, Floats one) const
        {
            store(logarithm(zero / one) - kernel.bit_prior(row, column),
                  (*kernel.soft.llr)[row] + column);
        }
    };

    //! Bounded, so that the observation still counts before the weights saturate.
    HWY_INLINE Floats bit_prior(int row, int column) const
    {
        return soft.bit_prior == nullptr
                   ? all(0)
                   : hn::Clamp(load((*soft.bit_prior)[row] + column), all(-20), all(20));
    }

    template <class S>
    HWY_INLINE void write_moments(const S& shape, int column, const Floats* weight) const
    {
        Floats total = all(0);
        Floats sum[3] = {total, total, total};
        for (int p = 0; p < S::points; ++p) {
            total = total + weight[p];
            sum[0] = sum[0] + weight[p] * all(shape.re[p]);
            sum[1] = sum[1] + weight[p] * all(shape.im[p]);
            sum[2] =
                sum[2] + weight[p] * all(shape.re[p] * shape.re[p] + shape.im[p] * shape.im[p]);
        }
        Planes& moments = *soft.moments;
        if (shape.is_imaginary) {
            store(sum[0] / total, moments[1] + column);
            store(sum[2] / total + load(moments[2] + column), moments[2] + column);
            return;
        }
        for (int row = 0; row < 3; ++row) {
            store(sum[row] / total, moments[row] + column);
        }
    }

    template <class S>
    void operator()(const S& shape) const
    {
        const int columns = soft.columns > 0 ? soft.columns : observed.precision.stride();
        for (int column = 0; column < columns; column += lanes) {
            Floats prior[S::bits];
            for (int b = 0; b < S::bits; ++b) {
                prior[b] = bit_prior(shape.row[b], column);
            }
            Floats weight[S::points];
            weigh(shape, column, prior, weight);
            if (soft.ring_likelihood != nullptr) {
                write_rings(shape, column, weight);
            }
            for (int p = 0; soft.ring_prior != nullptr && p < S::points; ++p) {
                weight[p] = weight[p] * load((*soft.ring_prior)[shape.ring[p]] + column);
            }
            if (soft.llr != nullptr) {
                join_by_bit<S::points>(shape, weight, Sum(), LlrWriter{*this, column});
            }
            if (soft.moments != nullptr) {
                write_moments(shape, column, weight);
            }
        }
    }
};

struct MaxLogKernel {
    const Observations& observed;
    const Planes* ring_log_prior;
    Planes& llr;

    struct LlrWriter {
        float* llr;
        ptrdiff_t stride;

        HWY_INLINE void operator()(int row, Floats zero, Floats one) const
        {
            store(one - zero, llr + row * stride);
        }
    };

    //! `shape` and the pointers are copies, which no store can change, so they stay in registers.
    template <class S>
    void operator()(const S shape) const
    {
        const ptrdiff_t stride = observed.precision.stride();
        const float* precisions = observed.precision[0];
        const float* first = (shape.is_imaginary ? observed.value.im : observed.value.re)[0];
        const float* second = observed.value.im[0];
        const float* log_prior = ring_log_prior != nullptr ? (*ring_log_prior)[0] : nullptr;
        float* out = llr[0];
        for (ptrdiff_t column = 0; column < stride; column += lanes) {
            const Floats precision = load(precisions + column);
            const Floats x = load(first + column);
            const Floats y = load(second + column);
            Floats cost[S::points];
            HWY_UNROLL(32)
            for (int p = 0; p < S::points; ++p) {
                cost[p] = shape.distance(p, x, y) * precision;
                if (S::rings > 1 && log_prior != nullptr) {
                    cost[p] = cost[p] - load(log_prior + shape.ring_of(p) * stride + column);
                }
            }
            for (int p = S::labels; p < S::points; ++p) {
                cost[p - S::labels] = hn::Min(cost[p - S::labels], cost[p]);
            }
            join_by_bit<S::labels>(shape, cost, Least(), LlrWriter{out + column, stride});
        }
    }
};

struct DistanceKernel {
    const Observations& observed;
    Planes& distance;

    template <class S>
    void operator()(const S& shape) const
    {
        for (int column = 0; column < observed.precision.stride(); column += lanes) {
            const Floats x = shape.first_coordinate(observed, column);
            const Floats y = load(observed.value.im[0] + column);
            for (int ring = 0; ring < S::rings; ++ring) {
                Floats least = all(3e38F);
                for (int p = 0; p < S::points; ++p) {
                    if (shape.ring[p] == ring) {
                        least = hn::Min(least, shape.distance(p, x, y));
                    }
                }
                store(least, distance[ring] + column);
            }
        }
    }
};

void exact_pass(const Alphabet& alphabet, const Observations& observed, const SoftPlanes& soft)
{
    with_shape(alphabet, ExactKernel{observed, soft});
}

void max_log_pass(const Alphabet& alphabet, const Observations& observed,
                  const Planes* ring_log_prior, Planes& llr)
{
    with_shape(alphabet, MaxLogKernel{observed, ring_log_prior, llr});
}

void distance_pass(const Alphabet& alphabet, const Observations& observed, Planes& distance)
{
    with_shape(alphabet, DistanceKernel{observed, distance});
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(exact_pass);
HWY_EXPORT(max_log_pass);
HWY_EXPORT(distance_pass);

void require_demappable(const Alphabet& alphabet)
{
    const int bits = alphabet.label_bits;
    const bool per_axis = alphabet.per_axis;
    require_range(per_axis ? "the number of label bits on an axis" : "the number of label bits",
                  bits, 1, per_axis ? Alphabet::max_axis_bits : Alphabet::max_label_bits);
    require_range("the number of rings", alphabet.rings, per_axis ? 1 << (bits - 1) : 1,
                  per_axis                            ? 1 << (bits - 1)
                  : bits <= Alphabet::max_paired_bits ? 2
                                                      : 1);
    require_choice("the number of points", static_cast<int>(alphabet.points.size()),
                   {(per_axis ? 1 : alphabet.rings) << bits});
}

void demap_exact(const Alphabet& alphabet, const Observations& observed, const SoftPlanes& soft)
{
    require_demappable(alphabet);
    const auto reshape = [&](Planes* planes, int rows) {
        if (planes != nullptr) {
            planes->reshape(rows, observed.precision.stride());
        }
    };
    reshape(soft.llr, alphabet.label_bits);
    reshape(soft.ring_likelihood, alphabet.rings);
    reshape(soft.moments, 3);
    HWY_DYNAMIC_DISPATCH(exact_pass)(alphabet, observed, soft);
}

void demap_max_log(const Alphabet& alphabet, const Observations& observed,
                   const Planes* ring_log_prior, Planes& llr)
{
    require_demappable(alphabet);
    llr.reshape(alphabet.label_bits, observed.precision.stride());
    HWY_DYNAMIC_DISPATCH(max_log_pass)(alphabet, observed, ring_log_prior, llr);
}

void ring_distances(const Alphabet& alphabet, const Observations& observed, Planes& distance)
{
    require_demappable(alphabet);
    distance.reshape(alphabet.rings, observed.precision.stride());
    HWY_DYNAMIC_DISPATCH(distance_pass)(alphabet, observed, distance);
}

} // namespace gr::ringshape
#endif
