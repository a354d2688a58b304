# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape rx`: receives a file, measures a link, or lists the packets that it hears."""

import contextlib
import math
from typing import Any

import click

from ..files.overwriting import note_input, require_different_files
from ..modem.bursts import MAX_THREADS
from ..radio.dead_blocks import log_to_standard_output
from . import _radio_options as shared

SOFT_MEMORY_MB = 128


def _recording(name: str) -> Any:
    from ..radio.endpoints import parse_endpoint
    from ..radio.sample_files import check_can_be_written

    endpoint = None
    with contextlib.suppress(ValueError):
        endpoint = parse_endpoint(name)
    if endpoint is None or not endpoint.is_file:
        raise ValueError(
            f"--record is {name!r}; allowed: a file in .sigmf-meta, .cf32, .cs16, .cs8 or .cu8"
        )
    check_can_be_written(endpoint)
    return endpoint


def _check_outputs(sources: list[Any], out: str | None, record: Any, test: bool) -> None:
    """Before listening, since what is on the air does not come again."""
    from ..files.atomic import check_writable, holds_data

    outs = [] if out in (None, "-") else [out]
    recorded = record.paths if record else ()
    require_different_files([*outs, *recorded])
    for source in sources:
        for path in source.paths:
            note_input(path)
    for path in (*outs, *recorded):
        check_writable(path)
    for path in (*(outs if test else ()), *recorded):
        if holds_data(path):
            raise ValueError(f"{path} exists, and a measurement is never overwritten")


def _goal(out: str | None, test: bool, label: str | None, links: list[Any]) -> Any:
    from ..files.text import checked_name
    from ..modem.links import numbered_links
    from ..radio.goals import FileGoal, Goal

    if test:
        from ..radio.measurement import Measurement

        channel = checked_name("--label", "measured" if label is None else label)
        receivers = {name: link.settings["receiver"] for _, name, link in numbered_links(links)}
        return Measurement(out, channel, receivers)
    if label is not None:
        raise ValueError("--label names the channel in the results of --test")
    return Goal() if out is None else FileGoal(out)


def _receive_confirmed(
    link_names: tuple[str, ...],
    outward: Any,
    inward: Any,
    recording: Any,
    out: str,
    json_lines: bool,
    limits: tuple[float, float],
) -> None:
    from ..radio.confirmed_transfer import receive_file
    from ..radio.duplex import Duplex
    from ..radio.goals import FileGoal
    from ..radio.reporting import reporting

    links = shared.two_way_links_of([*link_names, "auto"])
    with reporting(json_lines) as reporter, contextlib.closing(FileGoal(out)) as goal:
        with Duplex(reporter).running(links, outward, inward, recording) as duplex:
            failure = receive_file(duplex, goal, *limits)
        outcome = {"ok": not failure, "error": failure or None, "counters": duplex.link.counters()}
        reporter.event("summary", outcome | goal.fields(final=True))
    if failure:
        raise click.ClickException(failure)


@click.command(epilog=shared.ENDPOINTS)
@click.option(
    "--from",
    "origins",
    required=True,
    multiple=True,
    metavar="ENDPOINT",
    help="Where samples come from. Several files are several antennas.",
)
@click.option(
    "--out",
    type=click.Path(allow_dash=True, readable=False),
    metavar="FILE",
    help="Where the file goes once it is whole; - is standard output. With --test, the CSV.",
)
@click.option(
    "--link",
    "link_names",
    multiple=True,
    metavar="NAME",
    help="The sender's link files, in its order. Presets need not be named.",
)
@click.option("--test", is_flag=True, help="Measure the error rates and SNR of tx --test.")
@click.option("--label", metavar="TEXT", help="The channel column of the CSV. [measured]")
@click.option(
    "--record", type=click.Path(), metavar="FILE", help="Also save the samples, as they came."
)
@click.option("--json", "json_lines", is_flag=True, help="Print a JSON line for each packet.")
@click.option(
    "--duration",
    type=shared.Real(0, min_open=True),
    metavar="SECONDS",
    help="Stop after this long.",
)
@click.option(
    "--timeout",
    type=shared.Real(0, min_open=True),
    metavar="SECONDS",
    help="Stop after this long without a burst.",
)
@click.option(
    "--soft-memory",
    type=shared.Real(0, 65536),
    metavar="MIB",
    help=f"For failed frames, which tx --repeat completes. [{SOFT_MEMORY_MB} for a file]",
)
@click.option(
    "--threads",
    type=click.IntRange(1, MAX_THREADS),
    metavar="N",
    help="Default: what the rate needs.",
)
@click.option(
    "--live/--no-live",
    default=None,
    help="Take less trouble over frames rather than fall behind. Default: for a radio.",
)
@shared.antennas_option
@shared.endpoint_options
@shared.return_options("--to")
def command(
    origins: tuple[str, ...],
    out: str | None,
    link_names: tuple[str, ...],
    test: bool,
    label: str | None,
    record: str | None,
    json_lines: bool,
    duration: float | None,
    timeout: float | None,
    soft_memory: float | None,
    threads: int | None,
    live: bool | None,
    antennas: int | None,
    back: str | None,
    **endpoint_options: Any,
) -> None:
    """Receive a file from a radio or a recording.

    It stops when the file is whole, when the samples end, or on Ctrl-C. Without --out it only
    counts packets.
    """
    if out == "-" and (json_lines or test):
        raise ValueError("--out - is for a received file, and not together with --json or --test")
    log_to_standard_output()
    way_back = shared.direction_of(back, "return", endpoint_options)
    sources = shared.with_antennas(
        [shared.endpoint_of(o, **endpoint_options) for o in origins], antennas
    )
    recording = None if record is None else _recording(record)
    _check_outputs(sources, out, recording, test)
    if way_back is not None:
        if out is None or test or (label, soft_memory, threads, live) != (None,) * 4:
            raise ValueError(
                "--to is for a file: give --out, and no --test, --soft-memory, --threads or --live"
            )
        limits = duration or math.inf, timeout or math.inf
        _receive_confirmed(link_names, way_back, sources[0], recording, out, json_lines, limits)
        return
    if soft_memory is None:  # a measurement counts each burst alone
        soft_memory = 0 if test or out is None else SOFT_MEMORY_MB
    links = shared.links_of(link_names)
    goal = _goal(out, test, label, links)

    from ..radio.receiving import Limits, Listener, describe_counters
    from ..radio.reporting import reporting

    with reporting(json_lines) as reporter, contextlib.closing(goal):
        listener = Listener(
            links, sources, reporter, soft_memory_mb=soft_memory, threads=threads, live=live
        )
        counters, diagnosis = listener.listen(
            goal, Limits(duration or math.inf, timeout or math.inf), recording
        )
        if diagnosis and not goal.has_results:
            failure = listener.broken_off or f"nothing decoded: {diagnosis}"
        else:
            failure = "; ".join(filter(None, [listener.broken_off, goal.conclude(reporter)]))
            reporter.say(describe_counters(counters))
        outcome = {"ok": not failure, "error": failure or None, "counters": counters}
        reporter.event("summary", outcome | goal.fields(final=True))
    if failure:
        raise click.ClickException(failure)
