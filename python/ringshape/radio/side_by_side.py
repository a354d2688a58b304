# SPDX-License-Identifier: GPL-3.0-or-later
"""Several files, one for each antenna, as one recording."""

from collections.abc import Sequence

import numpy as np

from ..files.sample_types import Samples
from .sample_files import SampleReader


class SideBySide:
    """They start at the same instant. One that ends early goes on in silence."""

    def __init__(self, readers: Sequence[SampleReader], default_rate: float) -> None:
        self._readers, first = readers, readers[0]
        self.name = " and ".join(reader.name for reader in readers)
        self.antennas = sum(reader.antennas for reader in readers)
        self.is_regular_file = all(reader.is_regular_file for reader in readers)
        self.sample_rate, self.frequencies = first.sample_rate, first.frequencies
        for reader in readers:
            rates = [own.sample_rate or default_rate for own in (first, reader)]
            if rates[0] != rates[1]:
                raise ValueError(
                    f"{first.name} has {rates[0]:g} samples a second and {reader.name} "
                    f"{rates[1]:g}; antennas need the same"
                )
        self._unread = [np.empty((reader.antennas, 0), np.complex64) for reader in readers]
        self._ended: set[int] = set()
        self.warnings: list[str] = []
        for reader in readers:
            self.warnings += reader.warnings
            reader.warnings[:] = []

    def read(self, count: int) -> Samples | None:
        for place, reader in enumerate(self._readers):
            if not self._unread[place].size and place not in self._ended:
                if (samples := reader.read(count)) is None:
                    self._ended.add(place)
                    self.warnings += reader.warnings
                else:
                    self._unread[place] = np.atleast_2d(samples)
        going = [rows for place, rows in enumerate(self._unread) if place not in self._ended]
        if not going:
            return None
        count = min(count, *(rows.shape[1] for rows in going))
        if count and self._ended and (note := "the files differ in length") not in self.warnings:
            self.warnings.append(note)
        taken = [
            rows[:, :count] if rows.size else np.zeros((len(rows), count), np.complex64)
            for rows in self._unread
        ]
        self._unread = [rows[:, count:] for rows in self._unread]
        return np.concatenate(taken)
