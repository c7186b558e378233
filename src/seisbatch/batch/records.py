"""The format of a part: each task's arrays as one record, then an index, with checksums over every byte.

A record is the length and the text of its layout, and then its arrays, each padded to 16 bytes. The index has
the task, end and CRC-32 of each record. The last bytes are the number of records and a CRC-32 of the job's
fingerprint and the index. A zip of .npy files would do the same at twenty times the cost for a small task.
"""

import ast
import io
import math
import os
import struct
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO
from zlib import crc32

import numpy as np

from seisbatch.arrays import Array, Integers
from seisbatch.batch.work import Arrays

_ALIGNMENT = 16
_LENGTH = struct.Struct("<I")
_TRAILER = struct.Struct("<QI")
_ENTRY = np.dtype([("task", "<i8"), ("end", "<i8"), ("checksum", "<u4")])


class DamagedError(Exception):
    """A part is not what was written for this job."""


class RecordWriter:
    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path, self.size = path, 0
        self._stream = io.BufferedWriter(io.FileIO(path, "w"), 1 << 18)
        self._seed = crc32(fingerprint.encode())
        self._index: list[tuple[int, int, int]] = []

    def add(self, task: int, arrays: Arrays) -> None:
        head = _head(tuple((name, array.dtype, array.shape) for name, array in arrays.items()))
        pieces: list[Any] = [head]
        for array in arrays.values():
            pieces += (
                np.ascontiguousarray(array).reshape(-1).view(np.uint8),
                bytes(-array.nbytes % _ALIGNMENT),
            )
        checksum = 0
        for piece in pieces:
            self.size += self._stream.write(piece)
            checksum = crc32(piece, checksum)
        self._index.append((task, self.size, checksum))

    def finish(self) -> None:
        index = np.array(self._index, _ENTRY).tobytes()
        with self._stream as stream:
            stream.write(index + _TRAILER.pack(len(self._index), crc32(index, self._seed)))

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self._stream.raw.close()  # What is still in the buffer may be what the disk had no room for.


class Records:
    """A whole part. Its index is checked at once, and each record when it is read."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path = path
        with path.open("rb") as stream:
            room = stream.seek(0, os.SEEK_END) - _TRAILER.size
            if room < 0:
                raise DamagedError
            stream.seek(room)
            count, checksum = _TRAILER.unpack(stream.read())
            if not 0 < count * _ENTRY.itemsize <= room:
                raise DamagedError
            start = stream.seek(room - count * _ENTRY.itemsize)
            raw = stream.read(room - start)
        self._index = np.frombuffer(raw, _ENTRY)
        if crc32(raw, crc32(fingerprint.encode())) != checksum or self._index["end"][-1] != start:
            raise DamagedError
        self.tasks: Integers = self._index["task"]

    def read(self, positions: Integers) -> Iterator[tuple[int, Arrays]]:
        """The tasks at some positions in `tasks`, one in memory at a time."""
        for task, record in self._checked(positions):
            (length,) = _LENGTH.unpack_from(record.data)
            fields = _fields(record[_LENGTH.size : _LENGTH.size + length].tobytes())
            yield (
                task,
                {name: np.ndarray(shape, dtype, record, start) for name, dtype, shape, start in fields},
            )

    def verify(self) -> None:
        for _ in self._checked(np.arange(len(self.tasks))):
            pass

    def _checked(self, positions: Integers) -> Iterator[tuple[int, Array]]:
        starts = np.where(positions > 0, self._index["end"][positions - 1], 0)
        with self.path.open("rb") as stream:
            for start, (task, end, checksum) in zip(
                starts.tolist(), self._index[positions].tolist(), strict=True
            ):
                yield task, _record(stream, start, end, checksum)


def _record(stream: BinaryIO, start: int, end: int, checksum: int) -> Array:
    record: Any = np.empty(end - start, np.uint8)
    stream.seek(start)
    if stream.readinto(record) != end - start or crc32(record) != checksum:  # type: ignore[attr-defined]
        raise DamagedError
    return record


@lru_cache(maxsize=256)
def _head(layout: tuple[tuple[str, np.dtype[Any], tuple[int, ...]], ...]) -> bytes:
    if any(dtype.hasobject for _, dtype, _ in layout):
        raise TypeError("a task's arrays must hold numbers or text of fixed width, not objects")
    text = repr([(str(name), np.lib.format.dtype_to_descr(dtype), shape) for name, dtype, shape in layout])
    raw = text.encode()
    raw += b" " * (-(_LENGTH.size + len(raw)) % _ALIGNMENT)
    return _LENGTH.pack(len(raw)) + raw


@lru_cache(maxsize=256)
def _fields(layout: bytes) -> list[tuple[str, np.dtype[Any], tuple[int, ...], int]]:
    """The name, type, shape and first byte of each array in a record."""
    fields, start = [], _LENGTH.size + len(layout)
    for name, description, shape in ast.literal_eval(layout.decode()):
        dtype = np.lib.format.descr_to_dtype(description)
        fields.append((name, dtype, shape, start))
        size = math.prod(shape) * dtype.itemsize
        start += size + -size % _ALIGNMENT
    return fields
