# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's examples compile with grcc and run, on the virtual USRP if they need one."""

import json
import os
import signal
import socket
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape.modem.two_way.station import Station
from radio_commands import (
    PARTS,
    PATIENCE,
    VIRTUAL,
    ended,
    environment,
    process_of,
    samples_of,
    wait_until,
    without_network,
)

pytestmark = [
    pytest.mark.usefixtures("virtual_radio", "offscreen"),
    pytest.mark.unsanitized,
    pytest.mark.xdist_group("radio_examples"),
]

ROOT = Path(__file__).parents[2]
WITH_USRP = ["usrp_transmitter", "usrp_receiver", "ip_over_link", "ip_over_two_way_link"]
OTHERS = ["modem_loopback", "paper_over_usrps"]
DEVICE = VIRTUAL["uhd"].removeprefix("uhd:") + ",air=air.cf32,report=report.json"

SHOWN = """
def until_shown(counter, count):
    until(lambda: int(getattr(example, f"_{counter}_count_label").text()) >= count)
"""


@pytest.fixture
def offscreen(monkeypatch, tmp_path):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("radio_examples")
    sources = [ROOT / f"examples/{name}.grc" for name in [*WITH_USRP, *OTHERS]]
    settings = environment() | {"GRC_BLOCKS_PATH": str(ROOT / "grc")}
    subprocess.run(["grcc", "-o", folder, *sources], env=settings, check=True, timeout=PATIENCE)
    return folder


def script(scripts, name, *options):
    return [sys.executable, scripts / f"{name}.py", "--device", DEVICE, *options]


def run_window(scripts, name, parameters, lines):
    driver = [*without_network(), sys.executable, ROOT / "tests/blocks/window_driver.py"]
    command = [*driver, scripts / f"{name}.py", json.dumps(parameters), SHOWN + lines]
    with process_of(command) as process:
        ended(process, 0)


def packets_on_air():
    if not os.path.exists("air.cf32"):
        return []
    return [packet.data for packet in rs.BurstReceiver().receive(samples_of("air.cf32"))]


@pytest.mark.parametrize("name", WITH_USRP)
def test_no_frequency_no_radio(scripts, name):
    with process_of([*without_network(), *script(scripts, name)]) as process:
        assert "frequency: there is no default" in ended(process, 1)
    assert not os.path.exists("air.cf32")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("usrp_transmitter", "--frequency=915", "0.000915 MHz; this radio allows 70 to 6000 MHz"),
        ("usrp_receiver", "--frequency=915", "allows 70 to 6000 MHz"),
        ("ip_over_link", "--tx-frequency=905 --rx-frequency=925M", "0.000905 MHz"),
        ("ip_over_link", "--tx-frequency=905M --rx-frequency=925", "0.000925 MHz"),
        ("usrp_transmitter", f"--frequency=915M --device={DEVICE},lock_after=1e9", "no lock"),
        ("usrp_transmitter", f"--frequency=915M --device={DEVICE},clock=1e8", "3846154 S/s"),
    ],
)
def test_a_usrp_that_is_not_tuned_stops_the_flowgraph(scripts, name, options, cause):
    network = with_interface() if name.startswith("ip_") else without_network()
    with process_of([*network, *script(scripts, name, *options.split())]) as process:
        assert cause in ended(process, 1).splitlines()[-1]
    assert not os.path.exists("air.cf32")


def test_the_transmitter_sends_bursts_through_a_slow_amplifier(scripts):
    options = ["--frequency=915M", f"--device={DEVICE},ramp=400e-6"]
    command = script(scripts, "usrp_transmitter", *options)
    with process_of([*without_network(), *command]) as process:
        wait_until(process, lambda: len(packets_on_air()) >= 3)
        process.send_signal(signal.SIGINT)
        ended(process, 0)
    assert {len(packet) for packet in packets_on_air()} == {640}


def test_the_receiver_shows_its_packets(scripts, sent):
    os.symlink(sent / "air.cf32", "air.cf32")
    parameters = {"device": DEVICE, "frequency": 915e6}
    run_window(scripts, "usrp_receiver", parameters, f"until_shown('packets', {PARTS})")


def test_the_papers_chain_runs_between_two_usrps(scripts):
    """One run fills the air. The next hears that, through a radio's faults."""
    lines = """
import os
until(lambda: os.path.getsize("air.cf32") > 2e6)
until(lambda: example.error_counter.counts().frames >= {frames})
assert example.error_counter.counts().bit_errors == 0, example.error_counter.counts()
"""
    Path("heard.cf32").touch()
    receiver = VIRTUAL["uhd"].removeprefix("uhd:") + ",air=heard.cf32"
    parameters = {"tx_device": DEVICE + ",paced=1", "rx_device": receiver, "frequency": 915e6}
    run_window(scripts, "paper_over_usrps", parameters, lines.format(frames=0))
    radio = rs.Impairments(
        3.84e6, delay_samples=777.3, carrier_offset_hz=20e3, clock_offset_ppm=20, level_db=-30
    )
    air = samples_of("air.cf32")
    end = 240_000 + np.argmax(air[240_000:] == 0)  # between bursts: a cut frame would have errors
    radio.apply(np.r_[air[:end], np.zeros(2000)]).tofile("heard.cf32")
    run_window(scripts, "paper_over_usrps", parameters, lines.format(frames=100))


def test_the_loopback_follows_its_sliders(scripts):
    lines = """
until_shown("packets", 5)
for name in "doppler_hz delay_samples carrier_offset_khz clock_offset_ppm".split():
    getattr(example, f"set_{name}")(3)
for name in "dc iq_gain_db iq_phase_deg level_db".split():
    getattr(example, f"set_{name}")(0)
until_shown("packets", example.packets_count + 15)
example.set_snr_db(0)
until_shown("crc_failures", example.crc_failures_count + 5)
"""
    run_window(scripts, "modem_loopback", {}, lines)


def checksummed(data, at):
    total = sum(struct.unpack(f">{len(data) // 2}H", data)) % 0xFFFF
    return data[:at] + struct.pack(">H", 0xFFFF - total) + data[at + 2 :]


def with_interface():
    """A command prefix for a network of its own, in which ring0 exists."""
    set_up = "ip tuntap add ring0 mode tun && ip address add 10.7.0.1/24 dev ring0"
    set_up += ' && ip link set ring0 up && exec "$@"'
    own_network = [*without_network(), "sh", "-c", set_up, "sh"]
    if not without_network() or subprocess.run([*own_network, "true"]).returncode:
        pytest.skip("needs a network namespace with a TUN device")
    return own_network


def test_a_ping_from_the_air_is_answered_on_the_air(scripts):
    addresses = socket.inet_aton("10.7.0.2") + socket.inet_aton("10.7.0.1")
    header = checksummed(bytes.fromhex("4500 0024 0000 0000 4001 0000") + addresses, 10)
    ping = header + checksummed(bytes.fromhex("0800 0000 0001 0001") + b"over air", 2)
    rs.BurstTransmitter().transmit(ping).tofile("ping.cf32")
    device = f"--device={DEVICE},rx_air=ping.cf32,ramp=400e-6"
    tuning = ["--tx-frequency=905M", "--rx-frequency=925M", device]
    with process_of([*with_interface(), *script(scripts, "ip_over_link", *tuning)]) as process:
        reply = checksummed(bytes.fromhex("0000 0000 0001 0001") + b"over air", 2)
        wait_until(process, lambda: any(packet[20:] == reply for packet in packets_on_air()))


def test_the_two_way_station_answers_a_peers_call(scripts):
    peer = Station()
    call = peer.protocol.next_burst(0)
    peer.modulate(call, True).tofile("call.cf32")
    tuning = ["--tx-frequency=905M", "--rx-frequency=925M", f"--device={DEVICE},rx_air=call.cf32"]

    def is_answered():
        air = samples_of("air.cf32") if Path("air.cf32").exists() else np.zeros(0, np.complex64)
        for burst in Station().demodulate(np.pad(air, (0, 9000))):
            peer.protocol.take_burst(burst, 0)
        return peer.protocol.is_connected

    with process_of(
        [*with_interface(), *script(scripts, "ip_over_two_way_link", *tuning)]
    ) as process:
        wait_until(process, is_answered)
