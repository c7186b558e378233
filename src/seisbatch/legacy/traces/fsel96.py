"""fsel96: one station, one trace of each station, or one trace."""

import logging
import sys
from collections.abc import Iterable, Iterator

from seisbatch.errors import InputError
from seisbatch.formats.file96 import GREEN_SLOTS, Block, write_blocks
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.traces.pipes import piped_blocks

log = logging.getLogger(__name__)

FLAGS = (
    Flag("-NS", "keep only this station, counted from 1", int),
    Flag("-NT", "keep only the trace in this place of the header's 21, such as 1 for Z or 2 for RDD", int),
)


def main(options: Options) -> None:
    station = options.within("-NS", 1, 1) if "-NS" in options else None
    slot = options.within("-NT", 1, 1, len(GREEN_SLOTS)) if "-NT" in options else None
    blocks = piped_blocks()
    blocks = blocks if station is None else _station(blocks, station)
    write_blocks(sys.stdout.buffer, blocks if slot is None else _traces(blocks, slot))


def _station(blocks: Iterable[Block], wanted: int) -> Iterator[Block]:
    """The rest is read too, so that the program that writes it ends well."""
    count = 0
    for count, block in enumerate(blocks, 1):
        if count == wanted:
            yield block
    if count < wanted:
        raise InputError(f"-NS {wanted} is beyond the input's last station; give 1 to {count}")


def _traces(blocks: Iterable[Block], slot: int) -> Iterator[Block]:
    filled: set[int] = set()
    lacking = 0
    for block in blocks:
        filled.update(block.slots)
        if slot in block.slots:
            yield block.only(slot)
        else:
            lacking += 1
    if slot not in filled:
        raise InputError(f"-NT {slot} is an empty place; choose from {', '.join(map(str, sorted(filled)))}")
    if lacking:
        log.warning("%d of the stations have no trace in place %d, and are left out", lacking, slot)
