# SPDX-License-Identifier: GPL-3.0-or-later
"""The test mode's payloads, which the receiver works out from a burst's header alone."""

import hashlib

from ..modem.bursts import SEQUENCE_PERIOD

CRC_BYTES = 4
MAX_PACKET_BYTES = 2**16 - 1


def known_payload(sequence: int, size: int) -> bytes:
    seed = b"ringshape test 1" + (sequence % SEQUENCE_PERIOD).to_bytes(2, "big")
    return hashlib.shake_128(seed).digest(size)


def frame_filling_bytes(payload_bits: int, about: int) -> int:
    """The largest packet up to `about` bytes that fills its frames, or else the smallest."""
    fewest = -(-8 * (1 + CRC_BYTES) // payload_bits)
    frames = max(fewest, 8 * (about + CRC_BYTES) // payload_bits)
    return min(frames * payload_bits // 8 - CRC_BYTES, MAX_PACKET_BYTES)
