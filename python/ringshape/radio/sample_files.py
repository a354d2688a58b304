# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes the samples of raw files, recordings and pipes."""

import contextlib
import os
import select
import stat
import threading
from collections.abc import Generator, Iterator

from ..files import sigmf, wav
from ..files.archives import CHUNK_BYTES
from ..files.atomic import is_stream, replacing, write_atomically
from ..files.overwriting import note_input
from ..files.recordings import open_recording
from ..files.sample_types import CF32, Samples, SampleType
from .endpoints import Endpoint

# How long a wait on a pipe goes before it looks whether it should stop.
POLL_SECONDS = 0.1
KEPT_BYTES = 2**21


def _describes_itself(endpoint: Endpoint) -> bool:
    """With --sample-type a file of any name may hold raw samples."""
    if endpoint.kind == "wav":
        return endpoint.sample_type is None or wav.has_header(endpoint.path)
    return endpoint.kind == "sigmf"


class SampleReader:
    """The samples of a file or pipe endpoint, in order."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.name = "standard input" if endpoint.kind == "pipe" else endpoint.address
        self.sample_type, self.sample_rate = endpoint.sample_type or CF32, endpoint.sample_rate
        self.frequencies: sigmf.Frequencies = ()
        self.warnings: list[str] = []
        self.antennas = endpoint.antennas or 1
        path, recording = endpoint.path, None
        if _describes_itself(endpoint):
            recording = open_recording(path, self.warnings.append)
            path, self.frequencies = recording.dataset.path, recording.metadata.frequencies
            self.sample_type = endpoint.sample_type or recording.metadata.sample_type
            self.sample_rate = endpoint.sample_rate or recording.metadata.sample_rate
            self.antennas = recording.metadata.channels
            if endpoint.antennas not in (None, self.antennas):
                raise ValueError(
                    f"--antennas is {endpoint.antennas}, but {self.name} holds {self.antennas}"
                )
        try:
            # Two stations on named pipes would each wait here for the other to write.
            flags = os.O_RDONLY | os.O_NONBLOCK
            self._fd = os.dup(0) if endpoint.kind == "pipe" else os.open(path, flags)
        except OSError as error:
            raise ValueError(f"cannot read {self.name}: {error.strerror}") from None
        note_input(self.name if endpoint.kind == "pipe" else path, self._fd)
        mode = os.fstat(self._fd).st_mode
        if os.isatty(self._fd) or stat.S_ISDIR(mode):
            os.close(self._fd)
            raise ValueError(f"{self.name} is a {'folder' if stat.S_ISDIR(mode) else 'terminal'}")
        self.is_regular_file = stat.S_ISREG(mode)
        self._pieces = recording.sample_bytes(self.warnings.append) if recording else self._raw()
        self._unread, self._start = b"", bytearray()

    def _raw(self) -> Generator[bytes, None, None]:
        if self.is_regular_file:
            os.lseek(self._fd, 0, os.SEEK_SET)
        while True:
            if not select.select([self._fd], [], [], POLL_SECONDS)[0]:
                yield b""
            elif data := os.read(self._fd, CHUNK_BYTES):
                yield data
            else:
                return

    def read(self, count: int) -> Samples | None:
        """Up to `count` samples: none while a pipe is quiet, and None at the end.

        With several antennas they are [antennas, samples].
        """
        size = self.sample_type.size * self.antennas
        if len(self._unread) < size:
            if (piece := next(self._pieces, None)) is None:
                return None
            self._unread += piece
            self._start += piece[: KEPT_BYTES - len(self._start)]
        taken = size * min(count, len(self._unread) // size)
        data, self._unread = self._unread[:taken], self._unread[taken:]
        samples = self.sample_type.decode(data)
        return samples if self.antennas == 1 else samples.reshape(-1, self.antennas).T

    def first_bytes(self, count: int) -> bytes:
        """The start of what has been read, once more; nothing for a pipe or several antennas."""
        return bytes(self._start[:count]) if self.is_regular_file and self.antennas == 1 else b""

    def close(self) -> None:
        with contextlib.suppress(ValueError):  # a block that would not stop is still reading
            self._pieces.close()
        os.close(self._fd)


class SampleWriter:
    """Writes to an open file or pipe. A reader that takes nothing cannot keep it from stopping."""

    def __init__(self, fd: int, name: str, sample_type: SampleType) -> None:
        self.gaps: list[tuple[int, int]] = []  # as sigmf.format_metadata takes them
        self._fd, self._name, self._sample_type = fd, name, sample_type

    def write(self, samples: Samples, stopping: threading.Event) -> None:
        unwritten = memoryview(self._sample_type.encode(samples))
        while unwritten:
            try:
                unwritten = unwritten[os.write(self._fd, unwritten) :]
            except BlockingIOError:
                if stopping.is_set():
                    return
                select.select([], [self._fd], [], POLL_SECONDS)
            except OSError as error:
                raise OSError(error.errno, error.strerror, self._name) from None


@contextlib.contextmanager
def _writer(fd: int, name: str, endpoint: Endpoint) -> Iterator[SampleWriter]:
    if os.isatty(fd):
        raise ValueError(f"{name} is a terminal; send the samples to a pipe or a file")
    was_blocking = os.get_blocking(fd)
    os.set_blocking(fd, False)
    try:
        yield SampleWriter(fd, name, endpoint.written_type)
    finally:
        os.set_blocking(fd, was_blocking)


def check_can_be_written(endpoint: Endpoint) -> None:
    if endpoint.kind == "wav" and endpoint.sample_type is None:
        raise ValueError(
            f"{endpoint} is of no known kind for writing, as WAV is only read; allowed: a name "
            f"in {sigmf.META}, .cf32, .cs16, .cs8 or .cu8"
        )
    if endpoint.kind == "sigmf" and len(endpoint.paths) == 1:
        raise ValueError(
            f"{endpoint} is a SigMF archive; write a pair, with a name in {sigmf.META}"
        )


@contextlib.contextmanager
def transmission_file(endpoint: Endpoint, rate: float, stdout: int) -> Iterator[SampleWriter]:
    """Files appear whole or not at all."""
    with contextlib.ExitStack() as stack:
        if endpoint.kind == "sigmf":
            metadata = stack.enter_context(replacing(endpoint.paths[0]))
            frequencies = [(0, endpoint.tuning.frequency)]
            metadata.write(sigmf.format_metadata(endpoint.written_type, rate, frequencies, []))
            metadata.flush()
        if endpoint.kind == "pipe":
            fd, name = stdout, "standard output"
        else:
            name = str(endpoint.paths[-1])
            fd = stack.enter_context(replacing(name)).fileno()
        yield stack.enter_context(_writer(fd, name, endpoint))


@contextlib.contextmanager
def recording_file(
    endpoint: Endpoint, rate: float, frequencies: sigmf.Frequencies, antennas: int
) -> Iterator[SampleWriter]:
    """What was received cannot be had again, so it is readable from the start and always kept."""

    def describe(gaps: list[tuple[int, int]]) -> None:
        if endpoint.kind == "sigmf":
            metadata = sigmf.format_metadata(
                endpoint.written_type, rate, frequencies, gaps, antennas
            )
            write_atomically(endpoint.paths[0], metadata)

    describe([])
    path = endpoint.paths[-1]
    with path.open("wb") as file, _writer(file.fileno(), str(path), endpoint) as writer:
        try:
            yield writer
        finally:
            if not is_stream(path):  # a full disk can end the file within a sample
                size = os.fstat(file.fileno()).st_size
                file.truncate(size - size % (endpoint.written_type.size * antennas))
            if writer.gaps:
                describe(writer.gaps)
