"""What the file96 filters share: standard input to standard output, one station at a time."""

import sys
from collections.abc import Callable, Iterator

from seisbatch.arrays import Floats
from seisbatch.formats.file96 import Block, read_file96, write_blocks
from seisbatch.waveforms.gather import Trace


def piped_blocks() -> Iterator[Block]:
    return read_file96(sys.stdin.buffer, "standard input")


def filter_traces(change: Callable[[Trace], Floats]) -> None:
    """Headers pass through as they are."""
    write_blocks(sys.stdout.buffer, (block.with_samples(change) for block in piped_blocks()))
