// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/coded_modulation.h"
#include "link/waveform.h"
#include "ofdm/pilot_covariance.h"

namespace gr::ringshape
{

//! The true channel by antenna and grid element, and the noise per element. Only the simulator
//! knows them.
struct KnownChannel {
    const Sample* response;
    float noise;
};

/*!
 * The part of a link between received grids and payload: what the channel estimator assumes, and
 * the schedule on which equaliser, demapper and decoder run. Immutable; each call is one frame.
 *
 * As it stands it runs each stage once, and decodes the shaping words given the LDPC message.
 */
class Detector
{
public:
    struct Parts {
        const LinkSettings& settings;
        const Waveform& waveform;
        const CodedModulation& modulation;
    };
    using Factory = std::unique_ptr<const Detector>(const Parts&);

    Detector(const Parts& parts, const ChannelPrior& prior);
    virtual ~Detector() = default;

    //! Of one antenna.
    const Equaliser& equaliser() const { return *d_equaliser; }
    const PilotCovariance& pilot_covariance() const { return d_covariance; }
    //! From one grid for each antenna. `known` may be null. `channel`, unless null, gets the first
    //! antenna's last estimate.
    FrameStatus detect(const Sample* grids, int antennas, const KnownChannel* known,
                       uint8_t* payload, Sample* channel) const;
    //! The same, if the antennas' noises are known to be uncorrelated.
    FrameStatus detect_decorrelated(const Sample* grids, int antennas, const KnownChannel* known,
                                    uint8_t* payload, Sample* channel, Effort effort = {}) const;
    //! The same schedule around another equaliser, with one grid for each of its branches.
    //! The waveform's despreader is put around it.
    FrameStatus detect_with(const Equaliser& equaliser, const Sample* grid,
                            const KnownChannel* known, uint8_t* payload, Sample* channel,
                            Effort effort = {}) const;
    //! Whether detect() gives just what Link's stages give one after another.
    virtual bool is_single_pass() const { return true; }
    virtual void decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                                uint8_t* shaping) const;

protected:
    struct Decisions {
        uint8_t* message;
        uint8_t* shaping;
        FrameStatus& status;
    };

    //! From a frame that is estimated and equalised once.
    virtual void decode(const ReceivedFrame& frame, const Equaliser& equaliser,
                        const Decisions& decisions) const;

    const LinkSettings& d_settings;
    const CodedModulation& d_modulation;

private:
    const Waveform& d_waveform;
    int d_grid_elements;
    std::unique_ptr<const Equaliser> d_equaliser;
    PilotCovariance d_covariance;
};

} // namespace gr::ringshape
