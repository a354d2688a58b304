// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

namespace gr::ringshape
{

//! Whether this is a time as gr-uhd writes and reads it: whole seconds and a fraction.
inline bool is_time_tuple(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2) {
        return false;
    }
    const pmt::pmt_t seconds = pmt::tuple_ref(value, 0);
    return (pmt::is_uint64(seconds) || (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0)) &&
           pmt::is_real(pmt::tuple_ref(value, 1));
}

} // namespace gr::ringshape
