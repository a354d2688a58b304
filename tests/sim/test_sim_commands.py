# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io
import os
import pty
import resource
import subprocess

import pytest
from commands import COMMAND, ringshape, started
from gnuradio import ringshape as rs

pytestmark = pytest.mark.unsanitized

SMALL = "simulate --link qpsk-r34 --snr 8 --frames 20"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.abspath, paths)))
    monkeypatch.chdir(tmp_path)


def test_simulate_then_plot(tmp_path):
    result = ringshape(
        "simulate --link qpsk-r34 --link qpsk-r12 --link qpsk-r12,iterations=2 --channel veh-a "
        "--snr -2:16:6 --frames 150 --out r.csv --plot r.png --target-fer 0.2 --baseline qpsk-r34"
    )
    assert result.exit_code == 0
    with open("r.csv") as file:
        rows = list(csv.DictReader(file))
    assert [(row["snr_db"], row["frames"]) for row in rows] == [
        (s, "150") for s in ("-2", "4", "10", "16")
    ] * 3
    assert {row["overrides"] for row in rows} == {"", "iterations=2"}
    assert len(result.stderr.splitlines()) == 12 and "\x1b" not in result.stderr
    gain = rs.Results.read("r.csv").gain("qpsk-r12", "qpsk-r34", fer=0.2)
    assert 2 < gain.value < 7 and f"{gain.value:+.2f} ({gain.low:+.2f} to" in result.stdout
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    for name, start in {"p.svg": b"<?xml", "p.PDF": b"%PDF"}.items():
        assert ringshape("plot r.csv r.csv --show goodput,shaping --out", name).exit_code == 0
        assert (tmp_path / name).read_bytes().startswith(start)


def test_links_lists_every_preset_and_prints_one(tmp_path):
    lines = ringshape("links").stdout.splitlines()[1:]
    assert tuple(line.split()[0] for line in lines) == tuple(rs.Link.presets())
    (tmp_path / "l.toml").write_text(
        ringshape("links rings-qpsk-23 --set resource_blocks=4").stdout
    )
    assert rs.load_link("l.toml").subcarriers == 48


def test_an_override_shows_in_the_label_of_a_link_from_a_file(tmp_path):
    (tmp_path / "mine.toml").write_text("qam = 16")
    assert (
        "mine iterations=3 over" in ringshape(f"{SMALL} --link mine.toml --set iterations=3").stdout
    )


def test_results_on_standard_output():
    (row,) = csv.DictReader(io.StringIO(ringshape(f"{SMALL} --out -").stdout))
    assert row["frames"] == "20" and not os.listdir()


def test_an_existing_file_is_replaced_only_when_asked(tmp_path):
    path = tmp_path / "r.csv"
    path.write_text("a week's work\n")
    for flags in ("", "--resume", "--overwrite --doppler -1", "--overwrite --plot p.jpg"):
        assert ringshape(f"{SMALL} {flags} --out r.csv").exit_code == 2
        assert path.read_text() == "a week's work\n"
    assert ringshape(f"{SMALL} --overwrite --out r.csv").exit_code == 0
    assert len(rs.Results.read(path)) == 1 and os.listdir() == ["r.csv"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulat", "did you mean 'simulate'"),
        (f"{SMALL} --link qpsk-12", "did you mean 'qpsk-r12'"),
        (f"{SMALL} --set iteration=3", "did you mean 'iterations'"),
        (f"{SMALL} --set iterations", "KEY=VALUE"),
        (f"{SMALL} --receiver aided --set receiver=paper", "twice"),
        (f"{SMALL} --baseline qpsk-r12", "unknown link"),
        (f"{SMALL} --target-ber 3", "--target-ber is 3"),
        (f"{SMALL} --show bre", "did you mean 'ber'"),
        (f"{SMALL} --out r.png --plot r.png", "both"),
        (f"{SMALL} --out .", "folder"),
        ("plot absent.csv --out p.png", "No such file"),
    ],
)
def test_a_wrong_call_gives_one_line_and_status_2(line, cause):
    result = ringshape(line)
    assert result.exit_code == 2 and cause in result.stderr and result.stderr.count("\n") == 1
    assert not os.listdir()


def run(line, **options):
    done = subprocess.run([*COMMAND, *line.split()], stderr=subprocess.PIPE, text=True, **options)
    return done.returncode, done.stderr


def test_a_closed_pipe_gives_one_line_and_spares_the_results():
    reader, writer = os.pipe()
    os.close(reader)
    outcome = run(f"{SMALL} --quiet --out r.csv", stdout=writer)
    os.close(writer)
    assert outcome == (1, "Error: the reader of the output has closed the pipe\n")
    assert rs.Results.read("r.csv")[0]["complete"]


@pytest.mark.parametrize("line", ["--help", "links"])
def test_output_to_a_full_disk_gives_one_line(line):
    with open("/dev/full", "w") as full:
        assert run(line, stdout=full) == (1, "Error: No space left on device\n")


def test_a_disk_that_fills_leaves_the_last_save_whole():
    def room_for_a_few_rows():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    line = "simulate --link qpsk-r12 --snr 0:40:1 --frames 10 --jobs 1 --quiet --out r.csv"
    assert run(line, preexec_fn=room_for_a_few_rows) == (1, "Error: r.csv: File too large\n")
    assert 0 < len(rs.Results.read("r.csv")) < 41 and os.listdir() == ["r.csv"]
    assert ringshape(f"{line} --resume").exit_code == 0
    assert len(rs.Results.read("r.csv")) == 41


def test_a_terminal_gets_bars_with_the_time_left():
    ours, theirs = pty.openpty()
    line = "simulate --link qpsk-r12,name=[red]x[/b] --snr 20 --frames 1e9 --jobs 1"
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "PYTHONUTF8": "1"}
    with started(*COMMAND, *line.split(), stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        while b" left" not in shown or b"[red]x[/b]" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert "━".encode() in shown


def test_a_name_that_the_locale_cannot_show(tmp_path):
    (tmp_path / "l.toml").write_text('name = "\\u4e2d"')
    environment = os.environ | {"PYTHONIOENCODING": "latin-1"}
    assert run("links l.toml", env=environment, stdout=subprocess.DEVNULL) == (0, "")
