# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes samples from a ZMQ PUSH Sink, whether or not it passes tags.

The stock PULL Source must be told which, and dies if it was told wrong.
"""

import importlib
import struct

from ..files.sample_types import CF32, Samples
from .endpoints import Endpoint

POLL_MILLISECONDS = 100
QUEUE_MESSAGES = 16

# gr-zeromq's header: magic, version, the first sample's number and the count of tags.
_HEADER = struct.Struct("=HBQQ")
_MAGIC = (0x5FF0, 1)
# By the codes of pmt_serial_tags.h.
_SCALAR_BYTES = {0: 0, 1: 0, 3: 4, 4: 8, 5: 16, 6: 0, 11: 8, 13: 8}
_SYMBOL, _PAIRS, _LISTS, _UNIFORM_VECTOR = 2, (7, 9), (8, 12), 10
_ELEMENT_BYTES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)


def _skip_pmts(message: bytes, at: int, count: int) -> int:
    """pmt.deserialize_str does not say where it ended, and allocates whatever a length claims."""
    while count:
        code, at, count = message[at], at + 1, count - 1
        if code == _SYMBOL:
            at += 2 + struct.unpack_from(">H", message, at)[0]
        elif code in _PAIRS:
            count += 2
        elif code in _LISTS:
            count, at = count + struct.unpack_from(">I", message, at)[0], at + 4
        elif code == _UNIFORM_VECTOR:
            element, length, padding = struct.unpack_from(">BIB", message, at)
            at += 6 + padding + length * _ELEMENT_BYTES[element & 0x7F]
        else:
            at += _SCALAR_BYTES[code]
    return at


def _after_tags(message: bytes) -> int | None:
    try:
        magic, version, _, tags = _HEADER.unpack_from(message)
        if (magic, version) != _MAGIC:
            return None
        at = _HEADER.size
        for _ in range(tags):  # each is an offset, a key, a value and a source
            at = _skip_pmts(message, at + 8, 3)
    except (struct.error, LookupError):
        return None
    return at if at <= len(message) else None


def samples_in(message: bytes) -> Samples:
    after_tags = _after_tags(message)
    # Samples can begin like a header by chance, but then what follows it does not fit.
    for start in (after_tags, 0):
        if start is not None and (len(message) - start) % CF32.size == 0:
            return CF32.decode(message[start:])
    if after_tags is None and message.startswith(struct.pack("=H", _MAGIC[0])):
        raise ValueError("the tags of a message cannot be read; turn off the sender's Pass Tags")
    raise ValueError(
        f"a message holds {len(message) - (after_tags or 0)} bytes, which is no whole number of "
        "samples; the sender must be a ZMQ PUSH Sink of type complex"
    )


class ZeromqReader:
    def __init__(self, endpoint: Endpoint) -> None:
        try:
            zmq = importlib.import_module("zmq")
        except ImportError:
            raise OSError(f"{endpoint} needs pyzmq; install python3-zmq") from None

        self.name, self.antennas = str(endpoint), 1
        self._unread = CF32.decode(b"")
        self._socket = zmq.Context.instance().socket(zmq.PULL)
        self._socket.rcvhwm, self._socket.linger = QUEUE_MESSAGES, 0
        try:
            self._socket.connect(endpoint.address)
        except zmq.ZMQError as error:
            self.close()
            raise ValueError(f"cannot connect to {endpoint}: {zmq.strerror(error.errno)}") from None

    def read(self, count: int) -> Samples:
        """Up to `count` samples: none while the sender is quiet."""
        if not len(self._unread) and self._socket.poll(POLL_MILLISECONDS):
            self._unread = samples_in(self._socket.recv())
        samples, self._unread = self._unread[:count], self._unread[count:]
        return samples

    def close(self) -> None:
        self._socket.close()
