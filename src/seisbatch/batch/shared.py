"""Large arrays that the ranks of a run compute between them and then read from one file.

The operating system keeps one copy for all the ranks of a machine. No messages are needed, so a rank may
come early or late: it computes whichever entries nobody has claimed.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from seisbatch.arrays import Array
from seisbatch.files import locked, write_range


class SharedArrays:
    """In a run's own folder, from which the engine clears them."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def __call__(self, name: str, shape: tuple[int, ...], compute: Callable[[int], Array]) -> Array:
        """The float32 array whose entries along the first axis `compute` gives."""
        path, entry_bytes = self._folder / f"{name}.draft", 4 * int(np.prod(shape[1:]))
        for wait in (False, True):
            for index in range(shape[0]):
                claim = self._folder / f"{name}.{index}.draft"
                with suppress(BlockingIOError), locked(claim, wait=wait):
                    if not claim.stat().st_size:
                        values = np.ascontiguousarray(compute(index), np.float32)
                        write_range(path, index * entry_bytes, values.data)
                        claim.write_text("done")
        return np.asarray(np.memmap(path, np.float32, "r", shape=shape))

    def discard(self, name: str) -> None:
        """Call this once no rank will read the array again."""
        for path in self._folder.glob(f"{name}.*draft"):
            path.unlink(missing_ok=True)
