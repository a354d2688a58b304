# SPDX-License-Identifier: GPL-3.0-or-later
"""`tx` and `rx` with a return endpoint, and `tunnel`, through a fading channel each way."""

import contextlib
import json
import os
import random
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ringshape.modem.two_way.station import Station
from gnuradio.ringshape.modem.two_way.wire import parse_status
from radio_commands import (
    PATIENCE,
    TUNED,
    VIRTUAL,
    command_line,
    ended,
    only_error,
    process_of,
    report,
    ringshape,
    samples_of,
    started,
    wait_until,
    without_network,
)

pytestmark = pytest.mark.unsanitized

CONTENT = random.Random(2).randbytes(300_000)
RADIO = VIRTUAL["uhd"]
TX = ["tx", "file", "--to=zmq:ipc://a-out", "--from=zmq:ipc://a-in"]
RX = ["rx", "--from=zmq:ipc://b-in", "--to=zmq:ipc://b-out"]


@pytest.fixture
def air():
    Path("file").write_bytes(CONTENT)
    relay = [sys.executable, Path(__file__).with_name("fading_relay.py")]
    with (
        process_of([*relay, "ipc://a-out", "ipc://b-in", "18", "0"]),
        process_of([*relay, "ipc://b-out", "ipc://a-in", "18", "1"]),
    ):
        yield


def line_with(process, words):
    while words not in (line := process.stderr.readline().decode()):
        assert line
    return line


@pytest.mark.usefixtures("air")
def test_tx_succeeds_when_the_file_is_written():
    with started(*TX, "--link=auto") as tx, started(*RX, "--out=got", "--json") as rx:
        assert "the receiver has all 300000 bytes" in ended(tx, 0)
        assert Path("got").read_bytes() == CONTENT
        assert "wrote got" in ended(rx, 0)


@pytest.mark.usefixtures("air")
def test_a_receiver_that_restarts_gets_the_whole_file():
    with started(*TX, "--link=coded-1.5", "--packet-bytes=1000") as tx:
        with started(*RX, "--out=got") as first:
            line_with(tx, "connected")
            line_with(first, "connected")
        assert not Path("got").exists()
        with started(*RX, "--out=got") as second:
            ended(tx, 0)
            ended(second, 0)
    assert Path("got").read_bytes() == CONTENT


@pytest.mark.usefixtures("air")
def test_tx_fails_if_the_receiver_cannot_write():
    with started(*TX, "--timeout=3") as tx, started(*RX, "--out=/dev/full") as rx:
        assert "No space left" in ended(rx, 1)
        assert "the file has not arrived" in ended(tx, 1)


def test_two_named_pipes_make_a_way_there_and_back():
    Path("file").write_bytes(CONTENT)
    for name in ("forth.cf32", "back.cf32"):
        os.mkfifo(name)
    with started("rx", "--from=forth.cf32", "--to=back.cf32", "--out=got") as rx:
        ringshape("tx", "file", "--to=forth.cf32", "--from=back.cf32")
        ended(rx, 0)
    assert Path("got").read_bytes() == CONTENT


@pytest.mark.usefixtures("virtual_radio")
@pytest.mark.parametrize("driver", VIRTUAL)
def test_on_one_radio_it_calls_for_a_peer_and_gives_up(driver):
    Path("file").write_bytes(b"x")
    Path("silence.cf32").touch()
    radio = f"{VIRTUAL[driver]},air=air.cf32,rx_air=silence.cf32,report=report.json,ramp=400e-6"
    both = ["--to", radio, TUNED, "--from", radio, "--return-frequency=925M"]
    done = ringshape("tx", "file", *both, "--timeout=0.7", status=1)
    assert "no receiver answered for 0.7 s" in done.stderr
    assert len(report()["bursts"]) > 1
    heard = Station().demodulate(np.pad(samples_of("air.cf32"), (0, 9000)))
    assert parse_status(heard[0].frames[0]).peer == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("tx file --to=a.cf32 --link=auto", "--link auto needs both"),
        ("tx file --to=a.cf32 --from=zmq:ipc://b", "a.cf32 cannot answer"),
        ("tx file --to=zmq:ipc://b --from=zmq:ipc://b", "each needs its own address"),
        ("tx file --to=zmq:ipc://a --from=zmq:ipc://b --repeat", "not with"),
        ("tx file --to=a.cf32 --return-gain=3", "--return-gain needs both"),
        (f"tx file --to=zmq:ipc://a --from {RADIO}", "needs --return-frequency"),
        (
            f"tx file --to {RADIO} {TUNED} --from {RADIO} --return-frequency=916M",
            "1 MHz apart",
        ),
        ("rx --from=zmq:ipc://a --to=zmq:ipc://b", "give --out"),
        ("tunnel --to=zmq:ipc://a --from=zmq:ipc://b --address=10.7.0.1", "with its network"),
        ("tunnel --to=zmq:ipc://a --from=zmq:ipc://b --interface=a/b", "--interface is 'a/b'"),
    ],
)
@pytest.mark.usefixtures("virtual_radio")
def test_wrong_calls_are_named(arguments, words):
    Path("file").write_bytes(b"x")
    assert words in only_error(ringshape(*arguments.split(), status=2).stderr)


@contextlib.contextmanager
def tunnel(side, address):
    ends = f"--to=zmq:ipc://{side}-out", f"--from=zmq:ipc://{side}-in"
    with process_of(
        [*without_network(), *command_line("tunnel", *ends, "--address", address)]
    ) as process:
        yield process


def beside(process, *command):
    """In the process's network."""
    return [
        "nsenter",
        f"--target={process.pid}",
        "--user",
        "--net",
        "--preserve-credentials",
        *command,
    ]


@pytest.mark.usefixtures("air")
def test_ping_and_tcp_cross_a_tunnel():
    if (
        not without_network()
        or subprocess.run([*without_network(), "ip", "tuntap", "add", "mode", "tun"]).returncode
    ):
        pytest.skip("needs a network namespace with a TUN device")
    with tunnel("a", "10.7.0.1/24") as first, tunnel("b", "10.7.0.2/24") as second:
        line_with(first, "connected")
        line_with(second, "connected")
        run = {"capture_output": True, "text": True, "timeout": PATIENCE, "check": True}
        ping = beside(first, "ping", "-c5", "-i0.2", "-s1400", "-W20", "10.7.0.2")
        assert " 5 received" in subprocess.run(ping, **run).stdout
        with process_of(beside(second, "iperf3", "--server", "--one-off", "--json")) as server:
            listening = beside(second, "ss", "-Hltn")
            wait_until(server, lambda: subprocess.run(listening, **run).stdout)
            subprocess.run(
                beside(first, "iperf3", "--client=10.7.0.2", "--bytes=1M", "--window=128K"), **run
            )
            result = json.loads(server.communicate(timeout=PATIENCE)[0])
        assert result["end"]["sum_received"]["bytes"] > 700_000
        assert re.search(
            r"Mbit/s on step-\S+ at [\d.]+ dB.* frames sent again", line_with(first, "on step")
        )
        first.send_signal(signal.SIGINT)
        assert "packets out" in ended(first, 0)
