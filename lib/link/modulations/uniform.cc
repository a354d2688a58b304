// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/coded_modulation.h"

namespace gr::ringshape
{

const Kind<CodedModulation> uniform("none", "uniform QAM, or equally likely `points`",
                                    [](const LinkSettings& settings, const Slot& slot) {
                                        return make<CodedModulation, CodedModulation>(
                                            settings, slot, FrameLayout(points_of(settings), slot));
                                    });

} // namespace gr::ringshape
