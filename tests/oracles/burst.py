# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst, built step by step as docs/burst-format.md describes it.

Of a link it reads the settings alone.
"""

import math
import struct
import zlib

import numpy as np
from oracles.frame import Frame, gold, qpsk
from oracles.ldpc import Code, crc


def _bits(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def header_bytes(link_id, length, sequence, version=1):
    return struct.pack(">BBHH", version, link_id, length, sequence)


def opening(link, header):
    """Silence, chirps and header, at unit energy an element."""
    frame = Frame(link.settings)
    width, size = frame.subcarriers, frame.fft_size
    length = size * min(math.ceil(144 / width), 6)
    time = np.arange(length) - (length - 1) / 2
    chirp = math.sqrt(width / size) * np.exp(1j * np.pi * width / size * time**2 / length)

    symbols = min(math.ceil(288 / width), 12)
    is_data = np.arange(width) % 4 != np.resize([1, 3, 0, 2], symbols)[:, None]
    message = np.concatenate([_bits(header), crc(_bits(header), "crc16")])
    bits = gold(0x48454144, 2 * symbols * width).reshape(symbols, width, 2).copy()
    coded = Code(64, 2 * int(is_data.sum()), 2, 0, 2).encode(message)
    bits[is_data] ^= coded.reshape(-1, 2).astype(np.uint8)
    bins = np.zeros((symbols, size), complex)
    bins[:, np.arange(width) - width // 2] = qpsk(bits.ravel()).reshape(symbols, width)
    bodies = np.fft.ifft(bins, norm="ortho")
    with_prefixes = np.hstack([bodies[:, -9 * size // 128 :], bodies])
    return np.concatenate([np.zeros(size), chirp, chirp.conj(), with_prefixes.ravel()])


def burst(link, link_id, packet, sequence, version=1):
    """With an RMS of 1 between the silences."""
    frame, header = Frame(link.settings), header_bytes(link_id, len(packet), sequence, version)
    bits = _bits(packet + struct.pack("<I", zlib.crc32(header + packet)))
    bits = np.pad(bits, (0, -len(bits) % frame.payload_bits))
    bits ^= gold(0x44415441, 8 * sequence + len(bits))[8 * sequence :]
    return _around(link, header, map(frame.transmit, bits.reshape(-1, frame.payload_bits)))


def two_way_burst(link, header, frames, number, is_second):
    frame, sent = Frame(link.settings), []
    for place, content in enumerate(frames):
        start = 128 * ((number + place) % 4096)
        bits = _bits(content) ^ np.resize(
            np.roll(gold(0x44415441, 2**19), -start), 8 * len(content)
        )
        sent.append(frame.transmit(np.pad(bits, (0, frame.payload_bits - len(bits))), is_second))
    return _around(link, header, sent)


def _around(link, header, frames):
    frame = Frame(link.settings)
    samples = np.concatenate([opening(link, header), *frames, np.zeros(frame.fft_size // 2)])
    return samples / math.sqrt(frame.subcarriers / frame.fft_size)
