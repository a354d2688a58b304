# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem in fast channels, and with each waveform."""

import pytest
from gnuradio import ringshape as rs
from modem_helpers import WORST_RADIO, delivered, impaired, random_packets, stream_of, with_noise


@pytest.mark.parametrize(
    ("name", "doppler_hz", "snr_db"),
    [
        ("fast-1.5", 4000, 16),
        ("otfs-1.5", 4000, 16),
        ("fast-4.5", 2000, 28),
        ("fast-1.5", 5500, 20),
        ("otfs-1.5", 7000, 20),
    ],
)
def test_packets_cross_a_fast_channel_between_the_worst_radios(name, doppler_hz, snr_db):
    packets = random_packets([1500] * 12)
    stream = with_noise(stream_of(packets, name), snr_db, profile="veh-a", doppler_hz=doppler_hz)
    assert delivered(impaired(stream, **WORST_RADIO)) == packets


@pytest.mark.parametrize("waveform", ["dft-s-ofdm", "otfs"])
@pytest.mark.parametrize(
    ("name", "spacing"), [("rings-qpsk-23", 30e3), ("coded-4.5", 30e3), ("fast-1.5", 120e3)]
)
def test_each_waveform_crosses_the_modem(waveform, name, spacing):
    link = rs.Link.preset(
        name, waveform=waveform, subcarrier_spacing=spacing, receiver="iterative"
    ).replace("own")
    packets = random_packets([1500] * 3)
    stream = impaired(with_noise(stream_of(packets, link), 25, link), link, **WORST_RADIO)
    assert delivered(stream, link) == packets
