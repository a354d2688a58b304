# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import io
import random
import tracemalloc

import pytest
from gnuradio.ringshape.radio.reassembly import MAX_TRANSFERS, Reassembler
from gnuradio.ringshape.radio.transfer import (
    HEADER,
    MAX_FILE_BYTES,
    Transfer,
    describe_file,
    file_packets,
    parse_part,
)


def packets_of(content, part_bytes):
    file = io.BytesIO(content)
    return list(file_packets(file, describe_file(file, HEADER.size + part_bytes)))


@pytest.fixture
def reassembler(tmp_path):
    made = Reassembler(tmp_path)
    yield made
    made.close()


def feed(reassembler, packets):
    for packet in packets:
        reassembler.add(packet)
    return reassembler.whole and b"".join(reassembler.whole.content())


def test_the_layout_is_as_documented():
    digest = hashlib.sha256(b"hello").hexdigest()[:32]
    header = f"5246 01 0003 0000000000000005 00000001 {digest}"
    assert packets_of(b"hello", 3)[1] == bytes.fromhex(header) + b"lo"


@pytest.mark.parametrize("size", [0, 1, 99, 100, 101, 2**20 + 777])
def test_parts_in_any_order_and_number_give_the_file(reassembler, size):
    content = random.Random(size).randbytes(size)
    packets = packets_of(content, 100 if size < 1000 else 60_000) * 2
    random.Random(1).shuffle(packets)
    assert feed(reassembler, packets) == content


@pytest.mark.parametrize("seed", range(20))
def test_exactly_the_lost_parts_are_missing_until_a_repeat(reassembler, seed):
    rng = random.Random(seed)
    content = rng.randbytes(595)
    packets = packets_of(content, 10)
    lost = set(rng.sample(range(60), rng.randint(1, 59)))
    assert feed(reassembler, (p for i, p in enumerate(packets) if i not in lost)) is None
    assert [index for gap in reassembler.fullest.missing() for index in gap] == sorted(lost)
    assert feed(reassembler, packets) == content


def test_a_wrong_part_fails_the_hash_and_a_repeat_mends_it(reassembler):
    packets = packets_of(b"abcdef", 2)
    assert feed(reassembler, [packets[0], packets[1][:-1] + b"X", packets[2]]) is None
    assert reassembler.hash_failures == 1
    assert feed(reassembler, packets) == b"abcdef"


def test_other_transfers_neither_mix_in_nor_push_out(reassembler):
    wanted = packets_of(b"abcdefgh", 2)
    others = [packets_of(bytes([n]) * 8, 2)[2] for n in range(3 * MAX_TRANSFERS)]
    assert feed(reassembler, [*wanted[:2], *others, b"", b"RF", *wanted[2:]]) == b"abcdefgh"


@pytest.mark.parametrize(
    ("file_bytes", "part_bytes", "index", "size"),
    [(9, 0, 0, 0), (9, 3, 3, 0), (9, 3, 0, 2), (8, 3, 2, 3), (2**63, 99, 0, 99), (2**35, 1, 0, 1)],
)
def test_a_packet_that_contradicts_itself_is_no_part(file_bytes, part_bytes, index, size):
    packet = Transfer(file_bytes, part_bytes, bytes(16)).packet(index, bytes(size))
    assert parse_part(packet) is None


def test_another_version_is_named(reassembler):
    assert feed(reassembler, [b"RF\x02" + bytes(50)]) is None
    assert "format 2" in reassembler.version_note


def test_a_claimed_size_costs_neither_memory_nor_disk(reassembler):
    claim = Transfer(MAX_FILE_BYTES, 16, bytes(16))
    tracemalloc.start()
    reassembler.add(claim.packet(claim.parts - 1, bytes(16)))
    missing = reassembler.fullest.missing()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert missing == [range(2**32 - 1)]
    assert peak < 100_000
    assert reassembler.fullest._spool.seek(0, 2) == 16


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge", "w+b") as file:
        file.truncate(MAX_FILE_BYTES + 1)
        with pytest.raises(ValueError, match=f"allowed: up to {MAX_FILE_BYTES}"):
            describe_file(file, 1500)


@pytest.mark.parametrize("changed", [b"abcdeX", b"abc"])
def test_a_file_that_changes_while_it_is_sent_is_an_error(changed):
    transfer = describe_file(io.BytesIO(b"abcdef"), HEADER.size + 2)
    with pytest.raises(OSError, match="changed"):
        list(file_packets(io.BytesIO(changed), transfer))
