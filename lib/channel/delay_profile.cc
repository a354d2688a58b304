// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ringshape/delay_profile.h>

#include "require.h"

#include <cmath>

namespace gr::ringshape
{

DelayProfile veh_a()
{
    return {{0, 0}, {310, -1}, {710, -9}, {1090, -10}, {1730, -15}, {2510, -20}};
}

std::vector<double> path_powers(const DelayProfile& profile)
{
    require_range("the number of paths", static_cast<double>(profile.size()), 1, 256);
    std::vector<double> powers;
    double total = 0;
    for (const Path& path : profile) {
        require_range("a path's delay in ns", path.delay_ns, 0, 100e3);
        require_range("a path's power in dB", path.power_db, -300, 300);
        powers.push_back(std::pow(10.0, path.power_db / 10));
        total += powers.back();
    }
    for (double& power : powers) {
        power /= total;
    }
    return powers;
}

} // namespace gr::ringshape
