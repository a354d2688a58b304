// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::ringshape
{
void bind_ldpc_definitions(pybind11::module_& module);
void bind_link_blocks(pybind11::module_& module);
void bind_packet_blocks(pybind11::module_& module);
} // namespace gr::ringshape

PYBIND11_MODULE(_blocks, module)
{
    module.doc() = "GNU Radio blocks of gr-ringshape. Use them through gnuradio.ringshape.";
    // These register the base classes and the argument types.
    pybind11::module_::import("gnuradio.gr");
    pybind11::module_::import("gnuradio.ringshape._core");
    gr::ringshape::bind_ldpc_definitions(module);
    gr::ringshape::bind_link_blocks(module);
    gr::ringshape::bind_packet_blocks(module);
}
