// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frontend/impulse_blanker.h"

#include "modem/kernels.h"
#include "simd/planes.h"

namespace gr::ringshape
{
namespace
{

// Times the mean power. OFDM's own peaks pass the first about once in a million frames. Within an
// impulse, a sample over the second is far likelier noise than signal.
constexpr float impulse_level = 20;
constexpr float blanking_level = 6;
constexpr double independent_samples_per_chunk = 36;

} // namespace

ImpulseBlanker::ImpulseBlanker(const BurstLayout& layout)
    : d_longest(3 * layout.tail() / 8),
      d_chunk(padded(static_cast<int>(independent_samples_per_chunk / layout.band()))),
      d_open_chunk(d_chunk), d_powers(2 * static_cast<size_t>(d_longest))
{
}

void ImpulseBlanker::restart(int64_t origin)
{
    d_chunk_end = origin + d_chunk;
    d_past.fill(0);
}

void ImpulseBlanker::run(Pending& in)
{
    for (pass_calm_chunks(in); in.position < in.end; pass_calm_chunks(in)) {
        const auto count = static_cast<int>(std::min(in.end, d_chunk_end) - in.position);
        const float limit = impulse_level * past_power();
        const auto is_over = [limit](Sample sample) { return energy_of(sample) > limit; };
        const auto calm =
            static_cast<int>(std::find_if(in.samples, in.samples + count, is_over) - in.samples);
        pass(in, calm);
        if (calm < count) {
            if (in.position + latency() > in.end) {
                break;
            }
            blank(in.samples);
            pass(in, d_longest);
        }
    }
}

void ImpulseBlanker::pass_calm_chunks(Pending& in)
{
    while (in.position == d_chunk_end - d_chunk && d_chunk_end <= in.end) {
        const Loudness chunk = loudness(in.samples, d_chunk);
        if (chunk.peak > impulse_level * past_power()) {
            break;
        }
        in.pass_to(d_chunk_end);
        end_chunk(chunk.energy);
    }
}

void ImpulseBlanker::pass(Pending& in, int count)
{
    for (const int64_t end = in.position + count; in.position < end;) {
        in.pass_to(std::min(end, d_chunk_end), d_open_chunk, d_chunk_end);
        if (in.position == d_chunk_end) {
            end_chunk(loudness(d_open_chunk.data(), d_chunk).energy);
        }
    }
}

void ImpulseBlanker::end_chunk(float energy)
{
    d_past = {energy / static_cast<float>(d_chunk), d_past[0], d_past[1], d_past[2]};
    d_chunk_end += d_chunk;
}

void ImpulseBlanker::blank(Sample* samples)
{
    powers(samples, latency(), d_powers.data());
    // The median, ln 2 of the mean, is not misled by a second impulse.
    const float median = order_statistic(&d_powers[d_longest], d_longest, d_longest / 2);
    const float around = std::max(past_power(), median / std::log(2.F));
    const float peak = *std::max_element(d_powers.begin(), d_powers.begin() + d_longest);
    if (peak > impulse_level * around) {
        ++d_impulses;
        d_impulse_power += peak;
        for (int i = 0; i < d_longest; ++i) {
            samples[i] = d_powers[i] > blanking_level * around ? 0 : samples[i];
        }
    }
}

PacketCounters ImpulseBlanker::counters() const
{
    const double impulses = std::max(1.0, static_cast<double>(d_impulses));
    return {{"impulses", d_impulses}, {"impulse_db", decibels(d_impulse_power / impulses)}};
}

} // namespace gr::ringshape
