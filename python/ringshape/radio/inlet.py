# SPDX-License-Identifier: GPL-3.0-or-later
"""From endpoints to a receiver's inputs: the source, then a mixer and a resampler if needed."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

from ..files.sigmf import Frequencies
from ..modem.bursts import MAX_ANTENNAS
from .devices import open_radio
from .endpoints import Endpoint
from .flowgraph import Flowgraph
from .mixing import Mixer, Offsets, offsets_of
from .reporting import Reporter
from .resampling import Rates, stream_resampler
from .sample_blocks import SampleSink, SampleSource
from .sample_files import SampleReader, recording_file
from .side_by_side import SideBySide
from .zeromq_reader import ZeromqReader


class Inlet:
    """Several endpoints are files, one for each antenna. A file pauses while `is_held` says so."""

    def __init__(
        self,
        endpoints: Sequence[Endpoint],
        link: Any,
        reporter: Reporter,
        stack: contextlib.ExitStack,
        is_held: Callable[[], bool] = lambda: False,
    ) -> None:
        self.endpoint = endpoint = endpoints[0]
        self._stack = stack
        self.rates = Rates.of(link, endpoint.sample_rate)
        self.antennas = endpoint.antennas or 1
        self.reader: SampleReader | SideBySide | None = None
        self.offsets: Offsets = [(0, 0.0)]
        self._frequencies: Frequencies = [(0, endpoint.tuning.frequency)]
        self._source: Any
        if endpoint.is_radio:
            radio = open_radio(endpoint, link, transmit=False)
            self.rates, self._frequencies = radio.rates, [(0, radio.frequency)]
            self._source = radio.driver.block
            reporter.say(f"listening {radio}")
        elif endpoint.kind == "zmq":
            socket = stack.enter_context(contextlib.closing(ZeromqReader(endpoint)))
            self._source = SampleSource(socket, 0, is_held)
        else:
            readers = [stack.enter_context(contextlib.closing(SampleReader(e))) for e in endpoints]
            self.reader = reader = (
                SideBySide(readers, link.sample_rate) if readers[1:] else readers[0]
            )
            self.rates, self.antennas = Rates.of(link, reader.sample_rate), reader.antennas
            if self.antennas > MAX_ANTENNAS:
                raise ValueError(
                    f"{reader.name} hold {self.antennas} antennas; allowed: {MAX_ANTENNAS}"
                )
            if endpoint.tuning.frequency is None:
                self._frequencies = reader.frequencies
            self._source = SampleSource(reader, self.rates.flush_samples, is_held)

    def _find_signal(self, may_relabel: bool) -> None:
        """Where --frequency lies in a recording. --record keeps the recording's own centre."""
        frequency = self.endpoint.tuning.frequency
        if frequency is None or self.reader is None:
            return
        if not (centres := self.reader.frequencies):
            if not may_relabel:
                self.reader.warnings.append("it states no centre, so --frequency shifts nothing")
            return
        try:
            self.offsets = offsets_of(frequency, centres, self.rates)
            self._frequencies = centres
        except ValueError as error:
            if not may_relabel:
                raise
            self.reader.warnings.append(f"{error}; it was taken as the true centre")

    def connect(self, graph: Flowgraph, receiver: Any, record: Endpoint | None = None) -> list[Any]:
        """Returns the port of each antenna that has its signal at 0 Hz, at the endpoint's rate."""
        self._find_signal(may_relabel=record is not None)
        rate, centred_ports = self.rates.endpoint, []
        for antenna in range(self.antennas):
            centred: list[Any] = [(self._source, antenna)]
            if any(offset != 0 for _, offset in self.offsets):
                centred.append(Mixer(self.offsets, rate))
            resamplers = [stream_resampler(self.rates)] if self.rates.differ else []
            graph.connect(*centred, *resamplers, (receiver, antenna))
            centred_ports.append(centred[-1])
        if record is not None:
            file = recording_file(record, rate, self._frequencies, self.antennas)
            recorder = SampleSink(self._stack.enter_context(file), rate, self.antennas)
            for antenna in range(self.antennas):
                graph.connect((self._source, antenna), (recorder, antenna))
        return centred_ports
