// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/paced_port.h"

#include <gnuradio/ringshape/impairments.h>
#include <gnuradio/ringshape/packet_receiver.h>
#include <gnuradio/ringshape/packet_transmitter.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::ringshape
{

void bind_packet_blocks(pybind11::module_& module)
{
    namespace py = pybind11;
    const py::call_guard<py::gil_scoped_release> unlocked;
    const auto send = [](packet_transmitter& block, const std::string& data,
                         const std::string& link, double timeout_s, std::optional<int> sequence) {
        return block.send({data.begin(), data.end()}, link, timeout_s, sequence);
    };
    py::class_<packet_transmitter, gr::block, gr::basic_block, packet_transmitter::sptr>(
        module, "packet_transmitter")
        .def(py::init(&packet_transmitter::make))
        .def("_send", send, unlocked)
        .def("_is_open", &packet_transmitter::is_open)
        .def("_burst_samples", &packet_transmitter::burst_samples)
        .def("_set_link", &packet_transmitter::set_link)
        .def("_set_backoff_db", &packet_transmitter::set_backoff_db)
        .def("finish", &packet_transmitter::finish, unlocked,
             "Sends what is queued, then ends the stream.")
        .def("counters", &packet_transmitter::counters, "Totals by name.");
    py::class_<packet_receiver, gr::block, gr::basic_block, packet_receiver::sptr>(
        module, "packet_receiver")
        .def(py::init(&packet_receiver::make))
        .def("counters", &packet_receiver::counters, "Totals and levels by name.");
    module.def(
        "message_backlog",
        [](const gr::basic_block_sptr& block, const std::string& port) {
            return message_backlog(*block, pmt::intern(port));
        },
        unlocked);
    py::class_<impairments, gr::block, gr::basic_block, impairments::sptr>(module, "impairments")
        .def(py::init(&impairments::make))
        .def("_set", &impairments::set);
}

} // namespace gr::ringshape
