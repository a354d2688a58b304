// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/waveforms/spread.h"
#include "ofdm/lmmse_kernels.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace gr::ringshape
{
namespace
{

/*!
 * Symbols on a grid of Doppler by delay. The inverse Zak transform, a DFT along Doppler, makes them
 * blocks of samples in time, and each block becomes the data elements of one OFDM symbol.
 *
 * Where pilots make some blocks shorter, the last delays lie in the longer ones alone.
 */
class ZakSpreading : public Spreading
{
public:
    explicit ZakSpreading(const ResourceGrid& grid) : d_blocks(grid), d_count(grid.data_elements())
    {
        const std::vector<int> lengths = d_blocks.groups();
        int first = 0;
        for (const int end : std::set(lengths.begin(), lengths.end())) {
            Part part{{}, end - first, {}, {}};
            int start = first;
            for (const int length : lengths) {
                if (length >= end) {
                    part.starts.push_back(start);
                }
                start += length;
            }
            add(std::move(part));
            first = end;
        }
    }

    void spread(const Sample* in, Sample* out) const override
    {
        thread_local std::vector<Sample> memory;
        along_doppler(&Part::to_time, in, scratch(memory, d_count));
        d_blocks.spread(memory.data(), out);
    }

    void despread(const Sample* in, Sample* out) const override
    {
        thread_local std::vector<Sample> memory;
        d_blocks.despread(in, scratch(memory, d_count));
        along_doppler(&Part::to_doppler, memory.data(), out);
    }

    std::vector<int> groups() const override { return {d_count}; }

private:
    //! Delays that lie in the same blocks.
    struct Part {
        std::vector<int> starts; //!< in each of those blocks
        int delays;
        ComplexPlanes to_time;
        ComplexPlanes to_doppler;
    };

    void add(Part part)
    {
        const auto size = static_cast<int>(part.starts.size());
        part.to_time.reshape(size, size);
        part.to_doppler.reshape(size, size);
        for (int block = 0; block < size; ++block) {
            for (int doppler = 0; doppler < size; ++doppler) {
                const Sample turn(
                    std::polar(1 / std::sqrt(size), 2 * M_PI * block * doppler / size));
                part.to_time.set(block, doppler, turn);
                part.to_doppler.set(doppler, block, std::conj(turn));
            }
        }
        d_parts.push_back(std::move(part));
    }

    void along_doppler(ComplexPlanes Part::*matrix, const Sample* in, Sample* out) const
    {
        thread_local ComplexPlanes before;
        thread_local ComplexPlanes after;
        for (const Part& part : d_parts) {
            const auto rows = static_cast<int>(part.starts.size());
            before.reshape(rows, part.delays);
            for (int row = 0; row < rows; ++row) {
                for (int delay = 0; delay < part.delays; ++delay) {
                    before.set(row, delay, in[part.starts[row] + delay]);
                }
            }
            multiply_matrices(part.*matrix, before, 0, part.delays, after);
            for (int row = 0; row < rows; ++row) {
                for (int delay = 0; delay < part.delays; ++delay) {
                    out[part.starts[row] + delay] = after.at(row, delay);
                }
            }
        }
    }

    SymbolDft d_blocks;
    int d_count;
    std::vector<Part> d_parts;
};

class OtfsWaveform : public SpreadWaveform
{
public:
    explicit OtfsWaveform(const LinkSettings& settings) : SpreadWaveform(settings), d_zak(grid()) {}

private:
    const Spreading& spreading() const override { return d_zak; }

    ZakSpreading d_zak;
};

const Kind<Waveform> otfs("otfs", "symbols on a delay-Doppler grid, spread over the whole frame",
                          make<Waveform, OtfsWaveform>);

} // namespace

} // namespace gr::ringshape
