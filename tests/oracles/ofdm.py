# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM and 2-D LMMSE estimation from the equations, with whole matrices."""

import numpy as np
from scipy.linalg import block_diag, dft
from scipy.special import j0

VEH_A_DELAYS = np.array([0, 310, 710, 1090, 1730, 2510]) * 1e-9
VEH_A_POWERS = 10 ** (np.array([0, -1, -9, -10, -15, -20]) / 10)
VEH_A_POWERS /= VEH_A_POWERS.sum()
SYMBOL_TIME = 0.5e-3 / 14


def prefixes(fft_size, spacing):
    """TS 38.211 section 5.3.1 in samples, for 15 and 30 kHz."""
    mu = {15e3: 0, 30e3: 1}[spacing]
    extra = [16 * 2**mu * (symbol % (7 * 2**mu) == 0) for symbol in range(14)]
    return [(144 + more) * fft_size // 2048 for more in extra]


def modulate(grid, fft_size, spacing=30e3, extended=False):
    """[14, subcarriers] to samples, as a sum of tones."""
    bins = np.arange(grid.shape[1]) - grid.shape[1] // 2
    lengths = [fft_size // 4] * 14 if extended else prefixes(fft_size, spacing)
    symbols = [
        np.exp(2j * np.pi * np.outer(np.arange(-prefix, fft_size), bins) / fft_size) @ row
        for row, prefix in zip(grid, lengths, strict=True)
    ]
    return np.concatenate(symbols) / np.sqrt(fft_size)


def zadoff_chu(length, group):
    """TS 38.211 section 5.2.2.1, with v = 0."""
    prime = max(n for n in range(2, length) if all(n % d for d in range(2, n)))
    root, m = max(int(prime * (group + 1) / 31 + 0.5), 1), np.arange(length) % prime
    return np.exp(-1j * np.pi * root * m * (m + 1) / prime)


def spreading(waveform, lengths):
    """The matrix from symbols to data elements. `lengths` counts those of each OFDM symbol."""
    lengths = [length for length in lengths if length]
    to_subcarriers = block_diag(*(dft(length, "sqrtn") for length in lengths))
    if waveform == "dft-s-ofdm":
        return to_subcarriers
    # The inverse Zak transform: s[l + n M] = sum over k of x[l, k] exp(2 pi j n k / N) / sqrt(N).
    delays = np.concatenate([np.arange(length) for length in lengths])
    to_time = np.zeros((len(delays), len(delays)), complex)
    for delay in set(delays):
        places = np.flatnonzero(delays == delay)
        to_time[np.ix_(places, places)] = dft(len(places), "sqrtn").conj()
    return to_subcarriers @ to_time


def veh_a_covariance(subcarriers, doppler_hz):
    """Between all elements of a 30 kHz grid, frequency first."""
    k, t = np.arange(subcarriers), np.arange(14)
    lag = np.subtract.outer(k, k)[..., None] * 30e3
    frequency = np.exp(-2j * np.pi * lag * VEH_A_DELAYS) @ VEH_A_POWERS
    return np.kron(j0(2 * np.pi * doppler_hz * SYMBOL_TIME * np.subtract.outer(t, t)), frequency)


def lmmse(ls, at, covariance, noise):
    """The estimate and its error variance at every element, from LS estimates `at` some."""
    gain = covariance[:, at] @ np.linalg.inv(covariance[np.ix_(at, at)] + noise * np.eye(len(at)))
    return gain @ ls, (covariance.diagonal() - (gain * covariance[at].T).sum(axis=1)).real
