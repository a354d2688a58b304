// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ringshape/ldpc_definitions.h>

#include "fec/block_code.h"
#include "fec/packet_code.h"
#include "require.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace gr::ringshape
{
namespace
{

//! The asynchronous blocks truncate length times rate, so a rate must never be rounded down.
double rate_rounded_up(double bits_out, double bits_in)
{
    const double rate = bits_out / bits_in;
    return std::fma(rate, bits_in, -bits_out) < 0 ? std::nextafter(rate, 2 * rate) : rate;
}

class LdpcEncoderDefinition : public gr::fec::generic_encoder
{
public:
    LdpcEncoderDefinition(int k, int n, int bits_per_symbol)
        : generic_encoder("ringshape_ldpc_encoder"), d_code(k, n, bits_per_symbol), d_bits(k)
    {
    }

    double rate() override { return rate_rounded_up(d_code.unit_coded_bits(), d_code.unit_bits()); }
    int get_input_size() override { return d_bits; }
    int get_output_size() override { return units() * d_code.unit_coded_bits(); }

    // The tagged blocks call this with their MTU too, so any size has to pass here.
    bool set_frame_size(unsigned int frame_size) override
    {
        d_bits = static_cast<int>(frame_size);
        return true;
    }

    void generic_work(void* in, void* out) override
    {
        if (units() == 0 && d_bits > 0) {
            d_logger->error("a packet of {} bits is dropped; allowed at this rate: multiples of {}",
                            d_bits, d_code.unit_bits());
        }
        d_code.for_each_codeword(units(), [=](const Ldpc& code, size_t bit, size_t coded_bit) {
            code.encode(static_cast<const uint8_t*>(in) + bit,
                        static_cast<uint8_t*>(out) + coded_bit);
        });
    }

private:
    int units() const { return d_bits % d_code.unit_bits() == 0 ? d_bits / d_code.unit_bits() : 0; }

    PacketCode d_code;
    int d_bits;
};

class LdpcDecoderDefinition : public gr::fec::generic_decoder
{
public:
    LdpcDecoderDefinition(int k, int n, int bits_per_symbol, int iterations)
        : generic_decoder("ringshape_ldpc_decoder"), d_code(k, n, bits_per_symbol),
          d_units(k / d_code.unit_bits()), d_limit(iterations), d_llr(n)
    {
        require_range("iterations", iterations, 1, most_iterations);
    }

    double rate() override { return rate_rounded_up(d_code.unit_bits(), d_code.unit_coded_bits()); }
    int get_input_size() override { return d_units * d_code.unit_coded_bits(); }
    int get_output_size() override { return d_units * d_code.unit_bits(); }
    float get_iterations() override { return static_cast<float>(d_iterations); }

    // Rounding down keeps within a packet whose length no encoder can have given.
    bool set_frame_size(unsigned int frame_size) override
    {
        d_units = static_cast<int>(frame_size / d_code.unit_bits());
        return true;
    }

    void generic_work(void* in, void* out) override
    {
        d_iterations = 0;
        d_code.for_each_codeword(d_units, [=](const Ldpc& code, size_t bit, size_t coded_bit) {
            const float* const soft_bits = static_cast<const float*>(in) + coded_bit;
            std::transform(soft_bits, soft_bits + code.n(), d_llr.begin(), std::negate<>());
            uint8_t ok = 0;
            int taken = 0;
            code.decode(d_llr.data(), static_cast<uint8_t*>(out) + bit, &ok, &taken, 1, d_limit);
            d_iterations = std::max(d_iterations, taken);
        });
    }

private:
    PacketCode d_code;
    int d_units;
    int d_limit;
    int d_iterations = 0;
    std::vector<float> d_llr;
};

} // namespace

gr::fec::generic_encoder::sptr ldpc_encoder_definition(int k, int n, int bits_per_symbol)
{
    return std::make_shared<LdpcEncoderDefinition>(k, n, bits_per_symbol);
}

gr::fec::generic_decoder::sptr ldpc_decoder_definition(int k, int n, int bits_per_symbol,
                                                       int iterations)
{
    return std::make_shared<LdpcDecoderDefinition>(k, n, bits_per_symbol, iterations);
}

} // namespace gr::ringshape
