// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/interpolator.h"

#include "ofdm/lmmse_kernels.h"
#include "ofdm/numerology.h"

#include <algorithm>
#include <array>
#include <limits>

namespace gr::ringshape
{
namespace
{

constexpr int widest_window = 8 * subcarriers_per_block;
constexpr int window_overlap = subcarriers_per_block;
//! So many windows tell the spectra apart as well as all would.
constexpr size_t most_voting_windows = 6;
//! Float rounding hides noise more than 50 dB below the signal.
constexpr float least_noise = 1e-5F;

} // namespace

struct Interpolator::Work {
    std::vector<ComplexPlanes> projected; //!< by window, in the common bases
    std::vector<ComplexPlanes> rotated;   //!< by window, in the chosen eigenvectors
    double energy = 0;                    //!< of all windows' LS estimates
    ComplexPlanes first;
    ComplexPlanes second;
    Planes weights;
    Planes across;
    Planes explained;
    Planes costs;
};

Interpolator::Interpolator(const std::vector<int>& symbols, const std::vector<int>& subcarriers,
                           int width, const std::vector<Spectrum>& delays,
                           const std::vector<Spectrum>& dopplers)
    : d_width(width), d_symbols(static_cast<int>(symbols.size())),
      d_ls_per_symbol(static_cast<int>(subcarriers.size())),
      d_window_width(std::min(width, widest_window)),
      d_window_ls(d_ls_per_symbol * d_window_width / width),
      // A quarter of the dimensions stays outside the basis, to measure the noise in.
      d_frequency({subcarriers.begin(), subcarriers.begin() + d_window_ls}, d_window_width, delays,
                  d_window_ls * 3 / 4, AxisModel::Side::right),
      d_time(symbols, symbols_per_frame, dopplers, d_symbols, AxisModel::Side::left)
{
    for (int done = 0; done < width;) {
        const int first = std::clamp(done - window_overlap, 0, width - d_window_width);
        const int last = first + d_window_width;
        const int end = last == width ? width : last - window_overlap;
        d_windows.push_back({first, done, end - done});
        done = end;
    }

    int most = 0;
    for (const auto& hypothesis : d_frequency.hypotheses) {
        most = std::max(most, hypothesis.rank());
    }
    d_all_rotations.reshape(d_frequency.rank, most * float_lanes);
    d_all_eigenvalues.reshape(1, most * float_lanes);
    for (int h = 0; h < static_cast<int>(delays.size()); ++h) {
        const auto& hypothesis = d_frequency.hypotheses[h];
        for (int i = 0; i < hypothesis.rank(); ++i) {
            d_all_eigenvalues[0][i * float_lanes + h] = hypothesis.eigenvalues[i];
            for (int row = 0; row < d_frequency.rank; ++row) {
                d_all_rotations.set(row, i * float_lanes + h, hypothesis.rotation.at(row, i));
            }
        }
    }
}

Interpolator::Levels Interpolator::project(const std::complex<float>* ls, Work& work) const
{
    double inside = 0;
    work.energy = 0;
    for (size_t w = 0; w < d_windows.size(); ++w) {
        const auto* row = ls + d_windows[w].first * d_ls_per_symbol / d_width;
        work.first.reshape(d_symbols, d_window_ls);
        for (int symbol = 0; symbol < d_symbols; ++symbol, row += d_ls_per_symbol) {
            for (int i = 0; i < d_window_ls; ++i) {
                work.first.set(symbol, i, row[i]);
            }
            for (int i = d_window_ls; i < padded(d_window_ls); ++i) {
                work.first.set(symbol, i, 0);
            }
        }
        multiply_matrices(d_time.projection, work.first, 0, d_window_ls, work.second);
        multiply_matrices(work.second, d_frequency.projection, 0, d_frequency.rank,
                          work.projected[w]);
        work.energy += total_energy(work.first);
        inside += total_energy(work.projected[w]);
    }
    const auto windows = static_cast<double>(d_windows.size());
    const int ls_in_window = d_symbols * d_window_ls;
    const int outside = ls_in_window - d_time.rank * d_frequency.rank;
    return {static_cast<float>(work.energy / windows / ls_in_window),
            static_cast<float>((work.energy - inside) / windows / outside)};
}

Interpolator::Choice Interpolator::choose(Levels levels, Work& work) const
{
    const auto& delays = d_frequency.hypotheses;
    const auto& dopplers = d_time.hypotheses;
    Choice best{delays.data(), dopplers.data()};
    if (delays.size() == 1 && dopplers.size() == 1) {
        return best;
    }
    work.costs.reshape(static_cast<int>(dopplers.size()), float_lanes);
    std::fill_n(work.costs[0], dopplers.size() * float_lanes, 0.F);
    const int columns = d_all_eigenvalues.stride();
    const size_t step = (d_windows.size() + most_voting_windows - 1) / most_voting_windows;
    for (size_t w = step / 2; w < d_windows.size(); w += step) {
        multiply_matrices(work.projected[w], d_all_rotations, 0, columns, work.first);
        for (int d = 0; d < work.costs.rows(); ++d) {
            std::array<float, symbols_per_frame> variance{};
            for (int j = 0; j < dopplers[d].rank(); ++j) {
                variance[j] = levels.power * dopplers[d].eigenvalues[j];
            }
            multiply_matrices(dopplers[d].rotation, work.first, 0, columns, work.second);
            add_costs(work.second, variance.data(), d_all_eigenvalues[0], levels.noise,
                      work.costs[d]);
        }
    }
    float least = std::numeric_limits<float>::infinity();
    for (int d = 0; d < work.costs.rows(); ++d) {
        for (size_t h = 0; h < delays.size(); ++h) {
            const float cost = work.costs[d][h] + delays[h].penalty + dopplers[d].penalty;
            if (cost < least) {
                least = cost;
                best = {&delays[h], &dopplers[d]};
            }
        }
    }
    return best;
}

//! The energy that the filter leaves, over the degrees of freedom that it leaves.
float Interpolator::fitted_noise(Choice choice, Levels levels, const Work& work) const
{
    double left = work.energy;
    double freedom = static_cast<double>(d_windows.size()) * d_symbols * d_window_ls;
    for (int j = 0; j < choice.doppler->rank(); ++j) {
        for (int i = 0; i < choice.delay->rank(); ++i) {
            const double signal =
                levels.power * choice.doppler->eigenvalues[j] * choice.delay->eigenvalues[i];
            const double rejected = levels.noise / (signal + levels.noise);
            for (size_t w = 0; w < d_windows.size(); ++w) {
                left -= (1 - rejected * rejected) * energy_of(work.rotated[w].at(j, i));
                freedom -= 1 - rejected;
            }
        }
    }
    return static_cast<float>(left / freedom);
}

void Interpolator::synthesise(Choice choice, Levels& levels, const Output& output, Work& work) const
{
    const AxisModel::Hypothesis& delay = *choice.delay;
    const AxisModel::Hypothesis& doppler = *choice.doppler;
    work.weights.reshape(doppler.rank(), delay.rank());
    for (int j = 0; j < doppler.rank(); ++j) {
        for (int i = 0; i < delay.rank(); ++i) {
            const float signal = levels.power * doppler.eigenvalues[j] * delay.eigenvalues[i];
            const float weight = levels.power / (signal + levels.noise);
            work.weights[j][i] = weight * levels.power;
            levels.freedom += signal / (signal + levels.noise);
            for (size_t w = 0; w < d_windows.size(); ++w) {
                work.rotated[w].set(j, i, work.rotated[w].at(j, i) * weight);
            }
        }
    }
    int explained_offset = -1;
    for (size_t w = 0; w < d_windows.size(); ++w) {
        const Window& window = d_windows[w];
        const int offset = window.keep_first - window.first;
        const int count = window.keep_count;
        // The error variance is the same in all windows that keep the same part.
        if (offset != explained_offset || w + 1 == d_windows.size()) {
            multiply_matrices(work.weights, delay.synthesis_power, offset, count, work.across);
            multiply_matrices(doppler.synthesis_power, work.across, 0, count, work.explained);
            explained_offset = offset;
        }
        multiply_matrices(work.rotated[w], delay.synthesis, offset, count, work.first);
        multiply_matrices(doppler.synthesis, work.first, 0, count, work.second);
        for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
            const int at = symbol * d_width + window.keep_first;
            write_estimate(work.second, work.explained, symbol, count, output.level, levels.power,
                           levels.noise * output.ls_gain, output.channel + at, output.sinr + at);
        }
    }
}

Interpolator::Levels Interpolator::run(const std::complex<float>* ls, float known_noise,
                                       const Output& output) const
{
    thread_local Work work;
    scratch(work.projected, d_windows.size());
    scratch(work.rotated, d_windows.size());

    const Levels measured = project(ls, work);
    const float total = std::max(measured.power, 1e-12F);
    const auto with_noise = [&](float noise) {
        // LS estimates made of soft decisions hold less noise than their errors amount to.
        const float power = known_noise > 0 ? total : std::max(total - noise, total / 100);
        return Levels{power, std::max(noise, least_noise * total)};
    };
    Levels levels = with_noise(known_noise > 0 ? known_noise : measured.noise);
    const Choice choice = choose(levels, work);
    for (size_t w = 0; w < d_windows.size(); ++w) {
        const int rank = choice.delay->rank();
        multiply_matrices(work.projected[w], choice.delay->rotation, 0, rank, work.first);
        multiply_matrices(choice.doppler->rotation, work.first, 0, rank, work.rotated[w]);
    }
    if (known_noise <= 0) {
        levels = with_noise(fitted_noise(choice, levels, work));
    }
    synthesise(choice, levels, output, work);
    return levels;
}

} // namespace gr::ringshape
