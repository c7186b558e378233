"""HDF5 layouts: an outline of meanings (see `seisbatch.jobs.layout`), held to real files."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py

from manual import UndocumentedError, quoted, table

_ENTRY = re.compile(r"( *)- ([^:\[]+?)(?: \[(.*?)\])?: (.+)")
_WILDCARDS = {r"\*": "[^/@]+", "/N/": r"/\d+/", r"\.\.\.": ".*"}
# The tables have a column for the first; HDF5 writes the rest for dimension scales.
_UNLISTED = ("units", "CLASS", "NAME", "REFERENCE_LIST", "DIMENSION_LIST", "DIMENSION_LABELS")


@dataclass
class Entry:
    names: list[str]
    axes: list[str]
    meaning: str
    parent: "Entry | None"
    found: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    """For each name that was met, the type and the unit each time."""

    def paths(self, name: str) -> list[str]:
        return [above + name for above in self.parent.own_paths()] if self.parent else ["/" + name]

    def own_paths(self) -> list[str]:
        return [path for name in self.names for path in self.paths(name)]

    def matches(self, path: str) -> Iterator[str]:
        for name in self.names:
            pattern = "|".join(map(re.escape, self.paths(name)))
            for wildcard, meaning in _WILDCARDS.items():
                pattern = pattern.replace(wildcard, meaning)
            if re.fullmatch(pattern, path):
                yield name

    @property
    def is_group(self) -> bool:
        return "/" in self.names[0]


def layout_table(outline: str, samples: Iterable[Path], *others: str) -> str:
    """The samples must show all that `outline` has, and nothing that neither it nor the `others` have."""
    entries = _parsed(outline)
    known = entries + [entry for other in others for entry in _parsed(other)]
    for sample in samples:
        with h5py.File(sample) as file:
            _survey(file, known)
    for entry in entries:
        if absent := [name for name in entry.names if name not in entry.found]:
            raise UndocumentedError(
                f"no sample has {entry.paths(absent[0])[0]}; mend the LAYOUT, or add a job to samples.py"
            )
    rows = [_row(entry, entries) for entry in entries if entry.parent is None or entry.parent.is_group]
    return table(["Name", "Type", "Axes", "Units", "Meaning"], rows)


def _parsed(outline: str) -> list[Entry]:
    entries, open_entries = [], []
    for line in re.sub(r"\n +(?![ ]|- )", " ", outline).strip().splitlines():
        if not (match := _ENTRY.fullmatch(line)):
            raise UndocumentedError(f"{line!r} is no entry; write it as - names [axes]: meaning")
        indent, names, axes, meaning = match.groups()
        del open_entries[len(indent) // 2 :]
        parent = open_entries[-1] if open_entries else None
        entries.append(Entry(names.split(), axes.split(", ") if axes else [], meaning, parent))
        open_entries.append(entries[-1])
    return entries


def _survey(file: Any, entries: list[Entry]) -> None:
    lengths: dict[tuple[str, str], int] = {}
    for path, dataset in _contents(file):
        matches = [(entry, name) for entry in entries for name in entry.matches(path)]
        where = f"{path} of a {file.attrs['kind']} result"
        if not matches:
            raise UndocumentedError(f"{where} has no meaning; add it to the store's LAYOUT")
        entry, name = matches[0]
        found = entry.found.setdefault(name, [])
        if dataset is None or entry.is_group:
            continue
        if not _has_axes(dataset, entry.axes, {} if name == "*" else lengths):
            raise UndocumentedError(f"{where} has the shape {dataset.shape}, not {entry.axes}; mend the axes")
        found.append(("text" if dataset.dtype == object else dataset.dtype.name, dataset.attrs.get("units")))


def _contents(item: Any) -> Iterator[tuple[str, Any]]:
    """Each path, with its dataset if it is one. A group that only holds groups need not be listed."""
    if isinstance(item, h5py.Dataset):
        yield item.name, item
        yield from ((f"{item.name}@{name}", None) for name in item.attrs if name not in _UNLISTED)
        return
    path = item.name.rstrip("/") + "/"
    if path != "/" and (item.attrs or any(isinstance(member, h5py.Dataset) for member in item.values())):
        yield path, None
    yield from ((f"{path}@{name}", None) for name in item.attrs)
    for member in item.values():
        yield from _contents(member)


def _has_axes(dataset: Any, axes: list[str], lengths: dict[tuple[str, str], int]) -> bool:
    """A number is a length. A name has one length within a group, and agrees with any label in the file."""
    return len(axes) == dataset.ndim and all(
        length == (int(axis) if axis.isdigit() else lengths.setdefault((dataset.parent.name, axis), length))
        and dimension.label in ("", axis)
        for axis, length, dimension in zip(axes, dataset.shape, dataset.dims, strict=True)
    )


def _row(entry: Entry, entries: list[Entry]) -> list[str]:
    if entry.is_group:
        paths = entry.own_paths()
        names = [path[1:].removesuffix("...") for path in paths]
        if len(paths) > len(entry.names):
            names = [f"…/{name}" for name in entry.names]
        return [f"**{quoted(names)}**", "", "", "", entry.meaning]
    if entry.names[0].startswith("@"):
        return [_names(entry), "attribute", "", "", entry.meaning]
    notes = [
        f"Attribute{'s' * (len(e.names) > 1)} {_names(e)}: {e.meaning}" for e in entries if e.parent is entry
    ]
    types, units = (_column(entry, index) for index in (0, 1))
    return [_names(entry), types, ", ".join(entry.axes), units, ". ".join([entry.meaning, *notes])]


def _names(entry: Entry) -> str:
    return quoted([name.removeprefix("@").replace("*", "NAME") for name in entry.names])


def _column(entry: Entry, index: int) -> str:
    """One value if all names share it, and else one for each. A pure number has no unit."""
    cells = (
        [met[index] for met in entry.found[name] if met[index] not in (None, "1")] for name in entry.names
    )
    values = [" or ".join(dict.fromkeys(cell)) for cell in cells]
    text = values[0] if len(set(values)) == 1 else ", ".join(value or "none" for value in values)
    return text.replace("^2", "²").replace("^3", "³")
