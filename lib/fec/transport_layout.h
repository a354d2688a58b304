// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/block_code.h"
#include "fec/crc.h"
#include "fec/transport_code.h"

#include <algorithm>
#include <list>

namespace gr::ringshape
{

//! How a message is cut into code blocks: TS 38.212 sections 5.2.2 and 5.4.2.1.
struct TransportCode::Layout {
    struct Block {
        const BlockCode* code;
        int first_bit; //!< in the message with its CRC
        int bits;      //!< without the block's own CRC
        int first_coded_bit;
    };

    int message_bits;
    int coded_bits;
    int bits_per_symbol;
    std::string crc_name;
    const Crc* crc;
    const Crc* block_crc;
    std::list<BlockCode> codes; //!< blocks of the same size share one
    std::vector<Block> blocks;
    std::vector<int> sources;

    //! Joins the blocks into the message. decode_block(index, bits) gives a block's k bits and
    //! returns whether it converged. Returns whether all did and every CRC holds.
    template <class DecodeBlock>
    bool join(uint8_t* message, DecodeBlock decode_block) const
    {
        if (blocks.size() == 1 && crc->length() == 0) {
            return decode_block(0, message);
        }
        uint8_t* const bits = checked_message();
        bool ok = true;
        for (size_t i = 0; i < blocks.size(); ++i) {
            // The next block overwrites this one's CRC.
            uint8_t* const block = bits + blocks[i].first_bit;
            ok = decode_block(i, block) && ok && block_crc->holds(block, blocks[i].bits);
        }
        std::copy_n(bits, message_bits, message);
        return ok && crc->holds(bits, message_bits);
    }

    //! This thread's room for the message, its CRC and one block's CRC.
    uint8_t* checked_message() const;
};

} // namespace gr::ringshape
