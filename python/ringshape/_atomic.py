# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a file so that a kill or a full disk leaves either the old content or the new."""

import contextlib
import errno
import os
import shutil
from pathlib import Path


def is_stream(path: str | os.PathLike[str]) -> bool:
    """True for a pipe or a device, which is written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def holds_data(path: str | os.PathLike[str]) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuses a place that cannot be written, before the work that would go there is done."""
    if is_stream(path):
        return
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: the folder {target.parent} does not exist")
    if not all(os.access(place, os.W_OK) for place in (target.parent, target) if place.exists()):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # a new file, or a file system without modes
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Replaces the file at `path`, or the one it links to. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if is_stream(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
