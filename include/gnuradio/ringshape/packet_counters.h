// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>

namespace gr::ringshape
{

//! Counts, and levels in dB, by name. docs/modem.md explains each.
using PacketCounters = std::map<std::string, std::variant<uint64_t, double>>;

} // namespace gr::ringshape
