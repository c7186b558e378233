"""What the file96 filters share: standard input to standard output, one station at a time."""

import sys
from collections.abc import Callable, Iterator

from seisbatch.arrays import Floats
from seisbatch.formats.file96 import Block, read_file96, write_blocks


def piped_blocks() -> Iterator[Block]:
    return read_file96(sys.stdin.buffer, "standard input")


def filter_traces(change: Callable[[Floats, float], Floats]) -> None:
    """`change` takes samples [trace, time] and their interval in s. Headers pass through as they are."""
    write_blocks(sys.stdout.buffer, (block.filtered(change) for block in piped_blocks()))
