"""Writing that leaves either the old file or the whole new one, and locks between processes."""

import errno
import fcntl
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from seisbatch.errors import InputError

STANDARD_OUTPUT = Path("-")


def require_folder_of(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it or choose another")


def _draft_name(path: Path) -> str:
    return f".{path.name[:50]}.{os.urandom(4).hex()}.draft"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft path, renamed to `path` if the block ends well, and otherwise removed."""
    require_folder_of(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a file name")
    draft = path.with_name(_draft_name(path))
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A stream that replaces `path` once it is whole. A device, a pipe or - is written to directly."""
    if path == STANDARD_OUTPUT:
        yield sys.stdout.buffer
    elif is_stream(path):
        with path.open("wb") as stream:
            yield stream
    else:
        with replacing(path) as draft, draft.open("wb") as stream:
            yield stream


def is_stream(path: Path) -> bool:
    named = path == STANDARD_OUTPUT or str(path).startswith(("/dev/fd/", "/dev/stdout"))
    return named or path.is_char_device() or path.is_fifo()


@contextmanager
def filling(folder: Path, overwrite: bool) -> Iterator[Path]:
    """A draft folder, whose files move into `folder` if the block ends well. Others there are kept."""
    require_folder_of(folder)
    if folder == STANDARD_OUTPUT or (folder.exists() and not folder.is_dir()):
        raise InputError(f"this format writes many files, and {folder} is not a folder; name one")
    existed = folder.is_dir()
    draft = (folder if existed else folder.parent) / _draft_name(folder)
    draft.mkdir()
    try:
        yield draft
        if not existed:
            draft.rename(folder)
            return
        files = sorted(draft.iterdir())
        for file in files:
            refuse_existing(folder / file.name, overwrite)
        for file in files:
            file.replace(folder / file.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def sync(path: Path) -> None:
    with path.open("rb") as stream:
        os.fsync(stream.fileno())


def publish(draft: Path, path: Path) -> None:
    """Rename a finished draft into place once it is on the disk, so that it survives a power cut."""
    sync(draft)
    draft.replace(path)


def refuse_existing(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite and not is_stream(path):
        raise InputError(f"{path} exists already; choose another name, or replace it with --overwrite")


@contextmanager
def locked(path: Path, *, wait: bool = True, shared: bool = False) -> Iterator[None]:
    """Hold a lock that ends with the process. Raises BlockingIOError if it is taken and not `wait`."""
    with path.open("a+") as stream:
        with _where_locks_exist():
            fcntl.flock(stream, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
        yield


def write_range(path: Path, start: int, content: memoryview) -> None:
    """Write into a file whose other bytes other machines are writing."""
    with open(os.open(path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as stream:  # noqa: PTH123
        # Unless it holds a lock on a range, an NFS client may write whole pages, and undo its neighbour's
        # work.
        with _where_locks_exist():
            fcntl.lockf(stream, fcntl.LOCK_EX, content.nbytes, start)
        stream.seek(start)
        stream.write(content)


@contextmanager
def _where_locks_exist() -> Iterator[None]:
    """Some cluster file systems have none; work there goes on without them."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
