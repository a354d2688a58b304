# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import io
import json
import os
import struct
import tarfile
import threading
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio.ringshape.files.sample_types import SAMPLE_TYPES
from gnuradio.ringshape.radio.endpoints import Tuning, parse_endpoint
from gnuradio.ringshape.radio.sample_files import SampleReader, transmission_file

pytestmark = pytest.mark.unsanitized

SAMPLES = np.array([0.5 - 0.25j, -1 + 0j, 0.125 + 0.75j], np.complex64)
CS8 = bytes([64, 224, 128, 0, 16, 96])


def read_all(name, **options):
    pieces = []
    with contextlib.closing(SampleReader(parse_endpoint(name, **options))) as reader:
        while (piece := reader.read(2)) is not None:
            pieces.append(piece)
    return np.concatenate(pieces).tolist(), reader.sample_rate


def metadata(captures=(), **fields):
    fields = {"datatype": "ci8", "sample_rate": 5e6} | fields
    core = {f"core:{key}": value for key, value in fields.items()}
    return json.dumps({"global": core, "captures": list(captures)})


def recording(text, data=CS8):
    Path("r.sigmf-meta").write_bytes(text.encode() if isinstance(text, str) else text)
    Path("r.sigmf-data").write_bytes(data)
    return "r.sigmf-meta"


def archive(members):
    with tarfile.open("r.sigmf", "w") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return "r.sigmf"


def test_every_complex_type_of_the_specification_is_known():
    wide = {f"c{t}_{o}" for t in ("f32", "f64", "i16", "i32", "u16", "u32") for o in ("le", "be")}
    assert set(SAMPLE_TYPES) == wide | {"ci8", "cu8"}


@pytest.mark.parametrize("name", SAMPLE_TYPES)
def test_what_we_write_is_valid_and_reads_the_same_in_the_sigmf_package(name):
    endpoint = parse_endpoint("r.sigmf-meta", name, tuning=Tuning(frequency=915e6))
    with transmission_file(endpoint, 3.84e6, stdout=-1) as writer:
        writer.write(SAMPLES, threading.Event())
    theirs = sigmf.fromfile("r.sigmf-meta")
    theirs.validate()
    assert theirs.get_captures()[0]["core:frequency"] == 915e6
    assert theirs.read_samples().tolist() == SAMPLES.tolist()
    assert read_all("r.sigmf-meta") == (SAMPLES.tolist(), 3.84e6)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.cf32", struct.pack("<6f", 0.5, -0.25, -1, 0, 0.125, 0.75)),
        ("a.CS16", struct.pack("<6h", 16384, -8192, -32768, 0, 4096, 24576)),
        ("a.cs8", CS8),
        ("a.cu8", bytes([192, 96, 0, 128, 144, 224])),
    ],
)
def test_raw_files_are_read_by_extension_up_to_their_last_whole_sample(name, data):
    Path(name).write_bytes(data + b"\x01")
    assert read_all(name) == (SAMPLES.tolist(), None)


@pytest.mark.parametrize("name", ["ci8", "cu8", "ci16_be", "ci32_le", "cu32_be"])
def test_integers_saturate_and_never_wrap(name):
    kind = SAMPLE_TYPES[name]
    assert kind.decode(kind.encode(np.array([1 - 3j])))[0] == pytest.approx(1 - 1j, abs=0.01)


def test_a_pipe_may_split_a_sample():
    os.mkfifo("a.cs8")
    writer = os.open("a.cs8", os.O_RDWR)
    with contextlib.closing(SampleReader(parse_endpoint("a.cs8"))) as reader:
        pieces = []
        for piece in (CS8[:1], CS8[1:5], CS8[5:]):
            os.write(writer, piece)
            pieces += reader.read(10).tolist()
    os.close(writer)
    assert pieces == SAMPLES.tolist()


@pytest.mark.parametrize(
    "text",
    [
        metadata().encode("utf-8-sig"),
        metadata().encode("utf-16"),
        f"```json\n{metadata()}\n```\n",
        metadata(author="J?rg").encode().replace(b"?", b"\xf6"),
        metadata(datatype="CI8_LE", sample_rate="5000000", num_channels=1.0),
    ],
)
def test_metadata_as_other_programs_save_it(text):
    assert read_all(recording(text)) == (SAMPLES.tolist(), 5e6)


def test_either_file_of_a_pair_names_it_and_options_overrule_it():
    recording(metadata(datatype="cf64_le"))
    assert read_all("r.sigmf-data", sample_type="cs8", sample_rate=7e6) == (SAMPLES.tolist(), 7e6)


def test_a_dataset_with_headers_and_a_trailer():
    captures = [{"core:sample_start": at, "core:header_bytes": 3} for at in (0, 2)]
    Path("other.dat").write_bytes(b"HHH" + CS8[:4] + b"HHH" + CS8[4:] + b"TTTT")
    text = metadata(captures, dataset="other.dat", trailing_bytes=4)
    assert read_all(recording(text, b""))[0] == SAMPLES.tolist()


def test_an_archive_is_read_in_place():
    name = archive({"r/r.sigmf-data": CS8, "r/r.sigmf-meta": metadata().encode()})
    assert read_all(name) == (SAMPLES.tolist(), 5e6)
    assert os.listdir() == [name]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("{", "not JSON"),
        ("// mine\n{}", "not JSON.*near '// mine"),
        ('{"a": "\u8868x"}'.encode("cp932"), "save it as UTF-8"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", 'no "global"'),
        (metadata(datatype=None), "core:datatype is missing"),
        (metadata(datatype="rf32_le"), "is real"),
        (metadata(datatype="cf32le"), "did you mean 'cf32_le'"),
        (metadata(sample_rate=-1), "core:sample_rate is -1"),
        (metadata(sample_rate=float("nan")), "core:sample_rate is nan"),
        (metadata(sample_rate="3,84"), "core:sample_rate is '3,84'"),
        (metadata(num_channels=5), "core:num_channels is 5"),
        (metadata(dataset="../r.sigmf-data"), "without a folder"),
        (metadata(dataset="gone.dat"), "cannot read gone.dat"),
        (metadata([7]), "not a list of objects"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_metadata_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=f"^r.sigmf-meta: .*{cause}"):
        read_all(recording(text))


def test_an_archive_cannot_claim_memory():
    member = tarfile.TarInfo("name")
    member.type, member.size = tarfile.GNUTYPE_LONGNAME, 2**40
    Path("r.sigmf").write_bytes(member.tobuf(tarfile.GNU_FORMAT) + bytes(2048))
    with pytest.raises(ValueError, match="a header claims"):
        read_all("r.sigmf")
