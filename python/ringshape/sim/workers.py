# SPDX-License-Identifier: GPL-3.0-or-later
"""Where frames run: on this machine's threads or on a Dask cluster."""

import contextlib
import functools
import inspect
import logging
import os
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import whole_number
from .._version import __version__
from ..phy.link import Link
from .own_code import definitions
from .plan import MAX_LINKS
from .trials import Trials

MAX_JOBS = 1024


class Batch(NamedTuple):
    """Consecutive frames of one point."""

    trial: functools.partial[Trials]  # of the curve
    snr_db: float
    first_frame: int
    frames: int


class Outcome(NamedTuple):
    ldpc_errors: NDArray[np.int64]
    shaping_errors: NDArray[np.int64]
    seconds: float
    transmissions: NDArray[np.int32] | None = None  # if a frame may take more than one


def run_batch(
    trial: functools.partial[Trials], snr_db: float, first_frame: int, frames: int
) -> Outcome:
    start = time.perf_counter()
    result = trial(snr_db=snr_db, first_frame=first_frame, frames=frames)
    plain, shaping = result.plain_errors.astype(np.int64), result.shaping_errors.astype(np.int64)
    repeats = trial.args[0].settings["transmissions"] > 1
    seconds = time.perf_counter() - start
    return Outcome(plain, shaping, seconds, result.transmissions if repeats else None)


def _packed(trial: functools.partial[Trials]) -> bytes:
    """A user's classes and functions travel whole, since workers may lack their file."""
    import cloudpickle

    own = [thing for thing in trial.args if isinstance(thing, Link) or callable(thing)]
    modules = {inspect.getmodule(found) for thing in own for found in definitions(thing)}
    with contextlib.ExitStack() as stack:
        for module in modules - {None}:
            if "-packages" not in getattr(module, "__file__", "-packages"):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(trial))
        except (TypeError, pickle.PicklingError) as error:
            raise ValueError(f"{trial.args[0]!r} cannot be sent to a cluster: {error}") from None


_unpacked = functools.lru_cache(MAX_LINKS)(pickle.loads)


def _run_packed(version: str, trial: bytes, snr_db: float, first: int, frames: int) -> Outcome:
    if version != __version__:
        raise RuntimeError(f"a worker has version {__version__}, not {version}")
    return run_batch(_unpacked(trial), snr_db, first, frames)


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
    pack = functools.cache(_packed)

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
            lambda batch: ask(
                executor.submit, _run_packed, __version__, pack(batch.trial), *batch[1:]
            ),
            lambda: count_during(int(time.monotonic())),
            0.5,
        )
    finally:
        with _no_logging():
            client.close()
        event_loop.removeFilter(_is_no_lost_connection)
