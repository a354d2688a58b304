# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations of the two-way link, with a channel each way, in simulated time."""

from collections import deque
from typing import Any

import numpy as np

from ..channel.fading import Channel
from ..modem.bursts import unit_energy_gain
from ..modem.links import LinkChoice
from ..modem.two_way.station import AUTO, Station
from ..phy.stages import Samples

_STEP_FRAMES = 2


class Path:
    """From one station to the other. Its noise never stops, as a radio's does not."""

    def __init__(self, station: Station, delay_s: float, antennas: int, **channel: Any) -> None:
        link = station.first_link
        self.channel = Channel(
            link.replace(antennas=antennas), continuous=True, causal=True, **channel
        )
        self.gain = unit_energy_gain(link)
        self._count = _STEP_FRAMES * link.frame_samples
        # A step is taken whole before the peer has it, which is a part of the delay.
        steps = max(round(delay_s * link.sample_rate / self._count) - 1, 0)
        self._under_way = deque([np.zeros((antennas, self._count), np.complex64)] * steps)
        self._unsent: Samples = np.empty(0, np.complex64)

    def step(self, sender: Station, now: float) -> Samples:
        while len(self._unsent) < self._count and (burst := sender.protocol.next_burst(now)):
            self._unsent = np.concatenate([self._unsent, sender.modulate(burst, False)])
        sent = np.zeros(self._count, np.complex64)
        sent[: len(self._unsent)] = self._unsent[: self._count]
        self._unsent = self._unsent[self._count :]
        self._under_way.append(self.channel.apply(sent * np.float32(self.gain)))
        return self._under_way.popleft()


class TwoStations:
    """`channel` has the arguments of Channel. The two directions fade independently."""

    def __init__(
        self,
        link: LinkChoice = AUTO,
        round_trip_s: float = 0.02,
        antennas: int = 1,
        seed: int = 0,
        **channel: Any,
    ) -> None:
        self.stations = [Station(link, antennas), Station(link, antennas)]
        self.paths = [
            Path(station, round_trip_s / 2, antennas, seed=2 * seed + side, **channel)
            for side, station in enumerate(self.stations)
        ]
        self.now = 0.0

    def step(self) -> None:
        link = self.stations[0].first_link
        arriving = [
            path.step(s, self.now) for path, s in zip(self.paths, self.stations, strict=True)
        ]
        self.now += _STEP_FRAMES * link.frame_samples / link.sample_rate
        for station, samples in zip(reversed(self.stations), arriving, strict=True):
            for burst in station.demodulate(samples):
                station.protocol.take_burst(burst, self.now)
