# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitter sends, and which links the two ends agree on."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape.modem.links import PRESET_IDS
from modem_helpers import DEFAULT, RMS, bursts_of, delivered, random_packets, received, stream_of
from oracles import burst as oracle
from oracles.frame import Frame


@pytest.mark.parametrize("blocks", [1, 3, 6, 11, 25])
def test_bursts_are_as_documented(blocks):
    link = rs.Link.preset("qpsk-r12", resource_blocks=blocks)
    packets = random_packets([0, 1, 300])
    transmitter = rs.BurstTransmitter(link, channel_filter=False)
    for sequence, packet in enumerate(packets):
        sent = transmitter.transmit(packet)
        expected = RMS * oracle.burst(link, 1, packet, sequence)
        np.testing.assert_allclose(sent, expected, atol=1e-5)


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("name", "blocks"),
    [
        *((name, 6) for name in rs.Link.presets()),
        ("coded-1.5", 30),
        ("coded-4.5", 27),
        ("ccdm-2.5", 29),
    ],
)
def test_frames_are_as_documented(name, blocks):
    link = rs.Link.preset(name, resource_blocks=blocks)
    bits = np.random.default_rng(blocks).integers(0, 2, link.payload_bits)
    np.testing.assert_allclose(link.transmit(bits), Frame(link.settings).transmit(bits), atol=2e-5)


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", ["qpsk-r12", "coded-2.5"])
def test_the_extended_prefix_is_as_documented_and_outlasts_an_echo(name):
    link = rs.Link.preset(name, extended_prefix=True, receiver="iterative")
    bits = np.random.default_rng(0).integers(0, 2, link.payload_bits)
    sent = link.transmit(bits)
    np.testing.assert_allclose(sent, Frame(link.settings).transmit(bits), atol=2e-5)
    heard = rs.Channel(link, "veh-a", 40, 100).apply(sent + 0.5 * np.roll(sent, 9))
    assert np.array_equal(link.receive(heard).bits, bits)
    assert link.receive(heard).snr_db > 25


def test_the_documented_table_pins_an_id_for_every_preset(request):
    page = (request.config.rootpath / "docs" / "burst-format.md").read_text()
    assert set(PRESET_IDS) == set(rs.Link.presets())
    assert len(set(PRESET_IDS.values())) == len(PRESET_IDS)
    assert [name for name, id in PRESET_IDS.items() if f"| {id} | `{name}` |" not in page] == []


def test_the_overhead_is_as_documented():
    one_frame, two_frames = bursts_of([bytes(158), bytes(159)])
    assert (len(one_frame), len(two_frames)) == (1252 + 1920, 1252 + 2 * 1920)


@pytest.mark.parametrize("name", rs.Link.presets())
def test_zeros_look_like_any_packet_and_stay_under_full_scale(name):
    transmitter = rs.BurstTransmitter(name)
    frames = transmitter.transmit(bytes(8000))[1188:-64]
    assert np.sqrt(np.mean(abs(frames) ** 2)) == pytest.approx(RMS, rel=0.03)
    assert abs(frames).max() < 0.99
    assert transmitter.clipped_samples <= 1


def test_clipping_is_limited_and_counted():
    packet = random_packets([2000])[0]
    transmitter = rs.BurstTransmitter(backoff_db=4)
    loud = transmitter.transmit(packet)
    unclipped = rs.BurstTransmitter(backoff_db=24).transmit(packet) * 10
    assert abs(loud).max() == pytest.approx(0.98)
    assert transmitter.clipped_samples == np.sum(abs(unclipped) > 0.98) > 1000
    assert delivered(loud) == [packet]


@pytest.mark.parametrize(("link_id", "version"), [(10, 2), (127, 1), (128, 1)])
def test_an_unknown_version_or_link_is_counted_and_skipped(link_id, version):
    strange = oracle.burst(DEFAULT, link_id, b"strange", 0, version)
    packets, counters = received(np.append(strange, oracle.burst(DEFAULT, 10, b"known", 1)))
    assert [packet.data for packet in packets] == [b"known"]
    assert (counters["bursts"], counters["unknown_links"]) == (2, 1)


def test_a_header_that_promises_too_much_does_not_hide_the_next_bursts():
    liar = RMS * oracle.opening(DEFAULT, oracle.header_bytes(10, 65535, 0))
    sent = random_packets([10, 400, 0])
    packets, counters = received(np.append(liar, stream_of(sent)))
    assert [packet.data for packet in packets] == sent
    assert counters["truncated"] == 1


def test_data_beside_the_silence_between_bursts_is_not_counted_as_a_preamble():
    """This pair is one in 70,000: the silence lowers the floor under a chance correlation peak."""
    link = rs.Link.preset("qpsk-r12")
    pair = [oracle.burst(link, 1, (79754 + i).to_bytes(4, "big"), 14218 + i) for i in range(2)]
    counters = received(RMS * np.concatenate(pair))[1]
    assert (counters["bursts"], counters["packets"]) == (2, 2)


def test_frames_do_not_pass_under_the_header_of_another_burst():
    samples = oracle.burst(DEFAULT, 10, b"payload", 0)
    opening = oracle.opening(DEFAULT, oracle.header_bytes(10, 6, 0)) / 0.75
    samples[: len(opening)] = opening
    assert [packet.crc_ok for packet in received(samples)[0]] == [False]


@pytest.mark.parametrize(
    ("sequences", "missed"),
    [([5, 6, 9], 2), ([65534, 65535, 0, 1], 0), ([65533, 1], 3), ([900, 0, 1], 0), ([40000, 0], 0)],
)
def test_missed_packets_are_counted_across_the_wrap_but_not_across_a_restart(sequences, missed):
    opening = [oracle.opening(DEFAULT, oracle.header_bytes(10, 0, number)) for number in sequences]
    assert received(np.concatenate(opening))[1]["missed"] == missed


def test_custom_links_are_given_to_both_ends_and_presets_are_known_anyway():
    first = rs.Link("slow", qam=4, code_rate=0.3)
    second = rs.Link.preset("coded-1.5", n_id=7).replace(name="other cell")
    transmitter = rs.BurstTransmitter([first, second])
    names = [None, "other cell", "qpsk-r34"]
    stream = np.concatenate([transmitter.transmit(b"x", name) for name in names])
    packets, _ = received(stream, [first, second])
    assert [(p.link, p.crc_ok) for p in packets] == [(name or "slow", True) for name in names]
    packets, counters = received(stream)
    assert ([p.link for p in packets], counters["unknown_links"]) == (["qpsk-r34"], 2)


def test_a_preset_is_known_by_what_it_sends_not_by_its_name():
    renamed = rs.Link.preset("qam16-r58", receiver="aided").replace(name="mine")
    assert [p.link for p in received(stream_of([b"x"], renamed))[0]] == ["qam16-r58"]
    changed = rs.Link.preset("coded-1.5", n_id=1)
    assert received(stream_of([b"x"], changed))[1]["unknown_links"] == 1


@pytest.mark.parametrize(
    ("preset", "blocks", "same"),
    [
        ("coded-1.5", 6, {"payload_bits": 1296}),
        ("coded-1.5", 12, {"payload_bits": 2592}),
        ("qpsk-r12", 6, {"word_length": 7, "cdm_groups": 2, "power": "inner"}),
        ("qpsk-r12", 6, {"base_graph": 2}),
    ],
)
def test_other_settings_for_the_same_samples_get_the_presets_id(preset, blocks, same):
    twin = rs.Link.preset(preset, resource_blocks=blocks, **same).replace(name="twin")
    expected = RMS * oracle.burst(twin, PRESET_IDS[preset], b"x", 0)
    np.testing.assert_allclose(
        rs.BurstTransmitter(twin, channel_filter=False).transmit(b"x"), expected, atol=1e-5
    )


def test_such_a_link_and_those_after_it_keep_the_ids_of_release_1_too():
    twin = rs.Link.preset("coded-1.5", payload_bits=1296).replace(name="twin")
    links = [twin, rs.Link("slow", code_rate=0.3)]
    old = [oracle.burst(link, 128 + i, b"x", i) for i, link in enumerate(links)]
    assert [(p.link, p.crc_ok) for p in received(np.concatenate(old), links)[0]] == [
        ("twin", True),
        ("slow", True),
    ]
    transmitter = rs.BurstTransmitter(links, channel_filter=False)
    transmitter.transmit(b"x", "coded-1.5")
    np.testing.assert_allclose(transmitter.transmit(b"x", "slow"), RMS * old[1], atol=1e-5)
    beside_its_preset = rs.BurstTransmitter([twin, "coded-1.5"], channel_filter=False).transmit(
        b"x"
    )
    np.testing.assert_allclose(beside_its_preset, RMS * old[0], atol=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rs.BurstTransmitter().transmit(bytes(65536)), "65536; allowed: 0 to 65535"),
        (lambda: rs.BurstTransmitter().transmit("text"), "type str"),
        (lambda: rs.BurstTransmitter().transmit(np.arange(3)), "type int64"),
        (lambda: rs.BurstTransmitter().transmit(b"", "nope"), "unknown link 'nope'"),
        (lambda: rs.BurstTransmitter(backoff_db=float("nan")), "backoff_db is nan"),
        (lambda: rs.BurstReceiver("coded-15"), "did you mean 'coded-1.5'"),
        (lambda: rs.BurstReceiver([]), "lists 0 links"),
        (lambda: rs.BurstReceiver(None), "link is None"),
        (lambda: rs.BurstReceiver([DEFAULT, rs.Link(resource_blocks=7)]), "links on one grid"),
        (lambda: rs.BurstReceiver([rs.Link(n_id=1), rs.Link(n_id=2)]), "cannot be told apart"),
        (lambda: rs.BurstReceiver().receive(["a"]), "allowed: numbers"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_users_own_link_keeps_its_id_when_a_later_preset_sends_the_same():
    own = rs.Link.preset("plain-4.5", payload_rate=6.5, qam=256)
    assert own.settings == rs.Link.preset("plain-6.5").settings
    sent = rs.BurstTransmitter(own, channel_filter=False).transmit(b"mine")
    np.testing.assert_allclose(sent, RMS * oracle.burst(own, 128, b"mine", 0), atol=1e-5)
