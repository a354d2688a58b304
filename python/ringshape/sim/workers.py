# SPDX-License-Identifier: GPL-3.0-or-later
"""Where frames run: on this machine's threads or on a Dask cluster."""

import contextlib
import functools
import json
import logging
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import __version__
from .._checks import whole_number
from ..delay_profile import DelayProfile
from ..link import Link
from ..trials import run_frames
from .plan import MAX_LINKS

MAX_JOBS = 1024


class Batch(NamedTuple):
    """Consecutive frames of one point."""

    settings: str  # of the curve
    snr_db: float
    first_frame: int
    frames: int


class Outcome(NamedTuple):
    ldpc_errors: NDArray[np.int64]
    shaping_errors: NDArray[np.int64]
    seconds: float


@functools.lru_cache(MAX_LINKS)
def _trial(settings_text: str) -> functools.partial:
    settings = json.loads(settings_text)
    if settings["version"] != __version__:
        raise RuntimeError(f"a worker has version {__version__}, not {settings['version']}")
    return functools.partial(
        run_frames,
        Link(**settings["link"]),
        DelayProfile(**settings["channel"]),
        **{key: settings[key] for key in ("doppler_hz", "seed", "perfect_csi")},
    )


def run_batch(settings: str, snr_db: float, first_frame: int, frames: int) -> Outcome:
    trial = _trial(settings)
    start = time.perf_counter()
    result = trial(snr_db=snr_db, first_frame=first_frame, frames=frames)
    plain, shaping = result.plain_errors.astype(np.int64), result.shaping_errors.astype(np.int64)
    return Outcome(plain, shaping, time.perf_counter() - start)


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Batch], "Future[Outcome]"]
    count: Callable[[], int]  # batches that can run at once, now
    batch_seconds: float  # long enough to hide the cost of handing a batch over


@contextlib.contextmanager
def threads(jobs: int | None) -> Iterator[Workers]:
    """Frames run with the GIL released, so threads scale, and need no port and no start-up."""
    if jobs is None:
        jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = whole_number("jobs", jobs or 0, 1, MAX_JOBS)
    pool = ThreadPoolExecutor(count)
    try:
        yield Workers(lambda batch: pool.submit(run_batch, *batch), lambda: count, 0.1)
    finally:
        pool.shutdown(cancel_futures=True)


def _is_no_lost_connection(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], OSError))


@contextlib.contextmanager
def _no_logging() -> Iterator[None]:
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Dask itself runs a lost worker's batches again."""
    try:
        from distributed import Client
    except ImportError:
        raise RuntimeError("a scheduler needs Dask: apt install python3-distributed") from None
    if not isinstance(address, str) or not address.strip():
        # Dask would start a cluster of its own.
        raise ValueError(f"the scheduler is {address!r}; allowed: an address, tcp://HOST:PORT")
    try:
        client = Client(address, set_as_default=False)
    except OSError as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from error
    executor = client.get_executor(pure=False)

    def ask(call: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return call(*arguments)
        except Exception as error:  # Dask raises a bare Exception once the client has closed
            raise ConnectionError(
                f"the connection to the scheduler at {address} is lost"
            ) from error

    @functools.lru_cache(1)
    def count_during(_second: int) -> int:
        return int(sum(ask(client.nthreads).values()))

    # With its scheduler gone, Dask logs pages of tracebacks about what our error says in a line.
    event_loop = logging.getLogger("tornado.application")
    event_loop.addFilter(_is_no_lost_connection)
    try:
        yield Workers(
            lambda batch: ask(executor.submit, run_batch, *batch),
            lambda: count_during(int(time.monotonic())),
            0.5,
        )
    finally:
        with _no_logging():
            client.close()
        event_loop.removeFilter(_is_no_lost_connection)
