# SPDX-License-Identifier: GPL-3.0-or-later
"""`simulate`: a sweep from its arguments to its table."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from .._checks import whole_number
from ..files.overwriting import inputs_protected
from ..phy.link import Link
from ..phy.link_file import load_link
from . import workers
from .conditions import ChannelLike, chosen_channel, chosen_doppler
from .plan import MAX_LINKS, Plan, Stopping, snr_list
from .points import Point
from .progress import progress_display
from .result_file import MAX_ROWS
from .results import Results
from .saving import Saver
from .sweep import Sweep
from .variation import variations

LinkLike = Link | str | os.PathLike[str]

RUNNING = ("jobs", "scheduler", "resume", "overwrite")  # arguments that change no count
DEFAULT_FRAMES = 10_000
DEFAULT_FRAME_LIMIT = 1_000_000


def _links(links: LinkLike | Iterable[LinkLike]) -> tuple[Link, ...]:
    if isinstance(links, str) or not isinstance(links, Iterable):
        return (load_link(links),)
    given = list(itertools.islice(links, MAX_LINKS + 1))
    if not 0 < len(given) <= MAX_LINKS:
        raise ValueError(
            f"{'too many' if given else 'no'} links are given; allowed: 1 to {MAX_LINKS}"
        )
    return tuple(map(load_link, given))


def plan_of(
    links: LinkLike | Iterable[LinkLike],
    snr_db: str | float | Iterable[float],
    *,
    channel: ChannelLike = "veh-a",
    delay_spread_ns: float | None = None,
    doppler_hz: float | None = None,
    speed_kmh: float | None = None,
    carrier_hz: float | None = None,
    impairments: Mapping[str, Any] | None = None,
    frames: int | None = None,
    perfect_csi: bool = False,
    counted: str = "all",
    seed: int,
    originals: tuple[Link, ...] = (),
    varied: str = "",
    correlation: float | None = None,
    **stopping: Any,
) -> Plan:
    """The arguments are those of `simulate`, and the plan's `originals` and `varied`."""
    if frames is None:
        frames = DEFAULT_FRAMES if stopping.get("errors") is None else DEFAULT_FRAME_LIMIT
    snrs = snr_list(snr_db)
    profile, spread_ns = chosen_channel(channel, delay_spread_ns)
    doppler_hz = chosen_doppler(profile, doppler_hz, speed_kmh, carrier_hz)
    rule = Stopping(frames, **stopping)
    plan = Plan(
        _links(links), profile, spread_ns, doppler_hz, snrs, rule, seed, perfect_csi, counted
    )
    return replace(
        plan,
        originals=originals,
        impairments=impairments,
        varied=varied,
        correlation=correlation or 0.0,
    ).checked()


def plans_of(
    links: LinkLike | Iterable[LinkLike], vary: Mapping[str, Any] | None, **arguments: Any
) -> list[Plan]:
    """One plan, or one for each value of the setting that is varied."""
    arguments["links"] = _links(links)
    changes = [{}] if vary is None else variations(vary, arguments["links"], arguments)
    points = len(changes) * len(arguments["links"]) * len(snr_list(arguments["snr_db"]))
    whole_number("the number of points", points, 1, MAX_ROWS)
    return [plan_of(**arguments | change) for change in changes]


def run_plan(
    *plans: Plan,
    jobs: int | None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> list[Point]:
    """The arguments are those of `simulate`."""
    if resume and (overwrite or out is None):
        raise ValueError("to resume, name the results file, and do not ask to overwrite it")
    if jobs is not None and scheduler is not None:
        raise ValueError("give jobs or a scheduler, not both: a cluster uses all its workers")
    saver = None if out is None else Saver(out, plans, resume, overwrite)
    sweep = Sweep(*plans, saved=saver.saved if saver else ())
    watchers: list[Callable[[Sweep], None]] = []

    def on_step(sweep: Sweep) -> None:
        for watcher in watchers:
            watcher(sweep)

    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(
            workers.threads(jobs) if scheduler is None else workers.cluster(scheduler)
        )
        if saver:
            watchers.append(saver.on_step)
            stack.callback(saver.save, sweep)  # also after Ctrl-C or a failure
        if progress:
            watchers.append(stack.enter_context(progress_display(sweep)))
        sweep.run(pool, on_step)
    return sweep.points()


@inputs_protected()
def simulate(
    links: LinkLike | Iterable[LinkLike],
    snr_db: str | float | Iterable[float],
    *,
    channel: ChannelLike = "veh-a",
    delay_spread_ns: float | None = None,
    doppler_hz: float | None = None,
    speed_kmh: float | None = None,
    carrier_hz: float | None = None,
    impairments: Mapping[str, Any] | None = None,
    frames: int | None = None,
    errors: int | None = None,
    min_frames: int = 1,
    stop_ber: float | None = None,
    stop_fer: float | None = None,
    perfect_csi: bool = False,
    counted: str = "all",
    seed: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    vary: Mapping[str, Any] | None = None,
    correlation: float | None = None,
) -> Results:
    """Measures the error rates of links against SNR, all over the same fades.

    Args:
        links: Links, presets' names or link files; or one of them. A subclass's own stages are run.
        snr_db: Numbers, or text such as "8:18:2" (stop included) or "-2,0,5".
        channel: awgn, veh-a, tdl-a to tdl-e, a profile's file or a DelayProfile. Or your own
            `channel(samples, link, snr_db, random)`, which returns the samples with their noise.
        delay_spread_ns: Scales a TDL profile (default 100) or a file of normalised delays.
        doppler_hz: The largest shift (default: the paper's). Or give `speed_kmh` and `carrier_hz`.
        impairments: The amplifier, phase noise and interferers, as `Impairments` takes them, such
            as {"tone_db": -10, "tone_hz": 315e3}. Levels are against each link's mean power.
        frames: Frames a point (default 10,000); with `errors`, the limit (default 1,000,000).
        errors: Ends a point at this many frame errors, but not before `min_frames`.
        stop_ber, stop_fer: End a curve after its first point below this rate.
        perfect_csi: Tells the receiver the true channel.
        counted: "all" payload bits, or "ldpc" to leave the shaping bits out.
        seed: With a frame's number, decides its payload, fade, noise and impairments.
        jobs: Threads (default: one a core). Or `scheduler`, the address of a Dask scheduler.
        out: A CSV file, saved as the counts come. If it exists, `resume` or `overwrite` it.
        progress: Shows progress on standard error.
        vary: One setting of the channel, the impairments or the links, with the values to sweep,
            such as {"doppler_hz": "0:2000:500"}.
        correlation: Of the fades at neighbouring antennas, from 0 (the default) to 1.
    """
    arguments = dict(locals())
    running = {key: arguments.pop(key) for key in (*RUNNING, "out", "progress")}
    return Results(run_plan(*plans_of(**arguments), **running))
