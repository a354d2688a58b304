# SPDX-License-Identifier: GPL-3.0-or-later
"""Goes past each limit of docs/limits.md, with 256 MiB of memory to spare, in the current folder.

Prints one line of JSON a limit: its name, the refusal and the CPU seconds that it took.
"""

import gzip
import itertools
import json
import lzma
import os
import resource
import tarfile
import time
import zlib
from pathlib import Path

import click
from gnuradio import ringshape as rs
from gnuradio.ringshape.cli.main import ringshape

SPARE_BYTES = 2**28
ROW = "a,1,1,0,1,0\n"
RESULTS = "link,snr_db,frames,frame_errors,bits,bit_errors\n"


def sparse(name, size=2**37):
    with open(name, "wb") as file:
        file.truncate(size)
    return name


def written(name, text):
    Path(name).write_text(text)
    return name


def claiming(name, size, kind=tarfile.REGTYPE):
    """A command on a compressed archive whose one member claims `size` bytes."""
    member = tarfile.TarInfo(name)
    member.type, member.size = kind, size
    with gzip.open("a.sigmf.gz", "wb", compresslevel=1) as file:
        file.write(member.tobuf(tarfile.GNU_FORMAT) + bytes(2**24))
    command("rx --from a.sigmf.gz")


def largest_xz_dictionary():
    packed = bytearray(lzma.compress(bytes(1024), preset=0))
    packed[16] = 40  # in the block's header: 4 GiB
    packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
    Path("a.sigmf.xz").write_bytes(packed)
    command("rx --from a.sigmf.xz")


def command(line):
    ringshape.main(line.split(), standalone_mode=False)


def sweep(links="qpsk-r12", snr_db=0, **options):
    rs.simulate(links, snr_db, **options)


def named_links(count):
    return [rs.Link(f"link {number}") for number in range(count)]


CASES = {
    "grid": lambda: rs.Link(resource_blocks=10**9),
    "shaping word's length z": lambda: rs.ShapingCode(10**9, 3),
    "shaping word's weight": lambda: rs.ShapingCode(128, 10**9, rings=8),
    "points in a custom ring": lambda: rs.Link(
        rings="custom", inner_points=[1] * 2**14, outer_points=[2] * 2**14
    ),
    "points in a table": lambda: rs.Link(points=written("p.csv", "1,2\n" * 60_000)),
    "constellation's file": lambda: rs.Link(points=sparse("p.csv")),
    "constant-composition word": lambda: rs.ConstantComposition([10**9, 10**9]),
    "LDPC iterations of a link": lambda: rs.Link(iterations=10**9),
    "retries of a link": lambda: rs.Link(retries=10**9),
    "message of `Ldpc`": lambda: rs.Ldpc(10**9, 2 * 10**9),
    "codeword of `Ldpc` or `TransportCode`": lambda: rs.Ldpc(100, 2 * 10**9),
    "iterations of `Ldpc.decode`": lambda: rs.Ldpc(4, 12).decode([1] * 12, iterations=10**6),
    "Gold sequence": lambda: rs.ldpc.gold_sequence(1, 2**30),
    "paths of a channel": lambda: rs.load_profile(
        written("p.csv", "delay_ns,power_db\n" + "0,0\n" * 60_000)
    ),
    "delay of a path": lambda: rs.DelayProfile([1e15], [0]),
    "delay spread of a TDL channel": lambda: rs.load_profile("tdl-a", 1e15),
    "Doppler shift": lambda: rs.Channel(rs.Link(), doppler_hz=1e15),
    "packet": lambda: command(f"tx {written('f', 'x')} --to a.cf32 --packet-bytes 1000000000"),
    "file sent": lambda: command(f"tx {sparse('huge')} --to a.cf32"),
    "sample rate of an endpoint": lambda: command(
        f"tx {written('f', 'x')} --to a.cf32 --sample-rate 1e12"
    ),
    "SigMF metadata": lambda: command(f"rx --from {sparse('a.sigmf-meta')} --out b"),
    "SigMF metadata in a compressed archive": lambda: claiming("a.sigmf-meta", 2**23),
    "compressed SigMF archive, unpacked": lambda: claiming("a.sigmf-data", 2**50),
    "headers of a SigMF archive": lambda: claiming("a", 2**40, tarfile.GNUTYPE_LONGNAME),
    "memory to unpack xz": largest_xz_dictionary,
    "chunks in a row in a WAV file": lambda: command(
        "rx --from " + written("a.wav", "RIFF0000WAVE" + "JUNK\0\0\0\0" * 100_000)
    ),
    "link file": lambda: rs.load_link(sparse("l.toml")),
    "keys in a link file": lambda: rs.load_link(written("l.toml", "a.b=1\n" * 20_000)),
    "lists and tables in a link file": lambda: rs.load_link(written("l.toml", "[[a]]\n" * 20_000)),
    "values in a link file's lists": lambda: rs.load_link(written("l.toml", f"a={[1] * 40_000}")),
    "delay profile's file": lambda: rs.load_profile("/dev/zero"),
    "result file": lambda: rs.Results.read(sparse("r.csv")),
    "line of a table": lambda: rs.Results.read(written("r.csv", RESULTS + "," * 30_000_000)),
    "rows of a result file": lambda: rs.Results.read(written("r.csv", RESULTS + ROW * 2_000_000)),
    "name of a link or channel": lambda: sweep(rs.Link("x" * 10**6)),
    "links in a sweep": lambda: sweep(itertools.repeat("qpsk-r12")),
    "SNRs in a sweep": lambda: sweep(snr_db="0:100:1e-12"),
    "points in a sweep": lambda: sweep(named_links(64), "0:99:0.1"),
    "values of a varied setting": lambda: sweep(vary={"doppler_hz": "0:1000:1e-9"}),
    "SNR in a sweep": lambda: sweep(snr_db=1e300),
    "frames a point": lambda: sweep(frames=10**30),
    "seed of a sweep": lambda: sweep(seed=10**30),
    "jobs": lambda: sweep(jobs=10**9),
    "curves in a plot": lambda: command(
        f"plot {written('r.csv', RESULTS + ''.join(f'{n}{ROW}' for n in range(9000)))}"
    ),
}


def main():
    for name in dir(rs):  # load the libraries before the cap
        getattr(rs, name)
    report = os.fdopen(os.dup(1), "w")  # tx and rx send standard output to standard error
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + SPARE_BYTES,) * 2)
    for name, case in CASES.items():
        start, refusal = time.process_time(), None
        try:
            case()
        except (ValueError, click.ClickException) as error:
            refusal = str(error)
        print(
            json.dumps([name, refusal, round(time.process_time() - start, 3)]),
            file=report,
            flush=True,
        )


if __name__ == "__main__":
    main()
