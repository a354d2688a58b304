// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

#include "link/kinds.h"
#include "ofdm/resource_grid.h"
#include "ofdm/spectra.h"

#include <limits>

namespace gr::ringshape
{

//! Limits on decoding, below those of the link's settings.
struct Effort {
    int iterations = std::numeric_limits<int>::max();
    int retries = std::numeric_limits<int>::max();
};

//! One frame in the receiver. Each step fills its part.
struct ReceivedFrame {
    const Sample* grid; //!< this and the next two: one branch after another
    Sample* channel;    //!< by grid element
    float* sinr;        //!< by grid element: channel power over noise plus estimation error
    Sample* symbols;    //!< by data element, equalised
    float* noise;       //!< their variances
    bool is_channel_known = false; //!< only in the simulator
    Effort effort{};
};

//! Estimates and undoes the channel in a waveform's own domain. A detector drives it.
class Equaliser
{
public:
    virtual ~Equaliser() = default;

    //! The receptions of the frame that it takes.
    virtual int branches() const { return 1; }
    //! How many times more information than its LLRs hold it may yet find, against plain OFDM's.
    virtual float hidden_gain() const { return 1; }
    //! From the pilots. Returns the frame's SNR in dB, or NaN if there is no usable signal.
    virtual float estimate(const Sample* grid, Sample* channel, float* sinr) const = 0;
    //! Improves the estimate, given each data symbol's mean and mean energy.
    virtual void reestimate(const ReceivedFrame& frame, const Sample* mean,
                            const float* energy) const = 0;
    virtual void equalise(const Sample* grid, const Sample* channel, const float* sinr,
                          Sample* symbols, float* noise) const = 0;
    //! One turn of an iterative receiver: a new channel, unless it is known, and new symbols.
    virtual void refine(const ReceivedFrame& frame, const Sample* mean, const float* energy) const
    {
        if (!frame.is_channel_known) {
            reestimate(frame, mean, energy);
        }
        equalise(frame.grid, frame.channel, frame.sinr, frame.symbols, frame.noise);
    }
    //! Whether soft symbols help it even if the channel is known.
    virtual bool cancels_interference() const { return false; }
};

//! The part of a link between data symbols and samples. Immutable; each call is one frame.
class Waveform
{
public:
    using Factory = std::unique_ptr<const Waveform>(const LinkSettings&);
    virtual ~Waveform() = default;

    //! The frame's timing, and the pilots by which the modem tracks it.
    virtual const ResourceGrid& grid() const = 0;
    virtual void modulate(const Sample* symbols, Sample* samples) const = 0;
    //! One antenna's samples.
    virtual void demodulate(const Sample* samples, Sample* grid) const = 0;
    //! It must not outlive the waveform.
    virtual std::unique_ptr<const Equaliser> equaliser(const ChannelPrior& prior) const = 0;
    //! For a waveform that spreads its symbols: what turns the elements of one frame, with this
    //! many redundancy versions, into symbols once all branches are combined. Otherwise null.
    virtual std::unique_ptr<const Equaliser> despreader(const Equaliser& /*elements*/,
                                                        int /*versions*/) const
    {
        return nullptr;
    }
};

} // namespace gr::ringshape
