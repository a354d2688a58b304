# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape tx`: sends a file, or the test mode's known payloads."""

import contextlib
import itertools
import os
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

import click

from .. import _core
from ..files.overwriting import note_input
from ..modem.bursts import SEQUENCE_PERIOD
from ..radio.dead_blocks import log_to_standard_output
from . import _radio_options as shared

FILE_PACKET_BYTES = 1500
TEST_PACKETS = 1000
PATIENCE_SECONDS = 60


@contextlib.contextmanager
def _seekable(name: str) -> Iterator[BinaryIO]:
    """The hash goes out with the first packet, so a pipe is read to its end first."""
    from ..radio.transfer import MAX_FILE_BYTES

    with contextlib.ExitStack() as stack:
        try:
            file = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
        except OSError as error:
            raise ValueError(f"cannot read {name}: {error.strerror}") from None
        note_input("standard input" if name == "-" else name, file.fileno())
        mode = os.fstat(file.fileno()).st_mode
        if stat.S_ISCHR(mode) and name != os.devnull:
            raise ValueError(f"{name} is a terminal or a device; give a file or a pipe")
        if stat.S_ISREG(mode) and os.fstat(file.fileno()).st_size and file.tell() == 0:
            yield file
        else:
            copy = stack.enter_context(tempfile.TemporaryFile())
            # Once past the limit it will be refused, so an endless pipe is not read on.
            while copy.tell() <= MAX_FILE_BYTES and (block := file.read(2**20)):
                copy.write(block)
            yield copy


def _rounds(count: int) -> Iterable[int]:
    return range(count) if count else itertools.count()


def _file_packets(
    file: BinaryIO, link: Any, packet_bytes: int | None, repeat: int
) -> tuple[Iterator[tuple[bytes, str]], int]:
    from ..radio.known_payloads import frame_filling_bytes
    from ..radio.transfer import describe_file, file_packets

    size = packet_bytes or frame_filling_bytes(link.payload_bits, FILE_PACKET_BYTES)
    transfer = describe_file(file, size)
    packets = ((data, link.name) for _ in _rounds(repeat) for data in file_packets(file, transfer))
    return packets, transfer.parts


def _test_packets(
    links: Sequence[Any], packet_bytes: int | None, rounds: int
) -> Iterator[tuple[bytes, str]]:
    from ..radio.known_payloads import frame_filling_bytes, known_payload

    turns = (link for _ in _rounds(rounds) for link in links)
    for sequence, link in enumerate(turns):
        size = packet_bytes or frame_filling_bytes(link.payload_bits, 0)
        yield known_payload(sequence, size), link.name


def _check_mode(file: str | None, test: bool, links: int, repeat: Any, packets: Any) -> None:
    if test == (file is not None):
        raise ValueError("give either a FILE to send or --test")
    if test and repeat is not None:
        raise ValueError("--repeat is for a file; with --test, give --packets")
    if not test and packets is not None:
        raise ValueError("--packets is for --test; to send a file again, give --repeat")
    if not test and links > 1:
        raise ValueError("a file goes over one --link; several take turns only with --test")


def _check_target(endpoint: Any, endless: bool) -> None:
    from ..files.atomic import check_writable, is_stream
    from ..radio.sample_files import check_can_be_written

    check_can_be_written(endpoint)
    for path in endpoint.paths:
        check_writable(path)
        if endless and not is_stream(path):
            raise ValueError(f"sending without end would fill the disk under {path}; give a count")


def _send_confirmed(
    name: str,
    link_names: Sequence[str],
    ends: tuple[Any, Any],
    packet_bytes: int | None,
    timeout: float,
    **options: Any,
) -> None:
    from ..radio.confirmed_transfer import PACKET_BYTES, send_file
    from ..radio.duplex import Duplex, describe_repeats
    from ..radio.reporting import reporting
    from ..radio.transfer import describe_file

    links = shared.two_way_links_of(link_names)
    with _seekable(name) as file, reporting() as reporter:
        transfer = describe_file(file, packet_bytes or PACKET_BYTES)
        with Duplex(reporter).running(links, *ends, max_queue=64, **options) as duplex:
            send_file(duplex, file, transfer, timeout)
        repeats = describe_repeats(duplex.link.counters())
        reporter.say(f"the receiver has all {transfer.file_bytes} bytes; {repeats}")


@click.command(epilog=shared.ENDPOINTS)
@click.argument("file", required=False, type=click.Path(allow_dash=True, readable=False))
@click.option("--to", "target", required=True, metavar="ENDPOINT", help="Where the samples go.")
@click.option(
    "--link",
    "link_names",
    multiple=True,
    metavar="NAME",
    help="A preset, a link file, or with --from auto. With --test, several take turns. "
    f"[{shared.DEFAULT_LINK}, or auto]",
)
@click.option(
    "--repeat",
    type=click.IntRange(min=0),
    is_flag=False,
    flag_value=2,
    metavar="[N]",
    help="Send the file N times in all, so that the receiver fills its gaps. "
    "Twice without N; 0 is until Ctrl-C.",
)
@click.option("--test", is_flag=True, help="Send known payloads, for rx --test to measure.")
@click.option(
    "--packets",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Test packets for each link; 0 is until Ctrl-C. [{TEST_PACKETS}]",
)
@click.option(
    "--packet-bytes",
    type=click.IntRange(1, 65535),
    metavar="N",
    help=f"Default: whole frames up to {FILE_PACKET_BYTES} bytes, or one frame with --test.",
)
@shared.backoff_option
@click.option(
    "--gap",
    type=shared.Real(0, _core.MAX_GAP_S),
    default=0.0,
    metavar="SECONDS",
    help="Silence after a burst.",
)
@click.option(
    "--lead-in",
    type=shared.Real(0, _core.MAX_LEAD_IN_S),
    metavar="SECONDS",
    help="Silence that starts each burst, while an amplifier comes up. "
    "Default: 0.0005 for a radio, else the least.",
)
@click.option(
    "--peak",
    type=shared.Real(3, 20),
    metavar="DB",
    help="Cancel peaks further than this over the mean power, so that less --backoff will do.",
)
@shared.endpoint_options
@shared.return_options("--from")
@click.option(
    "--timeout",
    type=shared.Real(0, min_open=True),
    metavar="SECONDS",
    help=f"With --from: give up after this long without progress. [{PATIENCE_SECONDS}]",
)
def command(
    file: str | None,
    target: str,
    link_names: tuple[str, ...],
    repeat: int | None,
    test: bool,
    packets: int | None,
    packet_bytes: int | None,
    backoff: float,
    gap: float,
    lead_in: float | None,
    peak: float | None,
    back: str | None,
    timeout: float | None,
    **endpoint_options: Any,
) -> None:
    """Send FILE through a radio, or into a recording.

    A FILE of - is standard input. Try a new set-up over a cable and an attenuator first.
    """
    way_back = shared.direction_of(back, "return", endpoint_options)
    if way_back is not None:
        one_way = {
            "--test": test,
            "--repeat": repeat is not None,
            "--packets": packets is not None,
            "--gap": gap,
            "--peak": peak,
        }
        if file is None or any(one_way.values()):
            raise ValueError(f"--from is for a FILE, and not with {', '.join(one_way)}")
        log_to_standard_output()
        ends = shared.endpoint_of(target, **endpoint_options), way_back
        _send_confirmed(
            file,
            link_names,
            ends,
            packet_bytes,
            timeout or PATIENCE_SECONDS,
            backoff_db=backoff,
            lead_in_s=lead_in,
        )
        return
    if timeout is not None:
        raise ValueError("--timeout needs --from")
    _check_mode(file, test, len(link_names), repeat, packets)
    rounds = next(n for n in (repeat, packets, TEST_PACKETS if test else 1) if n is not None)
    log_to_standard_output()
    endpoint = shared.endpoint_of(target, **endpoint_options)
    _check_target(endpoint, endless=rounds == 0)
    links = shared.links_of(link_names)

    from ..radio.outlet import lead_in_for
    from ..radio.reporting import reporting
    from ..radio.sending import Sender

    with contextlib.ExitStack() as stack:
        if file is None:
            to_send, per_round = _test_packets(links, packet_bytes, rounds), len(links)
        else:
            opened = stack.enter_context(_seekable(file))
            to_send, per_round = _file_packets(opened, links[0], packet_bytes, rounds)
        total = f" of {rounds * per_round}" if rounds else ""

        def describe(counters: dict[str, Any]) -> str:
            seconds = counters["samples"] / links[0].sample_rate
            return f"sent {counters['packets']}{total} packets in {seconds:.3f} s of signal"

        reporter = stack.enter_context(reporting())
        sender = Sender(links, endpoint, backoff, gap, lead_in_for(endpoint, lead_in), peak)
        counters, interrupted = sender.send(
            to_send, reporter, describe, SEQUENCE_PERIOD if test else per_round
        )
        if interrupted and counters["packets"] < max(rounds, 1) * per_round:
            raise click.ClickException(f"interrupted: {describe(counters)}")
        clipped = counters["clipped_samples"]
        reporter.say(describe(counters) + (f", clipped samples {clipped}" if clipped else ""))
