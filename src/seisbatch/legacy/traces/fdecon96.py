"""fdecon96: each trace of one file96 over its partner in another, to standard output."""

import logging
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.file96 import Block, read_file96, write_blocks
from seisbatch.formats.text import open_input
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.traces.pairs import Window, mismatches, pair_names
from seisbatch.waveforms.deconvolution import water_level_deconvolution
from seisbatch.waveforms.filters import padded_length
from seisbatch.waveforms.gather import Trace

log = logging.getLogger(__name__)

FLAGS = (
    Flag("-FN -fn -N", "the numerators' file96 (required)", str),
    Flag("-FD -fd -D", "the denominators', with as many stations and traces (required)", str),
    Flag("-W", "taper the spectrum by a cosine, to a half at Nyquist's frequency"),
)

_WATER_LEVEL = 0.001
_DELAY = 1 / 16  # of the transform's length


def main(options: Options) -> None:
    top, bottom = pair_names(options)
    with open_input(Path(top), "numerator") as upper, open_input(Path(bottom), "denominator") as lower:
        pairs = zip_longest(read_file96(upper, top), read_file96(lower, bottom))
        write_blocks(sys.stdout.buffer, _ratios(pairs, top, bottom, "-W" in options))


def _ratios(
    pairs: Iterable[tuple[Block | None, Block | None]], top: str, bottom: str, taper: bool
) -> Iterator[Block]:
    warned = False
    for station, (upper, lower) in enumerate(pairs, 1):
        counts = [len(block.slots) if block else 0 for block in (upper, lower)]
        if upper is None or lower is None or counts[0] != counts[1]:
            raise InputError(
                f"station {station} has {counts[0]} traces in {top}, and {counts[1]} in {bottom}; "
                "select as many from each with fsel96"
            )
        traces = []
        for above, below in zip(upper.gather.traces, lower.gather.traces, strict=True):
            windows = _window(above, station, top), _window(below, station, bottom)
            if (remarks := mismatches(*windows)) and not warned:
                log.warning("%s; later traces are not reported", "; ".join(remarks))
                warned = True
            with blamed_on(denominator=windows[1].name):
                traces.append(_ratio(above, below, taper))
        yield Block(replace(lower.gather, traces=tuple(traces), units="1/SEC"), lower.layout)


def _ratio(above: Trace, below: Trace, taper: bool) -> Trace:
    # Green's functions may be 0 by symmetry, and one such should not stop the rest.
    if not above.samples.any():
        return replace(below, samples=above.samples)
    samples = water_level_deconvolution(
        above.samples,
        below.samples,
        below.dt_s,
        water_level=_WATER_LEVEL,
        gaussian=None,
        delay_s=_DELAY * padded_length(len(above.samples)) * below.dt_s,
        cosine_taper=taper,
        doubled=False,
    )
    return replace(below, samples=samples)


def _window(trace: Trace, station: int, file: str) -> Window:
    name = f"{trace.name} of station {station} in {file}"
    return Window(name, trace.dt_s, len(trace.samples), trace.start.timestamp())
