# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
from pathlib import Path

import pytest
from radio_commands import CONTENT, ringshape


@pytest.fixture(scope="session")
def device_modules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soapy")
    source = Path(__file__).with_name("virtual_device.cc")
    compile_it = ["c++", "-std=c++17", "-Wall", "-Wextra", "-shared", "-fPIC", source]
    subprocess.run([*compile_it, "-lSoapySDR", "-o", folder / "libvirtual.so"], check=True)
    return folder


@pytest.fixture
def virtual_radio(device_modules, monkeypatch):
    """SoapySDR loads the virtual device, and none of the machine's own drivers."""
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(device_modules))
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(device_modules))


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def sent(tmp_path_factory):
    """A folder with CONTENT as `file`, and its transmission in parts of 1000 bytes."""
    folder = tmp_path_factory.mktemp("sent")
    (folder / "file").write_bytes(CONTENT)
    ringshape("tx", folder / "file", "--packet-bytes=1033", "--to", folder / "air.cf32")
    return folder
