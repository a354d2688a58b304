# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio import ringshape as rs

PAPER_PRESETS = rs.Link.presets()[:8]


def random_bits(link, frames, seed=0):
    return np.random.default_rng(seed).integers(0, 2, (frames, link.payload_bits), np.uint8)


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def pilot_grid(link):
    """The pilots as sent, flat, with 0 elsewhere."""
    grid = link.demodulate(link.modulate(np.zeros(link.data_elements)))
    return np.where(abs(grid) > 1e-3, grid, 0)
