"""Call compiled kernels, compiling each once for a processor and keeping its machine code on disk.

numba's own cache needs numba imported and warmed up, which takes longer than a small job does, and it
misses edits to the modules that a kernel calls. This one loads with llvmlite alone. Its key covers the
sources, the argument types and the processor, so nodes of mixed types can share one folder.
"""

import ctypes
import hashlib
import importlib
import logging
import os
import re
import struct
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Array
from seisbatch.compiled.processor import processor, target_machine
from seisbatch.errors import SeisbatchError
from seisbatch.files import locked, replacing

ENTRY_POINT = "seisbatch_kernel"
_KERNEL_IMPORT = re.compile(rb"\nfrom ([\w.]+\.kernel)\b")

log = logging.getLogger(__name__)
_engines: list[Any] = []  # Machine code lives as long as the engine that loaded it.


class Kernel:
    """A function on `lanes`, named by module so that numba is imported only if it must be compiled.

    It takes C-contiguous arrays, ints, floats and named tuples of these, writes its results into
    arrays, checks no bounds and releases the interpreter lock. It may use its own package, this one, and
    any other that is named `kernel`.
    """

    def __init__(self, module: str, name: str) -> None:
        self.module, self.name = module, name
        self._loaded: dict[str, Callable[[bytes], None]] = {}

    def __call__(self, *arguments: Any) -> None:
        self.run(Packed(*arguments))

    def run(self, packed: "Packed") -> None:
        if packed.signature not in self._loaded:
            self._loaded[packed.signature] = load(self._object_code(packed.signature, packed.values))
        self._loaded[packed.signature](packed.words)

    def _object_code(self, signature: str, arguments: tuple[Any, ...]) -> bytes:
        key = hashlib.sha256(f"{self.module} {signature} {processor()}".encode())
        key.update(_sources(self.module.rpartition(".")[0]))
        name = f"{self.name}-{key.hexdigest()[:24]}.o"
        if code := _read_checked(_preferred_folder() / name):
            return code
        path = cache_folder() / name
        # Ranks that find the lock taken wait here, and then find the work done.
        with locked(path.with_suffix(".lock")):
            if code := _read_checked(path):
                return code
            _announce_compiling()
            from seisbatch.compiled.build import build_object

            code = build_object(getattr(importlib.import_module(self.module), self.name), arguments)
            with replacing(path) as draft:
                draft.write_bytes(hashlib.sha256(code).digest() + code)
            return code


class Packed:
    """Arguments as a kernel receives them: 64-bit words, with an array as its address and then its shape.

    Packing costs microseconds an array, so pack once what is passed many times.
    """

    def __init__(self, *values: Any) -> None:
        self.values: tuple[Any, ...] = ()
        self.signature, self.words = "", b""
        for value in values:
            if isinstance(value, Packed):
                self._append(value.values, value.signature, value.words)
            elif isinstance(value, tuple):
                fields = Packed(*value)
                self._append((value,), fields.signature, fields.words)
            elif isinstance(value, np.ndarray):
                if not value.flags.c_contiguous:
                    raise TypeError(f"a kernel needs C-contiguous arrays, not strides {value.strides}")
                words = struct.pack(f"{value.ndim + 1}q", value.ctypes.data, *value.shape)
                self._append((value,), f"{value.dtype.char}{value.ndim} ", words)
            elif isinstance(value, float):
                self._append((value,), "float ", struct.pack("d", value))
            else:
                self._append((int(value),), "int ", struct.pack("q", value))

    def _append(self, values: tuple[Any, ...], signature: str, words: bytes) -> None:
        self.values += values
        self.signature += signature
        self.words += words


def aligned_zeros(shape: tuple[int, ...], dtype: Any = np.float64) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def _sources(package: str) -> bytes:
    """The text of all that a kernel in this package may use."""
    packages, text = ["seisbatch.compiled", package], b""
    for name in packages:
        for source in sorted(Path(importlib.import_module(name).__path__[0]).glob("*.py")):
            text += (own := source.read_bytes())
            imported = dict.fromkeys(map(bytes.decode, _KERNEL_IMPORT.findall(own)))
            packages += [other for other in imported if other not in packages]
    return text


def _preferred_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (may have no home)
    return Path(os.environ.get("SEISBATCH_CACHE") or home / "seisbatch")


@cache
def cache_folder() -> Path:
    """Where new code is kept: the user's cache folder or, where that is read-only, one on this node."""
    preferred, local = _preferred_folder(), Path(tempfile.gettempdir(), f"seisbatch-{os.getuid()}")
    with suppress(OSError):
        preferred.mkdir(parents=True, exist_ok=True)
        if os.access(preferred, os.W_OK):
            return preferred
    local.mkdir(mode=0o700, exist_ok=True)
    # What lies there is run as code, so nobody else may be able to write it.
    found = local.lstat()
    if found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise SeisbatchError(
            f"{preferred} cannot be written, and {local} is not private; set SEISBATCH_CACHE"
        )
    return local


@cache
def _announce_compiling() -> None:
    log.info("compiling kernels for this processor; they are kept in %s", cache_folder())


def _read_checked(path: Path) -> bytes | None:
    """The cached code, unless it is absent or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == checksum else None


def load(code: bytes) -> Callable[[bytes], None]:
    """The entry point of an object file, which takes `Packed.words`."""
    import llvmlite.binding as llvm

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return ctypes.CFUNCTYPE(None, ctypes.c_char_p)(engine.get_function_address(ENTRY_POINT))
