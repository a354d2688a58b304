// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ringshape/ldpc_definitions.h>

#include <pybind11/pybind11.h>

namespace gr::ringshape
{

// The caller imports gnuradio.fec, which registers the types that these return.
void bind_ldpc_definitions(pybind11::module_& module)
{
    module.def("ldpc_encoder_definition", ldpc_encoder_definition);
    module.def("ldpc_decoder_definition", ldpc_decoder_definition);
}

} // namespace gr::ringshape
