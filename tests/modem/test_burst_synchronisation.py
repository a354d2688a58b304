# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver against what radios and channels do to a burst."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from modem_helpers import (
    DEFAULT,
    RMS,
    WORST_RADIO,
    bursts_of,
    delivered,
    impaired,
    random_packets,
    received,
    stream_of,
    with_noise,
)


@pytest.mark.parametrize("own_receivers", [False, True])
def test_every_preset_is_learnt_from_the_header_through_the_worst_radio(own_receivers):
    names = rs.Link.presets()
    sent = random_packets([700] * len(names))
    transmitter = rs.BurstTransmitter()
    stream = np.concatenate(list(map(transmitter.transmit, sent, names)))
    links = list(map(rs.Link.preset, names)) if own_receivers else "coded-1.5"
    packets, _ = received(impaired(stream, **WORST_RADIO), links)
    assert [(p.link, p.data) for p in packets if p.crc_ok] == list(zip(names, sent, strict=True))


@pytest.mark.parametrize(
    ("blocks", "spacing"),
    [(1, 30e3), (2, 60e3), (4, 15e3), (6, 15e3), (9, 30e3), (18, 60e3), (51, 30e3), (273, 30e3)],
)
def test_other_grids_through_the_worst_radio(blocks, spacing):
    link = rs.Link.preset("plain-1.5", resource_blocks=blocks, subcarrier_spacing=spacing)
    sent = random_packets([link.payload_bits // 5] * 2)
    stream = impaired(with_noise(stream_of(sent, link), 10, link), link, **WORST_RADIO)
    assert delivered(stream, link) == sent


@pytest.mark.parametrize("offset_hz", [0, 7.5e3, 15e3, 30e3, -30e3, 75e3, -170e3])
def test_metadata_tells_the_truth(offset_hz):
    bursts = bursts_of(random_packets([3000, 3000]))
    noisy = with_noise(np.concatenate(bursts), 12)
    radio = {"carrier_offset_hz": offset_hz, "clock_offset_ppm": -40, "delay_samples": 77.2}
    packets, _ = received(impaired(noisy, **radio, level_db=-20))
    assert [(p.sequence, p.crc_ok, p.frames, p.failed_frames) for p in packets] == [
        (0, True, 19, 0),
        (1, True, 19, 0),
    ]
    for packet, start in zip(packets, [77.2, 77.2 + len(bursts[0]) * (1 + 40e-6)], strict=True):
        assert packet.sample == pytest.approx(start, abs=0.7)
        assert packet.time == packet.sample / 3.84e6
        assert packet.carrier_offset_hz == pytest.approx(offset_hz, abs=40)
        assert packet.clock_offset_ppm == pytest.approx(-40, abs=3)
        assert packet.snr_db == pytest.approx(12, abs=0.7)
        assert packet.level_db == pytest.approx(-31.5, abs=0.6)


def test_neighbouring_bursts_may_differ_in_level_dc_and_offset():
    rng = np.random.default_rng(1)
    sent = random_packets([200] * 60)
    pieces = [
        impaired(
            with_noise(burst, 10, seed=index),
            delay_samples=rng.uniform(0, 2),
            carrier_offset_hz=rng.uniform(-75e3, 75e3),
            dc=RMS * np.exp(2j * np.pi * rng.random()),
            level_db=rng.choice([0, -30, -80]),
        )
        for index, burst in enumerate(bursts_of(sent))
    ]
    assert delivered(np.concatenate(pieces)) == sent


@pytest.mark.parametrize("level_db", [-200, -100, 90, 180])
def test_any_level_will_do(level_db):
    sent = random_packets([200] * 3)
    stream = impaired(with_noise(stream_of(sent), 10), **WORST_RADIO | {"level_db": level_db})
    assert delivered(stream) == sent


def test_two_radios_close_in_frequency_are_not_averaged():
    sent = random_packets([100] * 40)
    pieces = [
        impaired(burst, carrier_offset_hz=900 * (index % 2))
        for index, burst in enumerate(bursts_of(sent))
    ]
    packets, _ = received(with_noise(np.concatenate(pieces), 10))
    assert [p.carrier_offset_hz for p in packets] == pytest.approx([0, 900] * 20, abs=90)


@pytest.mark.parametrize("ppm", [-100, 50])
def test_the_longest_packet_outlasts_a_drift_of_many_prefixes(ppm):
    sent = random_packets([65535])
    stream = impaired(with_noise(stream_of(sent), 8), **WORST_RADIO | {"clock_offset_ppm": ppm})
    assert delivered(stream) == sent


@pytest.mark.unsanitized
def test_drift_is_followed_through_fast_fading():
    sent = random_packets([65535, 10000])
    faded = with_noise(stream_of(sent), 25, profile="veh-a", doppler_hz=815)
    packets, _ = received(impaired(faded, **WORST_RADIO))
    assert [packet.failed_frames <= 1 for packet in packets] == [True, True]
    assert packets[0].clock_offset_ppm == pytest.approx(50, abs=15)


@pytest.mark.parametrize("echo", [3, 6, 8])
@pytest.mark.parametrize("first_db", [-3, -10, -16])
def test_the_window_follows_the_first_path_not_the_strongest(first_db, echo):
    link = rs.Link.preset("plain-2.5")
    sent = random_packets([1000] * 3)
    taps = np.zeros(echo + 1, complex)
    taps[[0, echo]] = 1j * 10 ** (first_db / 20), 1
    stream = np.convolve(stream_of(sent, link), taps)
    packets, _ = received(impaired(with_noise(stream, 30), delay_samples=50, carrier_offset_hz=4e4))
    assert [packet.data for packet in packets if packet.crc_ok] == sent
    # Outside the prefix, or outside the estimator's reach, the first path would act as noise.
    assert min(packet.snr_db for packet in packets) > 24
    assert packets[0].sample == pytest.approx(50, abs=1 if echo > 3 else 3)


@pytest.mark.parametrize("offset_hz", [0, 11e3, 30e3])
def test_dc_spares_the_data_on_the_centre_subcarrier(offset_hz):
    link = rs.Link(qam=64, code_rate=0.9, receiver="iterative")
    sent = random_packets([500, 5000], seed=2)
    stream = impaired(stream_of(sent, link), carrier_offset_hz=offset_hz, dc=10 * RMS, level_db=-20)
    packets, _ = received(stream, link)
    assert [packet.data for packet in packets if packet.crc_ok] == sent
    assert min(packet.snr_db for packet in packets) > 40


@pytest.mark.parametrize("offset_hz", [0, 2e3, 41e3])
def test_a_transmitters_carrier_leak_as_strong_as_the_signal(offset_hz):
    sent = random_packets([500] * 10)
    stream = impaired(with_noise(stream_of(sent) + RMS, 10), carrier_offset_hz=offset_hz)
    assert delivered(stream) == sent


@pytest.mark.unsanitized
@pytest.mark.parametrize("echo_gain", [0, 1j])
def test_preamble_and_header_hold_at_0_db(echo_gain):
    stream = stream_of([b""] * 300, rs.Link.preset("qpsk-r12"))
    stream = (stream + echo_gain * np.roll(stream, 3)) / np.hypot(1, abs(echo_gain))
    cheap = rs.Link.preset("qpsk-r12", iterations=1)
    packets, _ = received(impaired(with_noise(stream, 0), **WORST_RADIO), cheap)
    assert len(packets) >= 294


@pytest.mark.unsanitized
def test_fast_fades_cost_no_headers_and_few_packets():
    """Taking a fade's spin for carrier offset loses 1% of headers and 2% of packets at any SNR."""
    lost = unseen = 0
    for seed in range(10):
        faded = with_noise(stream_of([b""] * 150), 16, profile="veh-a", doppler_hz=815, seed=seed)
        packets, counters = received(impaired(faded, **WORST_RADIO))
        unseen += 150 - len(packets)
        lost += 150 - counters["packets"]
    assert unseen <= 1
    assert lost <= 6


@pytest.mark.parametrize("faded", [np.s_[128:384], np.s_[384:640]])
def test_one_chirp_may_be_far_weaker_than_the_other(faded):
    stream = stream_of([b"x"])
    stream[faded] *= 0.28
    assert delivered(with_noise(stream, 20)) == [b"x"]


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("blocks", "spacing", "most_unseen"), [(6, 15e3, 1), (2, 30e3, 1), (1, 30e3, 8)]
)
def test_headers_survive_fades_that_are_short_against_the_preamble(blocks, spacing, most_unseen):
    link = rs.Link(resource_blocks=blocks, subcarrier_spacing=spacing, iterations=1)
    faded = with_noise(stream_of([b""] * 400, link), 16, link, "veh-a", 815)
    assert len(received(faded, link)[0]) >= 400 - most_unseen


@pytest.mark.unsanitized
def test_the_loss_against_the_aligned_link_is_under_half_a_decibel():
    bursts = np.array(bursts_of([b""] * 1000))

    def lost_by_aligned(snr_db):
        frames = with_noise(bursts.ravel(), snr_db).reshape(bursts.shape)[:, 1188:-64]
        return np.sum(~DEFAULT.receive(frames).ok)

    snr_db = next(snr for snr in np.arange(4, 0, -0.25) if lost_by_aligned(snr) > 50)
    stream = impaired(with_noise(bursts.ravel(), snr_db + 0.5), **WORST_RADIO)
    assert 1000 - len(delivered(stream)) < lost_by_aligned(snr_db)


@pytest.mark.parametrize("choice", ["warped-4.5", "ccdm-4.5", "8-PSK"])
def test_shaped_links_and_tables_cross_noise_and_the_worst_radio(choice):
    psk = np.exp(2j * np.pi * np.array([0, 1, 3, 2, 7, 6, 4, 5]) / 8)
    link = rs.Link.preset("plain-2.5", points=psk) if choice == "8-PSK" else rs.Link.preset(choice)
    sent = random_packets([1500] * 10)
    stream = impaired(with_noise(stream_of(sent, link), 14.6, link), link, **WORST_RADIO)
    assert delivered(stream, link) == sent
