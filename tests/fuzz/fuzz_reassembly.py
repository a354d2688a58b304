# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds the file reassembler packets that are raw, forged or genuine, and checks it on a dict.

Needs atheris. Run: python tests/fuzz/fuzz_reassembly.py -max_total_time=600 -rss_limit_mb=512
"""

import hashlib
import io
import sys

import atheris

with atheris.instrument_imports(include=["gnuradio.ringshape.radio"]):
    from gnuradio.ringshape.radio import reassembly, transfer

CONTENT = bytes(range(53))


def genuine_packets(part_bytes):
    file = io.BytesIO(CONTENT)
    described = transfer.describe_file(file, transfer.HEADER.size + part_bytes)
    return list(transfer.file_packets(file, described))


GENUINE = [packet for size in (5, 9, 53) for packet in genuine_packets(size)]


def next_packet(data):
    kind = data.ConsumeIntInRange(0, 3)
    if kind == 0:
        return data.ConsumeBytes(data.ConsumeIntInRange(0, 60))
    if kind == 1:
        size = data.ConsumeIntInRange(0, 3)
        file_bytes = 2 ** data.ConsumeIntInRange(0, 63) - data.ConsumeIntInRange(0, 1)
        index = data.ConsumeUInt(data.ConsumeIntInRange(1, 4))
        return transfer.Transfer(file_bytes, size, bytes(16)).packet(index, bytes(size))
    packet = bytearray(data.PickValueInList(GENUINE))
    if kind == 2:
        packet[data.ConsumeIntInRange(0, len(packet) - 1)] = data.ConsumeUInt(1)
    return bytes(packet)


def check(assembly, offered):
    gaps, parts = assembly.missing(), offered[assembly.transfer]
    assert sum(map(len, gaps)) + assembly.received == assembly.transfer.parts
    held = [index for index in sorted(parts) if not any(index in gap for gap in gaps)]
    assert len(held) == assembly.received
    content = io.BytesIO(b"".join(assembly.content()))
    for index in held:
        assert content.read(assembly.transfer.part_size(index)) in parts[index]
    assert content.read() == b""


def test_one_input(raw):
    data, offered = atheris.FuzzedDataProvider(raw), {}
    reassembler = reassembly.Reassembler()
    while data.remaining_bytes():
        packet = next_packet(data)
        reassembler.add(packet)
        if packet[2:3] == bytes([transfer.VERSION]) and (part := transfer.parse_part(packet)):
            offered.setdefault(part.transfer, {}).setdefault(part.index, set()).add(part.data)
    if reassembler.fullest is not None:
        check(reassembler.fullest, offered)
    if (whole := reassembler.whole) is not None:
        digest = hashlib.sha256(b"".join(whole.content())).digest()
        assert digest.startswith(whole.transfer.digest)
    reassembler.close()


if __name__ == "__main__":
    atheris.Setup(sys.argv, atheris.instrument_func(test_one_input))
    atheris.Fuzz()
