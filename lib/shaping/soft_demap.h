// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/alphabet.h"
#include "simd/planes.h"

namespace gr::ringshape
{

//! Equalised positions, one to a column.
struct Observations {
    ComplexPlanes value;
    Planes precision; //!< 1 / N0, where N0 is the variance of the complex symbol

    void reshape(int columns)
    {
        value.reshape(1, columns);
        precision.reshape(1, columns);
    }
};

//! What a pass of the demapper reads and writes besides the observations. Each may be null.
struct SoftPlanes {
    const Planes* bit_prior = nullptr;  //!< LLR by label bit
    const Planes* ring_prior = nullptr; //!< probability by ring, at least 1e-10
    Planes* llr = nullptr;              //!< by label bit, extrinsic: without its own prior
    Planes* ring_likelihood = nullptr;  //!< by ring, without the ring's prior
    Planes* moments = nullptr;          //!< rows: mean real part, mean imaginary part, mean energy
    int columns = 0;                    //!< only so many, if not 0
};

//! Throws std::invalid_argument unless the kernels below serve this alphabet, as each of them does.
void require_demappable(const Alphabet& alphabet);

//! The paper's Algorithm 1, with priors on bits too. LLRs saturate near 50.
void demap_exact(const Alphabet& alphabet, const Observations& observed, const SoftPlanes& soft);

//! Algorithm 1 with each sum replaced by its largest term.
void demap_max_log(const Alphabet& alphabet, const Observations& observed,
                   const Planes* ring_log_prior, Planes& llr);

//! By ring, the squared distance to its nearest point.
void ring_distances(const Alphabet& alphabet, const Observations& observed, Planes& distance);

} // namespace gr::ringshape
