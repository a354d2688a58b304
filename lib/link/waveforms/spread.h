// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveforms/ofdm.h"

namespace gr::ringshape
{

//! A unitary transform from a frame's symbols to its data elements.
class Spreading
{
public:
    virtual ~Spreading() = default;

    // `in` and `out` must not overlap.
    virtual void spread(const Sample* in, Sample* out) const = 0;
    virtual void despread(const Sample* in, Sample* out) const = 0;
    //! The sizes of the runs of symbols that share a run of elements evenly.
    virtual std::vector<int> groups() const = 0;
};

//! A DFT over the data elements of each OFDM symbol (TS 38.211 section 6.3.1.4).
class SymbolDft : public Spreading
{
public:
    explicit SymbolDft(const ResourceGrid& grid);

    void spread(const Sample* in, Sample* out) const override { run(d_forward, in, out); }
    void despread(const Sample* in, Sample* out) const override { run(d_inverse, in, out); }
    std::vector<int> groups() const override { return d_sizes; }

private:
    void run(const std::vector<Fft>& transforms, const Sample* in, Sample* out) const;

    std::vector<int> d_sizes;
    std::vector<Fft> d_forward;
    std::vector<Fft> d_inverse;
};

//! OFDM whose symbols are spread over its data elements first.
class SpreadWaveform : public OfdmWaveform
{
public:
    using OfdmWaveform::OfdmWaveform;

    void modulate(const Sample* symbols, Sample* samples) const override;
    std::unique_ptr<const Equaliser> despreader(const Equaliser& elements,
                                                int versions) const override;

private:
    virtual const Spreading& spreading() const = 0;
};

} // namespace gr::ringshape
