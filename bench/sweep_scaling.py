# SPDX-License-Identifier: GPL-3.0-or-later
"""How `ringshape simulate` scales with jobs and with frames, start-up included.

Run it with the Python that has gnuradio.ringshape, on a quiet machine.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time


def run(link: str, frames: int, jobs: int) -> tuple[float, float]:
    """The whole command's seconds and its peak memory in MiB."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "gnuradio.ringshape", "simulate", "--quiet", "--snr", "14"]
        command += ["--link", link, "--frames", str(frames), "--jobs", str(jobs)]
        start = time.perf_counter()
        process = subprocess.Popen(
            [*command, "--out", f"{folder}/r.csv"], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(process.returncode)
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def jobs_table(link: str, seconds: float) -> None:
    start_up = run(link, 1, 1)[0]
    frames = int(10_000 * seconds / max(run(link, 10_000, 1)[0] - start_up, 0.1))
    print(f"{link}, {frames} frames, start-up {start_up:.2f} s")
    # A shared machine's speed drifts, so the two take turns.
    ratios = []
    for _ in range(5):
        one, two = (run(link, frames, jobs)[0] for jobs in (1, 2))
        ratios.append(one / two)
        print(f"1 job {one:6.2f} s, 2 jobs {two:6.2f} s: {ratios[-1]:.2f} times as fast")
    print(f"median {statistics.median(ratios):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["jobs", "memory"])
    parser.add_argument("--link", default="rings-qpsk-23")
    parser.add_argument("--seconds", type=float, default=8, help="of the run with one job")
    arguments = parser.parse_args()
    if arguments.measure == "jobs":
        jobs_table(arguments.link, arguments.seconds)
    else:
        for frames in (100_000, 1_000_000):
            print(f"{frames:8} frames  {run(arguments.link, frames, 1)[1]:.1f} MiB at the peak")


if __name__ == "__main__":
    main()
