// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frontend/antenna_array.h"

#include "require.h"

namespace gr::ringshape
{

AntennaArray::AntennaArray(const BurstLayout& layout, int antennas)
{
    require_range("antennas", antennas, 1, max_antennas);
    while (size() < antennas) {
        d_front_ends.emplace_back(layout);
    }
}

void AntennaArray::admit(const AntennaRows& rows, size_t first, int count)
{
    for (int a = 0; a < size(); ++a) {
        d_front_ends[a].admit(rows[a] + first, count);
    }
}

void AntennaArray::pad(int count, const BurstSync& sync)
{
    for (int a = 0; a < size(); ++a) {
        d_front_ends[a].pad(count, sync.dc_at(a).value());
    }
}

void AntennaArray::restart(int history)
{
    for (FrontEnd& front_end : d_front_ends) {
        front_end.restart(history);
    }
}

void AntennaArray::release_before(int64_t position)
{
    for (FrontEnd& front_end : d_front_ends) {
        front_end.release_before(position);
    }
}

void AntennaArray::mirror()
{
    for (FrontEnd& front_end : d_front_ends) {
        front_end.mirror();
    }
}

bool AntennaArray::has_notches() const
{
    return std::any_of(d_front_ends.begin(), d_front_ends.end(),
                       [](const FrontEnd& front_end) { return front_end.has_notches(); });
}

PacketCounters AntennaArray::counters() const
{
    PacketCounters all = d_front_ends[0].counters();
    for (int a = 1; a < size(); ++a) {
        PacketCounters other = d_front_ends[a].counters();
        if (other.at("level_db") > all.at("level_db")) {
            all.swap(other);
        }
        for (const char* name : {"clipped_samples", "invalid_samples"}) {
            std::get<uint64_t>(all.at(name)) += std::get<uint64_t>(other.at(name));
        }
    }
    return all;
}

int64_t AntennaArray::end() const
{
    int64_t end = d_front_ends[0].window().end();
    for (const FrontEnd& front_end : d_front_ends) {
        end = std::min(end, front_end.window().end());
    }
    return end;
}

AntennaRows AntennaArray::at(int64_t position, int count) const
{
    AntennaRows rows{};
    for (int a = 0; a < size(); ++a) {
        rows[a] = d_front_ends[a].window().at(position, count);
    }
    return rows;
}

SpatialCovariance AntennaArray::covariance(int64_t first, int64_t end) const
{
    first = std::max(first, d_front_ends[0].window().origin());
    const auto count = static_cast<int>(std::max<int64_t>(end - first, 0));
    SpatialCovariance covariance(size());
    covariance.add_spread(at(first, count), count);
    return covariance;
}

void AntennaArray::form(const Beam& beam, int64_t first, int64_t end, SampleWindow& window) const
{
    first = std::max(first, d_front_ends[0].window().origin());
    const auto count = static_cast<int>(std::max<int64_t>(end - first, 0));
    window.restart(first, 0);
    form_beam(beam, at(first, count), count, window.extend(count));
    window.publish(first + count);
}

} // namespace gr::ringshape
