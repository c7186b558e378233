"""A catalogue in the legacy formats, and its pictures."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from seisbatch.arrays import Array
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import InputError
from seisbatch.files import is_stream, refuse_existing, writing
from seisbatch.formats.ipg import ipg_paths, minosy_n, write_ipg
from seisbatch.formats.mode_listings import mineos_listing, per_listing
from seisbatch.formats.mode_records import write_records
from seisbatch.modes.catalogue import ModeCatalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {"per": "per_{}", "ipg": "fct_{}", "ucb": "{}_ucb", "olm": "{}_olm", "mineos": "{}_mineos"}
"""Each format, and the prefix that it gets from the result's name. A family's letter follows it."""


def export(catalogue: ModeCatalogue, file_format: str, output: Path, *, overwrite: bool) -> list[Path]:
    if is_stream(output):
        raise InputError("each family of modes gets files of its own; give --output a prefix for their names")
    paths = []
    with ExitStack() as drafts:

        def create(path: Path) -> BinaryIO:
            refuse_existing(path, overwrite)
            paths.append(path)
            return drafts.enter_context(writing(path))

        for family, table in catalogue.tables.items():
            if file_format != "mineos":
                write_family(
                    catalogue, family, np.ones(len(table), bool), file_format, f"{output}{family}", create
                )
                continue
            for letter, kept in (("R", table.l == 0), (family, table.l > 0)):
                if kept.any():
                    listing = mineos_listing(catalogue, _model(catalogue), family, kept)
                    create(Path(f"{output}_{letter}.txt")).write(listing)
    return paths


def write_family(
    catalogue: ModeCatalogue,
    family: str,
    kept: Array,
    file_format: str,
    name: str,
    create: Callable[[Path], BinaryIO],
) -> None:
    """The `kept` modes in one of minosy's formats."""
    if file_format == "per":
        create(Path(name)).write(per_listing(catalogue, family, kept))
    elif file_format == "ipg":
        info, direct = map(create, ipg_paths(name))
        write_ipg(info, direct, catalogue, family, kept, minosy_n(family, catalogue[family]))
    else:
        write_records(create(Path(name)), catalogue, _model(catalogue), family, kept, file_format)


def _model(catalogue: ModeCatalogue) -> RadialModel:
    if catalogue.model is None:
        raise InputError("this format needs the catalogue's model; compute the catalogue with a modes job")
    return catalogue.model


def plot(catalogue: ModeCatalogue, *, mode: Sequence[str] = (), kernels: bool = False) -> "Figure":
    from seisbatch.plots.modes import dispersion_diagram, radial_functions

    if kernels and not mode:
        raise InputError("--kernels shows those of some modes; name them with --mode, as in --mode 0S2 1T10")
    return radial_functions(catalogue, mode, kernels=kernels) if mode else dispersion_diagram(catalogue)
