"""What every result file has: its kind, the version of its layout, and its provenance."""

import json
import os
import platform
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import h5py

from seisbatch import __version__
from seisbatch.batch.folder import parts_folder
from seisbatch.batch.work import Work
from seisbatch.errors import InputError

_LIBRARIES = ("numpy", "h5py", "llvmlite", "mpi4py")


def create_result(path: Path, kind: str, format_version: int) -> Any:
    access, creation = h5py.h5p.create(h5py.h5p.FILE_ACCESS), h5py.h5p.create(h5py.h5p.FILE_CREATE)
    access.set_libver_bounds(h5py.h5f.LIBVER_V110, h5py.h5f.LIBVER_V110)
    # Our own lock guards the draft, and HDF5's fails on some cluster file systems.
    access.set_file_locking(False, False)
    # Nothing is held back, since HDF5 crashes if a full disk stops it writing as a dataset is closed.
    access.set_cache(0, 1, 0, 0.0)
    access.set_sieve_buf_size(0)
    creation.set_obj_track_times(False)
    file = h5py.File(h5py.h5f.create(os.fsencode(path), h5py.h5f.ACC_TRUNC, creation, access))
    file.attrs.update(kind=kind, format_version=format_version)
    return file


def record_provenance(file: Any, work: Work, run: Mapping[str, object], outcome: str = "") -> None:
    """All that may differ between equal runs is an attribute of /provenance. `outcome` ends the summary."""
    file.create_group("provenance").attrs.update(
        {**work.provenance, **run},
        summary=f"{work.summary}; {outcome}" if outcome else work.summary,
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        seisbatch_version=__version__,
        python_version=platform.python_version(),
        **{f"{name}_version": sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules},
    )


def open_result_file(path: Path) -> Any:
    if not path.exists():
        if parts_folder(path).is_dir():
            raise InputError(f"{path} is not finished; see how far it is with: seisbatch status")
        raise InputError(f"{path} does not exist; check the name, or run its job first")
    file = _opened(path)
    if not {"kind", "format_version"} <= set(file.attrs):
        file.close()
        raise InputError(f"{path} is not a seisbatch result; give the output of a job")
    return file


def _opened(path: Path) -> Any:
    # HDF5's default first, as the user may have the file open that way; then for file systems without locks.
    for locking in (None, False):
        with suppress(OSError):
            return h5py.File(path, "r", locking=locking)
    raise InputError(f"{path} is not an HDF5 file, or is damaged or unreadable; give the output of a job")


def is_result_of(work: Work) -> bool:
    """Whether the output is there, and was made by this version from this very job and these inputs."""

    def inputs(provenance: Mapping[str, str]) -> tuple[str, list[str]]:
        return provenance["job"], list(json.loads(provenance["input_sha256"]).values())

    with suppress(InputError, KeyError, OSError), open_result_file(work.output) as file:
        stored = file["provenance"].attrs
        return stored["fingerprint"] == work.fingerprint and inputs(stored) == inputs(work.provenance)
    return False


def require_version(file: Any, newest: int) -> None:
    if (version := file.attrs["format_version"]) > newest:
        raise InputError(
            f"{file.filename} has format {version}, and {newest} is the newest known; upgrade seisbatch"
        )
