"""minosy's ipg catalogues: a text index, prefix.info, and eigenfunctions in prefix.direct."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from seisbatch.arrays import LARGEST, Array, Floats, Integers
from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.errors import InputError
from seisbatch.formats.text import Line, open_input, quoted, read_lines, with_content
from seisbatch.modes.catalogue import ModeCatalogue, ModeTable, mode_table, si_scales

_HEAD_WORDS = 8  # n, l, and three doubles: ω, Q and the group velocity
_INDEX_ROW = "%12d%12d%26.16E%26.16E%26.16E%12d%26.16E %s\n"
_CHUNK_VALUES = 1 << 21
_MOST_QUOTIENT, _MOST_HIDDEN_QUOTIENT = 1e-4, 1e-7

log = logging.getLogger(__name__)


def ipg_paths(prefix: Path | str) -> tuple[Path, Path]:
    return Path(f"{prefix}.info"), Path(f"{prefix}.direct")


def minosy_n(family: str, table: ModeTable) -> Integers:
    """minosy numbers toroidal modes of l = 1 from 0."""
    return table.n - ((table.l == 1) & (family != "S"))


def chunks_in_mineos_units(
    catalogue: ModeCatalogue, family: str, kept: Array
) -> Iterator[tuple[Integers, Array]]:
    """Rows of a table and their eigenfunctions, a few at a time. The old files have no P for radial modes."""
    table = catalogue[family]
    _, components, radii = table.eigenfunctions.shape
    scales = (1 / si_scales(catalogue.surface_km)[:components, None]).astype(np.float32)
    step = max(_CHUNK_VALUES // (components * radii), 1)
    for start in range(0, len(table), step):
        chosen = kept[start : start + step]
        rows, functions = start + np.flatnonzero(chosen), table.eigenfunctions[start : start + step][chosen]
        functions *= scales
        functions[table.l[rows] == 0, 4:] = 0
        yield rows, functions


def _word_numbers(components: int, radii: int) -> Integers:
    """Where each component at each radius lies in a record: from the top down, with P and P′ apart."""
    together = min(components, 4)
    downwards = np.arange(radii)[::-1]
    starts = np.array([0, 1, 2, 3, 4 * radii, 5 * radii])[:components]
    return (
        _HEAD_WORDS + starts[:, None] + np.where(np.arange(components) < 4, together, 1)[:, None] * downwards
    )


def write_ipg(
    info: BinaryIO,
    direct: BinaryIO,
    catalogue: ModeCatalogue,
    family: str,
    kept: Array,
    n: Integers,
    *,
    potential: bool = True,
) -> None:
    """The `kept` modes, under the overtone numbers `n`. Without `potential`, as stock_boule writes them."""
    table, radii = catalogue[family], catalogue.radii_km
    if not radii.size:
        raise InputError("this catalogue keeps no eigenfunctions; compute it again with radius_ranges_km")
    words = _word_numbers(2 if family != "S" else 6 if potential else 4, len(radii))
    length = _HEAD_WORDS + words.size
    header = np.zeros(length, np.int32)
    extent = (-1, -1) if potential else (table.l[kept].max(initial=0), kept.sum() + 1)
    ocean = np.count_nonzero(radii >= catalogue.sea_floor_km) - 1 if radii[-1] > catalogue.sea_floor_km else 0
    header[:5] = 4 * length, *extent, ocean, len(radii)
    header[5 : 5 + len(radii)] = (radii / catalogue.surface_km).astype(np.float32).view(np.int32)
    direct.write(header.tobytes())
    numbers, in_order = (
        np.column_stack([table.omega, table.q, table.group_velocity_km_s]),
        words.argsort(None),
    )
    for rows, functions in chunks_in_mineos_units(catalogue, family, kept):
        head = np.hstack(
            [np.column_stack([n[rows], table.l[rows]]).astype(np.int32), numbers[rows].view(np.int32)]
        )
        values = functions.reshape(len(rows), functions.shape[1] * len(radii)).take(in_order, axis=1)
        direct.write(np.hstack([head, values.view(np.int32)]).data)
    flags = np.where(catalogue.is_hidden(family) & (family == "S"), "T", "F")
    columns = (n, table.l, *numbers.T, 1 + np.cumsum(kept), table.error, flags)
    rows_of_text = zip(*(column[kept].tolist() for column in columns), strict=True)
    info.write("".join(_INDEX_ROW % row for row in rows_of_text).encode())


def read_ipg(
    prefix: Path | str, surface_km: float = EARTH_RADIUS_KM, *, usual_n: bool = True, sound_only: bool = True
) -> ModeCatalogue:
    """One family. The files hold neither the planet's radius nor the band, which is judged from the modes.

    Args:
        usual_n: Whether to number the modes of l = 1 as is usual, or as the file does.
        sound_only: Whether to leave out, and count in the log, modes with a poor Rayleigh quotient.
    """
    info, direct = ipg_paths(prefix)
    lines = list(with_content(read_lines(info, "index of the catalogue")))
    if not lines:
        raise InputError(f"{info} lists no modes; compute the catalogue again, with the format ipg")
    n, order, omega, q, group, record, quotient, hidden = np.array([_index_row(line) for line in lines]).T
    words = _records(direct)
    ocean, count = words[0, 3:5].tolist()
    components = (words.shape[1] - _HEAD_WORDS) // count
    inside = (record >= 2) & (record <= len(words))
    rows = np.where(inside, record - 1, 0).astype(np.int64)
    if (wrong := np.flatnonzero(~inside | (words[rows, 0] != n) | (words[rows, 1] != order))).size:
        raise lines[wrong[0]].error(f"{direct} does not hold this mode; it is cut short, or of another run")

    sound = (abs(quotient) <= np.where(hidden, _MOST_HIDDEN_QUOTIENT, _MOST_QUOTIENT)) | (not sound_only)
    if not sound.all():
        log.info(
            "%s: %d of %d modes are left out, as their Rayleigh quotients are poor",
            info,
            (~sound).sum(),
            len(n),
        )
    kept = np.flatnonzero(sound)[np.lexsort((n[sound], order[sound]))]
    family, by_stock_boule = "T" if components == 2 else "S", words[0, 1] >= 0
    n += (order == 1) * (usual_n and (family == "T" or by_stock_boule))
    frequency = omega / (2e-3 * np.pi)
    values = words.view(words.dtype.byteorder + "f4")
    columns = {
        "n": n[kept].astype(np.int64),
        "l": order[kept].astype(np.int64),
        "frequency_mhz": frequency[kept],
        "q": q[kept],
        "group_velocity_km_s": group[kept],
        "error": abs(quotient[kept]),
        "label": np.zeros(len(kept), np.int8),
        "eigenfunctions": _Eigenfunctions(
            values, rows[kept], _word_numbers(components, count), si_scales(surface_km)
        ),
    }
    radii = surface_km * values[0, 5 : 5 + count].astype(float)
    sea_floor = radii[max(count - 1 - ocean, 0)] if ocean > 0 and radii[-1] == surface_km else surface_km
    band = _likely_band(n, order, frequency)
    return ModeCatalogue(
        {family: mode_table(columns, surface_km)}, radii, _joined(radii), surface_km, sea_floor, *band
    )


def _index_row(line: Line) -> list[float]:
    words = line.text.split()
    try:
        values = [float(word) for word in words[:7]]
    except ValueError:
        values = []
    if len(values) < 7 or len(words) != 8:
        values, words = (
            line.numbers(("n", "l", "omega", "Q", "the group velocity", "the record", "the quotient")),
            line.tokens(),
        )
    if not (min(values[:2]) >= 0 and 0 < values[2] < LARGEST and values[0] % 1 == values[1] % 1 == 0):
        raise line.error(f"{quoted(line.text)} is not a mode; compute the catalogue again")
    # minosy writes NaN for the Q of a mode that it failed on.
    return [*values[:6], values[6] if np.isfinite(values).all() else np.inf, words[-1].upper() == "T"]


def _records(path: Path) -> Array:
    """The whole records of a file in either byte order, as 32-bit words."""
    with open_input(path, "file of eigenfunctions") as stream:
        head, size = stream.read(20).ljust(20, b"\0"), path.stat().st_size
    for kind in ("<i4", ">i4"):
        length, _, _, _, count = np.frombuffer(head, kind).tolist()
        if count > 0 and length in (32 + 8 * count, 32 + 16 * count, 32 + 24 * count) and size >= length:
            return np.memmap(path, kind, "r", shape=(size // length, length // 4))
    raise InputError(
        f"{path} is not an ipg file of eigenfunctions, or is cut short; compute the catalogue again"
    )


def _joined(radii: Floats) -> Array:
    """The files do not mark where a range of radii ends, so a step far longer than most counts as a gap."""
    steps = np.diff(radii)
    return (steps > 0) & (steps <= max(5 * np.percentile(np.append(steps, 0), 90), 0.02 * radii[-1]))


def _likely_band(n: Floats, order: Floats, frequency: Floats) -> tuple[float, float]:
    """The band ends within a step or two of the highest mode. It starts at 0 if the gravest mode is there."""
    highest = np.sort(frequency)[-12:]
    lowest_order = order[order > 1].min(initial=np.inf)
    cut_below = lowest_order == 2 and not (n[order == 2] == 0).any()
    return float(frequency.min() * cut_below), float(highest[-1] + 2 * np.diff(highest).max(initial=0))


class _Eigenfunctions:
    """Reads like an array of (modes, components, radii) in SI units, from the file as it is needed."""

    def __init__(self, values: Array, records: Integers, words: Integers, scales: Floats) -> None:
        self._values, self._records = values, records
        padding = ((0, 2 * (len(words) == 4)), (0, 0))  # stock_boule has no P
        self._words = np.pad(words, padding, mode="edge")
        self._scales = np.pad(scales[: len(words), None] * np.ones(words.shape), padding).astype(np.float32)
        self.shape = (len(records), *self._words.shape)

    def __getitem__(self, key: Any) -> Array:
        rows, *within = key if isinstance(key, tuple) else (key,)
        records, words = self._records[rows], self._words[*within]
        return self._values[records.reshape(records.shape + (1,) * words.ndim), words] * self._scales[*within]
