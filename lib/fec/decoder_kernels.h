// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/schedule.h"

#include <cstddef>
#include <cstdint>

namespace gr::ringshape
{

//! The memory of one codeword's decoding, all LLRs in steps. Each part is a Scratch.
struct DecoderMemory {
    int8_t* input;      //!< by position
    int8_t* beliefs;    //!< in the Schedule's slots
    int8_t* messages;   //!< from the checks; their order depends on the vector width
    int8_t* held;       //!< laid out as the beliefs: how much input each holds; may be null
    uint8_t core_limit; //!< the largest message of a core row
};

//! LLRs that will be decoded next. A large batch does not fit in the cache, but the iterations
//! leave the memory idle, so they fetch these a little at a time.
struct Upcoming {
    const float* llr = nullptr;
    size_t count = 0;
};

//! The layered decoder's steps for one instruction set. All sets compute the same values.
struct DecoderKernels {
    //! Sets the beliefs to the input.
    void (*load)(const Schedule&, const DecoderMemory&);
    //! Moves the beliefs by the change of the input. Needs `held`.
    void (*reload)(const Schedule&, const DecoderMemory&);
    //! One iteration. The first takes every old message as 0 without reading it.
    void (*iterate)(const Schedule&, const DecoderMemory&, bool first, Upcoming&);
    //! Whether the beliefs' signs are a codeword that the input can stand for.
    bool (*solved)(const Schedule&, const DecoderMemory&);
    //! Writes the message columns' bits, and up to a vector past them.
    void (*decide)(const Schedule&, const DecoderMemory&, uint8_t* bits);
    //! Writes what the checks say of each position, after an iteration. Needs `held`.
    void (*extrinsic)(const Schedule&, const DecoderMemory&, int8_t* steps);

    //! Those of the instruction set in use.
    static const DecoderKernels& current();
};

} // namespace gr::ringshape
