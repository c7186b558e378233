"""f96tosac: a SAC file in the working folder for each trace of a file96."""

import sys
from contextlib import nullcontext
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.files import filling
from seisbatch.formats.file96 import read_file96
from seisbatch.formats.sac import DistinctNames, sac_bytes
from seisbatch.formats.text import open_input
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.gather import Ray

FLAGS = (
    Flag("file", "the file96 to read (default: standard input)", str),
    Flag("-G", "names like DDDDdHHHh.ZDD, of distance D and source depth H in km (default)"),
    Flag("-T", "names like DDDDDdHHHh.ZDD"),
    Flag("-E", "names like DDDdddHhhh.ZDD"),
    Flag(
        "-FMT",
        "1: DDDDDd_HHHh_ZZZz, with receiver depth Z; 2: DDDDddd_HHHhhh_ZZZzzz; 3, 4, 5: -T, -G, -E",
        int,
    ),
    Flag("-B", "names like B00101ZDD.sac, of the receiver's and the trace's number"),
    Flag("-A", "alphanumeric files, named like A00101ZDD.asc"),
)

# For each -FMT: the unit's parts in a km, the separator, and the digits of distance and of each depth.
_SCHEMES = {
    1: (10, "_", (6, 4, 4)),
    2: (1000, "_", (7, 6, 6)),
    3: (10, "", (6, 4)),
    4: (10, "", (5, 4)),
    5: (1000, "", (6, 4)),
}
_SHORTHANDS = {"-T": 3, "-G": 4, "-E": 5}


def main(options: Options) -> None:
    scheme = naming_scheme(options, _SHORTHANDS["-G"])
    naming = options.last("-FMT", "-A", "-B", *_SHORTHANDS) or "-G"
    name, distinct = options.get("file"), DistinctNames()
    source = nullcontext(sys.stdin.buffer) if name is None else open_input(Path(name), "file96")
    with source as stream, filling(Path(), overwrite=True) as draft:
        for number, block in enumerate(read_file96(stream, name or "standard input"), 1):
            gather = block.gather
            for slot, trace in zip(block.slots, gather.traces, strict=True):
                if naming in ("-A", "-B"):
                    stem = f"{naming[1]}{number:03d}{slot:02d}{trace.name[:3]:0<3}"
                    extension = "asc" if naming == "-A" else "sac"
                else:
                    stem, extension = place_name(gather.ray, _SHORTHANDS.get(naming, scheme)), trace.name
                (draft / distinct(stem, extension)).write_bytes(sac_bytes(gather, trace, text=naming == "-A"))


def naming_scheme(options: Options, default: int) -> int:
    if (scheme := options.get("-FMT", default)) not in _SCHEMES:
        raise InputError(f"-FMT {scheme} is not a naming scheme; choose from 1 to 5")
    return scheme


def place_name(ray: Ray, scheme: int) -> str:
    """Values are cut off, not rounded, as in CPS. One that does not fit its field widens it."""
    parts, separator, widths = _SCHEMES[scheme]
    values = abs(ray.distance_km), ray.source_depth_km, ray.receiver_depth_km
    return separator.join(
        f"{int(round(value * parts, 6)):0{width}d}" for value, width in zip(values, widths, strict=False)
    )
