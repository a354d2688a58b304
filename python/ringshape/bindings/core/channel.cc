// SPDX-License-Identifier: GPL-3.0-or-later
// The channel and the simulator's inner loop.
#include "arrays.h"
#include "link/trials.h"

namespace gr::ringshape
{
namespace
{

py::tuple run_frames(Trial& trial, uint64_t first_frame, py::ssize_t frames)
{
    Array<int32_t> plain(frames);
    Array<int32_t> shaping(frames);
    Array<bool> ok(frames);
    Array<int32_t> transmissions(frames);
    {
        const py::gil_scoped_release released;
        for (py::ssize_t i = 0; i < frames; ++i) {
            const Trial::Errors errors = trial.run(first_frame + i);
            plain.mutable_data()[i] = errors.plain;
            shaping.mutable_data()[i] = errors.shaping;
            ok.mutable_data()[i] = errors.ok;
            transmissions.mutable_data()[i] = errors.transmissions;
        }
    }
    return py::make_tuple(plain, shaping, ok, transmissions);
}

Array<uint8_t> payloads(Trial& trial, uint64_t first_frame, py::ssize_t frames)
{
    auto bits = new_rows<uint8_t>(frames, trial.sizes().payload_bits);
    for (py::ssize_t i = 0; i < frames; ++i) {
        std::copy_n(trial.draw(first_frame + i), bits.shape(1), bits.mutable_data(i));
    }
    return bits;
}

//! The samples after the channel; with perfect CSI also its response, and the noise per element.
py::tuple pass_channel(Trial& trial, uint64_t first_frame, const Array<Sample>& sent)
{
    const py::ssize_t frames = rows_of(sent, trial.sizes().frame_samples);
    const KnownChannel* known = trial.known_channel();
    auto samples = new_rows<Sample>(frames, trial.sizes().received_samples);
    auto response =
        new_rows<Sample>(frames, known != nullptr ? trial.sizes().received_elements : 0);
    {
        const py::gil_scoped_release released;
        for (py::ssize_t i = 0; i < frames; ++i) {
            std::copy_n(sent.data(i), sent.shape(1), samples.mutable_data(i));
            trial.draw(first_frame + i);
            trial.pass_channel(samples.mutable_data(i));
            if (known != nullptr) {
                std::copy_n(known->response, response.shape(1), response.mutable_data(i));
            }
        }
    }
    return py::make_tuple(samples, response, known != nullptr ? known->noise : 0);
}

//! A copy of the frames, after one of the trial's steps.
template <auto Step, int FrameSizes::*Width>
Array<Sample> after_step(Trial& trial, uint64_t first_frame, const Array<Sample>& before)
{
    const py::ssize_t frames = rows_of(before, trial.sizes().*Width);
    auto samples = new_rows<Sample>(frames, before.shape(1));
    {
        const py::gil_scoped_release released;
        std::copy_n(before.data(), before.size(), samples.mutable_data());
        for (py::ssize_t i = 0; i < frames; ++i) {
            trial.draw(first_frame + i);
            (trial.*Step)(samples.mutable_data(i));
        }
    }
    return samples;
}

void bind_impairment_settings(py::module_& module)
{
    using Settings = ImpairmentSettings;
    py::class_<Settings>(module, "ImpairmentSettings")
        .def(py::init<>())
        .def_readwrite("delay_samples", &Settings::delay_samples)
        .def_readwrite("clock_offset_ppm", &Settings::clock_offset_ppm)
        .def_readwrite("carrier_offset_hz", &Settings::carrier_offset_hz)
        .def_readwrite("iq_gain_db", &Settings::iq_gain_db)
        .def_readwrite("iq_phase_deg", &Settings::iq_phase_deg)
        .def_readwrite("dc", &Settings::dc)
        .def_readwrite("level_db", &Settings::level_db)
        .def_readwrite("signal_level_db", &Settings::signal_level_db)
        .def_readwrite("amplifier_backoff_db", &Settings::amplifier_backoff_db)
        .def_readwrite("amplifier_smoothness", &Settings::amplifier_smoothness)
        .def_readwrite("linewidth_hz", &Settings::linewidth_hz)
        .def_readwrite("tone_db", &Settings::tone_db)
        .def_readwrite("tone_hz", &Settings::tone_hz)
        .def_readwrite("narrowband_db", &Settings::narrowband_db)
        .def_readwrite("narrowband_hz", &Settings::narrowband_hz)
        .def_readwrite("narrowband_width_hz", &Settings::narrowband_width_hz)
        .def_readwrite("hop_period_s", &Settings::hop_period_s)
        .def_readwrite("hop_duty", &Settings::hop_duty)
        .def_readwrite("hop_span_hz", &Settings::hop_span_hz)
        .def_readwrite("impulse_db", &Settings::impulse_db)
        .def_readwrite("impulse_rate_hz", &Settings::impulse_rate_hz)
        .def_readwrite("impulse_samples", &Settings::impulse_samples)
        .def_readwrite("seed", &Settings::seed);
}

} // namespace

void bind_channel(py::module_& module)
{
    bind_impairment_settings(module);
    py::class_<ChannelSettings>(module, "ChannelSettings")
        .def(py::init<DelayProfile, double, double, bool, bool, uint64_t, int, double>());
    py::class_<Channel>(module, "Channel")
        .def(py::init([](const Link& link, const ChannelSettings& settings) {
            const FrameSizes& size = link.sizes();
            return std::make_unique<Channel>(settings, size.sample_rate, size.fft_size,
                                             size.subcarriers, link.settings().extended_prefix);
        }))
        .def("apply",
             [](Channel& channel, const Array<Sample>& samples) {
                 Array<Sample> out(samples.size());
                 Sample* to = out.mutable_data();
                 {
                     const py::gil_scoped_release released;
                     channel.apply(samples.data(), to, samples.size());
                 }
                 return out;
             })
        .def("seek", &Channel::seek)
        .def("set_snr_db", &Channel::set_snr_db)
        .def("set_doppler_hz", &Channel::set_doppler_hz)
        .def("latency", &Channel::latency)
        .def("progress", &Channel::progress)
        .def("resume", &Channel::resume);

    py::class_<Trial>(module, "Trial")
        .def(py::init<const Link&, const ChannelSettings&, const ImpairmentSettings&, bool>())
        .def("run", run_frames)
        .def("payloads", payloads)
        .def("amplify", after_step<&Trial::amplify, &FrameSizes::frame_samples>)
        .def("pass_channel", pass_channel)
        .def("disturb", after_step<&Trial::disturb, &FrameSizes::received_samples>);
}

} // namespace gr::ringshape
