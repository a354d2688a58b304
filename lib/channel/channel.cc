// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ringshape/channel.h>

#include "channel/multipath.h"
#include "channel/noise.h"
#include "channel/path_gains.h"
#include "channel/random.h"
#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{

struct Channel::State {
    State(const ChannelSettings& chosen, int eighths) : settings(chosen), gains(chosen, eighths) {}

    ChannelSettings settings;
    PathGains gains;
    double sample_rate = 0;
    int fft_size = 0;
    int subcarriers = 0;
    int frame_samples = 0;
    int half_length = 0;
    int history = 0;
    std::vector<DelayFilter> filters;
    ComplexPlanes line;
    ComplexPlanes noise;
    float noise_amplitude = 0;
    std::vector<std::complex<float>> path_responses; //!< by path and subcarrier, made on demand

    uint64_t frame = 0;
    int position = 0;
    double doppler_cycles = 0; //!< summed, so that a new Doppler continues the fade
    double frame_start_cycles = 0;
    double frame_cycles = 0;

    double cycles_per_frame() const { return settings.doppler_hz * frame_samples / sample_rate; }
    int knot_spacing() const { return fft_size / 8; }

    void begin_frame()
    {
        frame_start_cycles = doppler_cycles;
        frame_cycles = cycles_per_frame();
        doppler_cycles += frame_cycles;
        draw_frame();
    }

    void draw_frame()
    {
        gains.draw(frame, frame_start_cycles, frame_cycles);
        gaussian_noise(
            Random(antenna_seed(settings.seed, settings.antenna), frame, Draw::noise).bits(),
            noise);
    }

    void end_frame()
    {
        for (float* samples : {line.re[0], line.im[0]}) {
            std::copy_n(samples + frame_samples, history, samples);
        }
        position = 0;
        ++frame;
    }
};

Channel::Channel(const ChannelSettings& settings, double sample_rate, int fft_size, int subcarriers,
                 bool extended_prefix)
    : d_state(std::make_unique<State>(settings, extended_prefix ? 140 : 120)) // eighths of an FFT
{
    require_choice("fft_size", fft_size, {128, 256, 512, 1024, 2048, 4096});
    require_range("subcarriers", subcarriers, 1, 0.9 * fft_size);
    require_range("sample_rate", sample_rate, 1e3, 1e9);
    State& s = *d_state;
    s.sample_rate = sample_rate;
    s.fft_size = fft_size;
    s.subcarriers = subcarriers;
    s.frame_samples = s.gains.intervals() * s.knot_spacing();
    s.half_length = pulse_half_length(static_cast<double>(subcarriers) / fft_size);
    set_snr_db(settings.snr_db);
    set_doppler_hz(settings.doppler_hz);
    for (const Path& path : settings.profile) {
        const auto& filter = s.filters.emplace_back(
            delay_filter(path.delay_ns * 1e-9 * sample_rate + latency(), s.half_length));
        s.history =
            std::max(s.history, padded(filter.first_lag + static_cast<int>(filter.taps.size())));
    }
    // What follows the frame stays zero: the next frame is not known yet.
    s.line.reshape(1, s.history + s.frame_samples + s.half_length);
    s.noise.reshape(1, s.frame_samples);
}

Channel::~Channel() = default;

void Channel::apply(const std::complex<float>* in, std::complex<float>* out, size_t count)
{
    State& s = *d_state;
    if (!s.settings.causal && count % s.frame_samples != 0) {
        refuse("the number of samples is ", count, "; allowed: a multiple of ", s.frame_samples);
    }
    while (count > 0) {
        if (s.position == 0) {
            s.begin_frame();
        }
        const auto now = static_cast<int>(std::min<size_t>(count, s.frame_samples - s.position));
        run_multipath({s.filters, s.gains.knots(), s.knot_spacing(), s.line, s.history, s.noise,
                       s.noise_amplitude, s.position, now},
                      in, out);
        in += now;
        out += now;
        count -= now;
        s.position += now;
        if (s.position == s.frame_samples) {
            s.end_frame();
        }
    }
}

void Channel::seek(uint64_t frame)
{
    State& s = *d_state;
    s.frame = frame;
    s.position = 0;
    s.doppler_cycles = static_cast<double>(frame) * s.cycles_per_frame();
    std::fill_n(s.line.re[0], s.history, 0.F);
    std::fill_n(s.line.im[0], s.history, 0.F);
}

void Channel::set_snr_db(double snr_db)
{
    if (std::isnan(snr_db) || snr_db < -200) {
        refuse("snr_db is ", snr_db, "; allowed: -200 or more");
    }
    d_state->noise_amplitude = static_cast<float>(std::pow(10.0, -snr_db / 20));
}

void Channel::set_doppler_hz(double doppler_hz)
{
    // Past a quarter of the subcarrier spacing the gains are no longer linear between knots.
    require_range("doppler_hz", doppler_hz, 0, d_state->sample_rate / d_state->fft_size / 4);
    d_state->settings.doppler_hz = doppler_hz;
}

int Channel::latency() const
{
    const State& s = *d_state;
    return s.settings.causal && !s.settings.profile.empty() ? s.half_length : 0;
}

Channel::Progress Channel::progress() const
{
    const State& s = *d_state;
    const int held = s.history + s.position;
    return {s.frame,
            s.position,
            {s.doppler_cycles, s.frame_start_cycles, s.frame_cycles},
            {s.line.re[0], s.line.re[0] + held},
            {s.line.im[0], s.line.im[0] + held}};
}

void Channel::resume(const Progress& progress)
{
    State& s = *d_state;
    const auto& [frame, position, cycles, re, im] = progress;
    require_range("the position in the frame", position, 0, s.frame_samples - 1);
    if (re.size() != im.size() || static_cast<int64_t>(re.size()) != s.history + position) {
        refuse("the progress is that of another channel");
    }
    s.frame = frame;
    s.position = position;
    s.doppler_cycles = cycles[0];
    s.frame_start_cycles = cycles[1];
    s.frame_cycles = cycles[2];
    std::copy(re.begin(), re.end(), s.line.re[0]);
    std::copy(im.begin(), im.end(), s.line.im[0]);
    s.draw_frame();
}

void Channel::response(int start, std::complex<float>* subcarriers) const
{
    State& s = *d_state;
    require_range("the window's start", start, 0, s.frame_samples - s.fft_size);
    for (size_t path = s.path_responses.size() / s.subcarriers; path < s.filters.size(); ++path) {
        const double turn =
            -2 * M_PI * s.settings.profile[path].delay_ns * 1e-9 * s.sample_rate / s.fft_size;
        for (int bin = -s.subcarriers / 2; bin < s.subcarriers - s.subcarriers / 2; ++bin) {
            s.path_responses.emplace_back(std::polar(1.0, turn * bin));
        }
    }
    std::fill_n(subcarriers, s.subcarriers, s.filters.empty() ? 1.F : 0.F);
    const int spacing = s.knot_spacing();
    const int spans = s.fft_size / spacing;
    const int middle = start + spacing / 2;
    const float progress =
        (static_cast<float>(middle % spacing) - 0.5F) / static_cast<float>(spacing);
    const auto* response = s.path_responses.data();
    for (int path = 0; path < static_cast<int>(s.filters.size()); ++path) {
        std::complex<float> gain = 0;
        for (int knot = middle / spacing; knot < middle / spacing + spans; ++knot) {
            gain += s.gains.knots().at(knot, path) * (1 - progress) +
                    s.gains.knots().at(knot + 1, path) * progress;
        }
        gain /= static_cast<float>(spans);
        for (int k = 0; k < s.subcarriers; ++k) {
            subcarriers[k] += product(gain, *response++);
        }
    }
}

} // namespace gr::ringshape
