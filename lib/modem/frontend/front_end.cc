// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frontend/front_end.h"

#include "modem/kernels.h"
#include "modem/recovery/noise_map.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

constexpr float clipping_level = 0.99F;
// Above every integer sample type, and low enough that no sum of squares overflows.
constexpr float largest_valid = 1e10F;

} // namespace

FrontEnd::FrontEnd(const BurstLayout& layout)
    : d_meter(layout), d_blanker(layout), d_exciser(layout), d_iq_corrector(layout)
{
}

void FrontEnd::admit(const Sample* in, int count)
{
    Sample* out = d_window.extend(count);
    if (!copy_checked(in, count, clipping_level, out)) {
        for (int i = 0; i < count; ++i) {
            const float re = std::abs(out[i].real());
            const float im = std::abs(out[i].imag());
            if (re <= largest_valid && im <= largest_valid) {
                d_clipped += std::max(re, im) >= clipping_level ? 1 : 0;
            } else {
                out[i] = 0;
                ++d_invalid;
            }
        }
    }
    d_meter.measure(out, count);
    run_stages();
}

void FrontEnd::pad(int count, Sample value)
{
    for (const FrontEndStage* stage : d_stages) {
        count += stage->latency();
    }
    std::fill_n(d_window.extend(count), count, d_is_mirrored ? std::conj(value) : value);
    run_stages();
}

void FrontEnd::run_stages()
{
    const int64_t first_new = d_window.end();
    int64_t end = d_window.end_of_draft();
    for (size_t i = 0; i < d_stages.size(); ++i) {
        Pending pending{d_window.draft(d_passed[i]), d_passed[i], end};
        d_stages[i]->run(pending);
        end = d_passed[i] = pending.position;
    }
    d_window.publish(end);
    if (d_is_mirrored) {
        d_window.conjugate(first_new);
    }
}

void FrontEnd::restart(int history)
{
    for (FrontEndStage* stage : d_stages) {
        stage->restart(samples());
    }
    d_passed.fill(samples());
    d_window.restart(samples(), history);
}

void FrontEnd::release_before(int64_t position)
{
    d_window.release_before(position);
    d_exciser.release_notches_before(position);
}

void FrontEnd::mirror()
{
    d_is_mirrored = !d_is_mirrored;
    d_window.conjugate(window().origin());
}

bool FrontEnd::add_notches(int64_t position, double first, int count, float* shares) const
{
    const std::vector<float>* notches = d_exciser.notches(position);
    const auto groups = static_cast<int>(notches != nullptr ? notches->size() : 0);
    bool has_any = false;
    for (int group = 0; group < groups; ++group) {
        const float share = (*notches)[group];
        if (share == 0) {
            continue;
        }
        const double frequency = std::remainder((d_is_mirrored ? -1 : 1) * (group + 0.44), groups);
        const auto place = static_cast<float>(frequency - first);
        if (place > -2 && place < static_cast<float>(count + 1)) {
            add_leakage(place, share, count, shares);
            has_any = true;
        }
    }
    return has_any;
}

PacketCounters FrontEnd::counters() const
{
    PacketCounters counters = d_meter.counters();
    counters.insert({{"clipped_samples", d_clipped},
                     {"invalid_samples", d_invalid},
                     {"iq_swapped", uint64_t{d_is_mirrored ? 1U : 0U}}});
    for (const FrontEndStage* stage : d_stages) {
        counters.merge(stage->counters());
    }
    return counters;
}

} // namespace gr::ringshape
