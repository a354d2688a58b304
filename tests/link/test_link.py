# SPDX-License-Identifier: GPL-3.0-or-later
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import ringshape as rs
from link_helpers import PAPER_PRESETS, gaussian, random_bits

RECEIVERS = ["paper", "aided", "iterative"]


def noisy(link, frames, snr_db=10):
    bits = random_bits(link, frames)
    return bits, rs.Channel(link, snr_db=snr_db, seed=5).apply(link.transmit(bits))


def test_sizes_of_the_papers_presets():
    links = map(rs.Link.preset, PAPER_PRESETS)
    assert {n.name: (n.message_bits, n.coded_bits, n.payload_bits) for n in links} == {
        "qpsk-r12": (864, 1728, 864),
        "qpsk-r58": (1080, 1728, 1080),
        "qpsk-r34": (1296, 1728, 1296),
        "qam16-r38": (1296, 3456, 1296),
        "qam16-r58": (2160, 3456, 2160),
        "rings-qpsk-15": (855, 1710, 1083),
        "rings-qpsk-23": (851, 1702, 1258),
        "rings-qam16-23": (1702, 3404, 2109),
    }


@pytest.mark.parametrize("name", rs.Link.presets())
def test_preset_has_unit_mean_energy_and_round_trips_with_every_receiver(name):
    link = rs.Link.preset(name)
    bits = random_bits(link, 100)
    bits[0], bits[1] = 0, 1
    samples = link.transmit(bits)
    assert (samples.dtype, samples.shape) == (np.complex64, (100, 1920))
    assert np.mean(abs(link.demodulate(samples[2:])) ** 2) == pytest.approx(1, abs=0.008)
    for receiver in RECEIVERS:
        result = link.replace(receiver=receiver).receive(samples[:4])
        np.testing.assert_array_equal(result.bits, bits[:4])
        assert result.ok.all()


@pytest.mark.parametrize("name", [n for n in rs.Link.presets() if n not in PAPER_PRESETS])
def test_packet_presets_carry_what_their_name_says_and_check_all_of_it(name):
    link = rs.Link.preset(name)
    assert link.payload_bits == link.checked_bits == 864 * float(name.split("-")[1])
    assert (link.settings["receiver"], link.settings["crc"]) == ("iterative", "crc16")
    zeros = link.transmit(np.zeros(link.payload_bits))
    assert np.mean(abs(link.demodulate(zeros)) ** 2) == pytest.approx(1, abs=0.1)
    assert abs(zeros).max() < 4


@pytest.mark.parametrize("name", ["rings-qam16-23", "qpsk-r12", "coded-1.5", "coded-4.5"])
def test_the_widest_grid_crosses_a_fading_channel(name):
    link = rs.Link.preset(name, resource_blocks=273)
    bits = random_bits(link, 1)
    result = link.receive(rs.Channel(link, snr_db=35, doppler_hz=300).apply(link.transmit(bits)))
    assert result.ok.all()
    np.testing.assert_array_equal(result.bits[:, : link.checked_bits], bits[:, : link.checked_bits])


def random_settings(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    length = int(rng.integers(1, 129))
    return {
        "resource_blocks": pick(1, 2, 3, 6, 8, 9, 10, 15, 24),
        "subcarrier_spacing": pick(15e3, 30e3, 60e3),
        "pilots": pick("kronecker", "type2"),
        "additional_positions": pick(0, 1, 2, 3),
        "cdm_groups": pick(1, 2, 3),
        "pilot_boost_db": rng.uniform(-10, 10),
        "n_id": rng.integers(65536),
        "qam": pick(4, 16, 64, 256),
        "rings": pick("none", "pinwheel", "rectangle", "coded", "coded"),
        "word_length": length,
        "word_weight": int(rng.integers(1, length + 2)),
        "shaped_share": pick(1, rng.random()),
        "power": pick("equal", "equal", "inner"),
        "code_rate": rng.uniform(0.01, 0.96),
        "crc": pick("none", "crc16", "crc24a"),
        "base_graph": pick(0, 0, 1, 2),
        "scramble": pick(False, True),
        "receiver": pick(*RECEIVERS),
        "demapper": pick("exact", "max-log"),
    }


def test_a_random_link_is_refused_or_round_trips():
    rng = np.random.default_rng(6)
    valid = 0
    for _ in range(400):
        settings = random_settings(rng)
        try:
            link = rs.Link(**settings)
        except ValueError as error:
            assert "allowed" in str(error)
            continue
        valid += 1
        bits = random_bits(link, 2)
        result = link.receive(link.transmit(bits) * gaussian(rng, 1))
        assert result.ok.all() and (result.bits == bits).all(), settings
    assert valid > 120


@pytest.mark.parametrize("name", ["qam16-r38", "rings-qpsk-23", "coded-1.5"])
@pytest.mark.parametrize("receiver", ["paper", "aided"])
def test_the_stages_in_a_row_are_the_link(name, receiver):
    link = rs.Link.preset(name, receiver=receiver)
    bits, samples = noisy(link, 40)
    plain, shaping = link.split(bits)
    rings = link.encode_shaping(shaping)
    sent = link.modulate(link.map(link.encode_ldpc(plain, rings), rings))
    np.testing.assert_array_equal(sent, link.transmit(bits))
    grid = link.demodulate(samples)
    symbols, noise = link.equalise(grid, *link.estimate(grid)[:2])
    message = link.decode_ldpc(link.demap(symbols, noise))
    payload = link.join(message.bits, link.decode_shaping(symbols, noise, message.bits))
    np.testing.assert_array_equal(payload, link.receive(samples).bits)
    np.testing.assert_array_equal(message.ok, link.receive_grid(grid).ok)


@pytest.mark.parametrize("name", ["qpsk-r34", "rings-qpsk-23", "coded-1.5"])
@pytest.mark.parametrize("receiver", RECEIVERS)
class TestReceiver:
    def test_any_level_gives_the_same_result(self, name, receiver):
        link = rs.Link.preset(name, receiver=receiver)
        _, samples = noisy(link, 30, 8)
        expected = link.receive(samples)
        assert 0 < expected.ok.sum() < 30
        for level in (2.0**-90, 2.0**90):
            for ours, theirs in zip(link.receive(samples * level), expected, strict=True):
                np.testing.assert_array_equal(ours, theirs)

    def test_a_frame_without_a_signal_fails_alone(self, name, receiver):
        link = rs.Link.preset(name, receiver=receiver)
        _, samples = noisy(link, 15, 25)
        expected = link.receive(samples)
        for frame, value in zip(range(1, 10, 2), [0, np.nan, np.inf, 3e38, 1], strict=True):
            samples[frame] = value
        samples[11, 700] = np.nan
        samples[13] = gaussian(np.random.default_rng(0), 1920)
        result = link.receive(samples)
        assert result.ok.tolist() == [True, False] * 7 + [True]
        np.testing.assert_array_equal(result.bits[::2], expected.bits[::2])

    def test_threads_and_batches_change_nothing(self, name, receiver):
        link = rs.Link.preset(name, receiver=receiver)
        _, samples = noisy(link, 70)
        with ThreadPoolExecutor(4) as pool:
            pieces = list(pool.map(link.receive, np.split(samples, [1, 2, 9, 45, 60])))
        whole = link.receive(samples)
        np.testing.assert_array_equal(np.concatenate([p.bits for p in pieces]), whole.bits)


def test_arrays_of_any_kind_and_shape():
    link = rs.Link.preset("rings-qpsk-15")
    bits = random_bits(link, 6)
    samples = link.transmit(bits)
    for form in (bits.tolist(), bits.astype(bool), bits.astype(float), np.asfortranarray(bits)):
        np.testing.assert_array_equal(link.transmit(form), samples)
    assert link.receive(samples.reshape(2, 3, -1).astype(complex)).ok.shape == (2, 3)
    assert link.receive(samples[0]).bits.shape == (link.payload_bits,)
    assert link.receive(link.transmit(bits[:0])).bits.shape == (0, link.payload_bits)


def test_settings_rebuild_the_link():
    link = rs.Link(
        "mine", rings="custom", inner_points=[1, -1], outer_points=[3j, -3j], profile="tdl-d"
    )
    bits = random_bits(link, 1)
    for twin in (
        pickle.loads(pickle.dumps(link)),
        rs.Link(**json.loads(json.dumps(link.settings))),
    ):
        assert twin.settings == link.settings
        np.testing.assert_array_equal(twin.transmit(bits), link.transmit(bits))
    assert rs.Link.preset("coded-1.5", payload_bits=1400).payload_bits == 1400


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"resource_blocks": 274}, "274; allowed: 1 to 273"),
        ({"resource_blocks": 2.5}, "2.5; allowed: a whole number"),
        ({"resource_blocks": 10**30}, "resource_blocks is 1000"),
        ({"resource_block": 5}, "did you mean 'resource_blocks'"),
        ({"subcarrier_spacing": 30}, "30; allowed: 15000, 30000, 60000"),
        ({"qam": 8}, "8; allowed: 4, 16, 64, 256"),
        ({"qam": None}, "qam is None"),
        ({"receiver": "best"}, "best; allowed: paper, aided, iterative"),
        ({"code_rate": np.nan}, "nan; allowed"),
        ({"code_rate": 0.5, "payload_bits": 9}, "allowed: one of"),
        ({"payload_bits": 1728}, "1728 bits; allowed .*: 8 to 1641"),
        ({"rings": "rectangle", "qam": 16}, "16; allowed with rectangle rings: 4"),
        ({"rings": "coded"}, "4; allowed: 16, 64, 256"),
        ({"rings": "coded", "qam": 16, "payload_bits": 900}, "punctures"),
        ({"rings": "custom", "inner_points": [1, -1], "outer_points": [1, 3]}, "too close"),
        ({"rings": "custom", "inner_points": [1, -1], "outer_points": [3]}, "1; allowed: 2"),
        ({"inner_points": [1, -1]}, "rings is none"),
        ({"scramble": "no"}, "'no'; allowed: true or false"),
        ({"profile": {"delay_ns": [0]}}, "did you mean 'delays_ns'"),
    ],
)
def test_impossible_settings(settings, message):
    with pytest.raises(ValueError, match=message):
        rs.Link(**settings)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda link: link.preset("qpsk-34"), "did you mean 'qpsk-r34'"),
        (lambda link: link.transmit(np.zeros((2, 863))), r"\(2, 863\); allowed: \[..., 864\]"),
        (lambda link: link.transmit(np.full(864, 256)), "holds 256 .* allowed: 0 or 1"),
        (lambda link: link.transmit(np.full(864, 0.5)), "holds 0.5"),
        (lambda link: link.transmit(["1"] * 864), "type <U1"),
        (lambda link: link.receive(np.zeros(1921)), r"allowed: \[..., 1920\]"),
        (lambda link: link.demap(np.zeros(864), -1), "holds -1"),
        (lambda link: link.demap(np.zeros((2, 864)), np.ones((3, 864))), r"\(3, 864\)"),
    ],
)
def test_bad_arrays(call, message):
    with pytest.raises(ValueError, match=message):
        call(rs.Link())
