// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ringshape/impairment_settings.h>

#include <memory>

namespace gr::ringshape
{

//! What two radios that share no clock do to a stream of samples.
class impairments : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<impairments>;
    static sptr make(double sample_rate, const ImpairmentSettings& settings);

    //! Any thread may call this while the flowgraph runs. Refused settings change nothing.
    virtual void set(const ImpairmentSettings& settings) = 0;
};

} // namespace gr::ringshape
