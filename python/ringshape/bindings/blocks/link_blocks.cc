// SPDX-License-Identifier: GPL-3.0-or-later
#include "require.h"

#include <gnuradio/ringshape/error_counter.h>
#include <gnuradio/ringshape/fading_channel.h>
#include <gnuradio/ringshape/stage_blocks.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>

namespace gr::ringshape
{

namespace py = pybind11;

namespace
{

//! A preset's name in place of its Link is the likely slip, and deserves better than a TypeError.
const Link& link_argument(const py::object& link)
{
    if (!py::isinstance<Link>(link)) {
        refuse("link is ", std::string(py::repr(link)), "; allowed: a Link, as from Link.preset()");
    }
    return link.cast<const Link&>();
}

void bind_stage_blocks(py::module_& module)
{
    const auto bind = [&module](const char* name, gr::block_sptr (*make)(const Link&),
                                const char* doc) {
        module.def(
            name, [make](const py::object& link) { return make(link_argument(link)); },
            py::arg("link"), doc);
    };
    bind("payload_splitter", payload_splitter, "Block: payload -> plain, shaping.");
    bind("shaping_encoder", shaping_encoder, "Block: shaping -> rings.");
    bind("ldpc_encoder", ldpc_encoder, "Block: plain, rings -> codeword.");
    bind("ring_mapper", ring_mapper, "Block: codeword, rings -> symbols.");
    bind("ofdm_modulator", ofdm_modulator, "Block: symbols -> samples.");
    bind("ofdm_demodulator", ofdm_demodulator, "Block: samples -> grid.");
    bind("channel_estimator", channel_estimator, "Block: grid -> channel, quality, snr_db.");
    bind("equaliser", equaliser, "Block: grid, channel, quality -> symbols, noise.");
    bind("shaped_demapper", shaped_demapper, "Block: symbols, noise -> llr.");
    bind("ldpc_decoder", ldpc_decoder, "Block: llr -> message, ok.");
    bind("shaping_decoder", shaping_decoder, "Block: symbols, noise, message -> shaping.");
    bind("payload_joiner", payload_joiner, "Block: message, shaping -> payload.");
    bind("iterative_decoder", iterative_decoder, "Block: grid -> payload, ok, snr_db, channel.");
}

void bind_fading_channel(py::module_& module)
{
    const auto make = [](const py::object& link, const DelayProfile& profile, double snr_db,
                         double doppler_hz, bool continuous, bool causal, uint64_t seed) {
        return fading_channel::make(link_argument(link),
                                    {profile, doppler_hz, snr_db, continuous, causal, seed});
    };
    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<fading_channel, gr::block, gr::basic_block, fading_channel::sptr>(module,
                                                                                 "fading_channel")
        .def(py::init(make))
        .def("set_snr_db", &fading_channel::set_snr_db, py::arg("snr_db"), unlocked)
        .def("set_doppler_hz", &fading_channel::set_doppler_hz, py::arg("doppler_hz"), unlocked)
        .def("latency", &fading_channel::latency, unlocked, "Samples by which the output lags.");
}

void bind_error_counter(py::module_& module)
{
    py::class_<ErrorCounts>(module, "ErrorCounts")
        .def_readonly("frames", &ErrorCounts::frames)
        .def_readonly("frame_errors", &ErrorCounts::frame_errors)
        .def_readonly("bits", &ErrorCounts::bits)
        .def_readonly("bit_errors", &ErrorCounts::bit_errors)
        .def("__repr__", [](const ErrorCounts& counts) {
            return py::str("ErrorCounts(frames={}, frame_errors={}, bits={}, bit_errors={})")
                .format(counts.frames, counts.frame_errors, counts.bits, counts.bit_errors);
        });
    py::class_<error_counter, gr::block, gr::basic_block, error_counter::sptr>(
        module, "error_counter", "Block: sent, received -> ber, fer.")
        .def(py::init(
                 [](const py::object& link) { return error_counter::make(link_argument(link)); }),
             py::arg("link"))
        .def("counts", &error_counter::counts, "The totals over whole frames.")
        .def("reset", &error_counter::reset, "Starts the totals anew.");
}

} // namespace

void bind_link_blocks(py::module_& module)
{
    bind_stage_blocks(module);
    bind_fading_channel(module);
    bind_error_counter(module);
}

} // namespace gr::ringshape
