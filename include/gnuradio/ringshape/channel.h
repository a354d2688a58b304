// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/delay_profile.h>

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <tuple>

namespace gr::ringshape
{

struct ChannelSettings {
    DelayProfile profile;    //!< empty: noise alone
    double doppler_hz = 0;   //!< largest shift
    double snr_db = 20;      //!< for unit energy per element; infinity: no noise
    bool continuous = false; //!< one fading process instead of a new draw per frame
    //! Delays the output by latency() samples, so that no path needs samples yet to come and the
    //! stream need not be frame-aligned.
    bool causal = false;
    uint64_t seed = 0;
    //! Channels that differ only in this are those of one transmitter to a row of antennas.
    int antenna = 0;
    //! Of a Rayleigh path's gains at neighbouring antennas; k antennas apart it is the k-th power.
    double correlation = 0;
};

/*!
 * Multipath with Doppler, then white noise, on time-domain samples. Not thread-safe.
 *
 * Fade and noise of a frame depend on the seed and the frame's number alone.
 */
class Channel
{
public:
    //! Throws std::invalid_argument with the offending value and what is allowed.
    Channel(const ChannelSettings& settings, double sample_rate, int fft_size, int subcarriers,
            bool extended_prefix = false);
    ~Channel();
    Channel(const Channel&) = delete;
    Channel& operator=(const Channel&) = delete;

    //! The next `count` samples: whole frames (15 FFT sizes, or 17.5 with the extended prefix), or
    //! any number if causal. `out` may be `in`.
    void apply(const std::complex<float>* in, std::complex<float>* out, size_t count);
    //! Moves to the start of a frame, with silence before it.
    void seek(uint64_t frame);
    void set_snr_db(double snr_db);
    void set_doppler_hz(double doppler_hz);
    int latency() const;

    //! How far the stream has come: frame, sample in it, Doppler cycles so far and at the frame's
    //! start and over its length, and the I and Q of the samples still under way.
    using Progress =
        std::tuple<uint64_t, int, std::array<double, 3>, std::vector<float>, std::vector<float>>;
    Progress progress() const;
    //! Goes on where a channel with the same settings stood.
    void resume(const Progress& progress);

    //! The true response by subcarrier, averaged over the FFT window that begins at sample
    //! `start` of the frame last applied.
    void response(int start, std::complex<float>* subcarriers) const;

private:
    struct State;
    std::unique_ptr<State> d_state;
};

} // namespace gr::ringshape
