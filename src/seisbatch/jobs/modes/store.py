"""The HDF5 layout of a catalogue of modes."""

from collections import defaultdict
from typing import Any

import h5py

from seisbatch.arrays import Array
from seisbatch.batch.results import require_version
from seisbatch.batch.work import Arrays
from seisbatch.earth.radial import COLUMNS as MODEL_COLUMNS
from seisbatch.earth.radial import RadialModel
from seisbatch.modes.catalogue import COMPONENTS, LABELS, PARAMETERS, ModeCatalogue, ModeTable
from seisbatch.modes.compute import catalogue_of, join_blocks
from seisbatch.modes.orders import Block
from seisbatch.modes.problem import ModeProblem

FORMAT_VERSION = 1

LAYOUT = """
- @fmin_mhz @fmax_mhz: The band
- @surface_km @sea_floor_km: Radii of the outer surface, and of the solid one
- radii_km [radius]: Where eigenfunctions are kept
- joined [step]: Whether each step between radii is within one range and one region
- S/ T/ C/: The [families](#what-is-listed) that were asked for, by l and then n
  - n l [mode]: The overtone number and the angular order
  - frequency_mhz [mode]: Of the free oscillation
  - q [mode]: 0 in a model without attenuation
  - phase_velocity_km_s group_velocity_km_s [mode]: At the surface
  - error [mode]: The estimated relative error of the frequency
  - label [mode]: 0 ordinary, 1 Stoneley, 2 inner core
    - @meanings: those names
  - eigenfunctions [mode, component, radius]: U, dU, V, dV, P and dP; or W and dW for T and C. A virtual
      dataset, which needs HDF5 1.10
    - @components: those names
  - kernels [mode, 6, radius]: If asked for: vpv, vph, vsv, vsh, eta and density. Virtual too
    - @components: those names
  - counts [order, 3]: The certificate: l, and the numbers of modes below the band and below its top. Places
      of rigid motions count. Unless `lmax` intervenes, the last order has none
    - @columns: their names
- blocks/...: The pieces that the virtual datasets join
- settings/: How it was computed
  - @gravity @cowling_above_mhz @dispersion @tolerance: The job's keys; the second only if it is set
- model/: The planet
  - @name @reference_period_s @linear: Its name, the period at which its speeds hold, and whether it is linear
      between knots
  - radius_km [knot]: From the centre outwards
  - density [knot]: At each knot
  - vpv vsv vph vsh [knot]: Vertical and horizontal speeds; an isotropic model has only the first two
  - eta [knot]: F/(A − 2L), unless it is isotropic
  - q_kappa q_mu [knot]: Bulk and shear Q, or 0 for none
"""

_COLUMN_UNITS = {
    "n": "1", "l": "1", "frequency_mhz": "mHz", "q": "1", "phase_velocity_km_s": "km/s",
    "group_velocity_km_s": "km/s", "error": "1", "label": "1", "counts": "1",
}  # fmt: skip
_FUNCTION_UNITS = {"eigenfunctions": "SI, with unit kinetic integral", "kernels": "1/km"}
_MODEL_UNITS = ("km", "g/cm^3", "km/s", "km/s", "1", "1", "km/s", "km/s", "1")
_EXTENT = ("surface_km", "sea_floor_km", "fmin_mhz", "fmax_mhz")

_First = tuple[int, int]  # a block's first order, and its first place in that order


def _block_path(family: str, name: str, first: _First) -> str:
    return f"blocks/{family}/{name}/{first[0]}" + f"-{first[1]}" * bool(first[1])


class Writer:
    """Blocks come in any order, and their sizes are known only then.

    So each block's functions get a dataset of their own, and a virtual dataset shows them as one array.
    """

    def __init__(self, file: Any, problem: ModeProblem) -> None:
        self._file, self._problem = file, problem
        self._blocks: dict[str, dict[_First, dict[str, Array]]] = defaultdict(dict)

    def add(self, block: Block, arrays: Arrays) -> None:
        first = block.orders[0], block.places.start
        self._blocks[block.family][first] = {
            name: arrays[name] for name in arrays if name not in _FUNCTION_UNITS
        }
        for name in arrays.keys() & _FUNCTION_UNITS:
            self._file.create_dataset(_block_path(block.family, name, first), data=arrays[name])

    def finish(self) -> dict[str, int]:
        """Returns the number of modes in each family."""
        families = {}
        for family in (family for family in COMPONENTS if family in self._blocks):
            blocks = dict(sorted(self._blocks[family].items()))
            functions = {
                name: self._stitch(family, name, list(blocks)) for name in self._file[f"blocks/{family}"]
            }
            families[family] = join_blocks(list(blocks.values())) | functions
        catalogue = catalogue_of(self._problem, families)
        _write_description(self._file, catalogue, self._problem.model)
        for family, table in catalogue.tables.items():
            _write_table(self._file, family, table)
        return {family: len(table) for family, table in catalogue.tables.items()}

    def _stitch(self, family: str, name: str, firsts: list[_First]) -> Any:
        parts = [self._file[_block_path(family, name, first)] for first in firsts]
        shape = (sum(map(len, parts)), *parts[0].shape[1:])
        if 0 in shape:
            return self._file.create_dataset(f"{family}/{name}", shape, "f4")
        layout, row = h5py.VirtualLayout(shape, "f4"), 0
        for part in filter(len, parts):
            layout[row : row + len(part)] = h5py.VirtualSource(".", part.name, part.shape)
            row += len(part)
        return self._file.require_group(family).create_virtual_dataset(name, layout)


def _write_description(file: Any, catalogue: ModeCatalogue, model: RadialModel) -> None:
    file.attrs.update({name: getattr(catalogue, name) for name in _EXTENT})
    file.create_group("settings").attrs.update(catalogue.settings)
    file.create_dataset("radii_km", data=catalogue.radii_km).attrs["units"] = "km"
    file["radii_km"].make_scale("radii_km")
    file["joined"] = catalogue.joined
    group = file.create_group("model")
    group.attrs.update(name=model.name, reference_period_s=model.reference_period_s, linear=model.linear)
    for name, values in model.columns().items():
        group.create_dataset(name, data=values).attrs["units"] = _MODEL_UNITS[MODEL_COLUMNS.index(name)]


def _write_table(file: Any, family: str, table: ModeTable) -> None:
    group = file[family]
    for name, units in _COLUMN_UNITS.items():
        group.create_dataset(name, data=getattr(table, name)).attrs["units"] = units
    group["label"].attrs["meanings"] = " ".join(label or "ordinary" for label in LABELS)
    group["counts"].attrs["columns"] = "l below_fmin below_fmax"
    for name, components in (("eigenfunctions", COMPONENTS[family]), ("kernels", PARAMETERS)):
        if name in group:
            group[name].attrs.update(units=_FUNCTION_UNITS[name], components=" ".join(components))
            group[name].dims[2].attach_scale(file["radii_km"])


def read(file: Any) -> ModeCatalogue:
    require_version(file, FORMAT_VERSION)
    tables = {
        family: ModeTable(
            **{name: file[family][name][()] for name in _COLUMN_UNITS},
            eigenfunctions=file[family]["eigenfunctions"],
            kernels=file[family].get("kernels"),
        )
        for family in COMPONENTS
        if family in file
    }
    model = file["model"]
    return ModeCatalogue(
        tables,
        file["radii_km"][()],
        file["joined"][()],
        **{name: float(file.attrs[name]) for name in _EXTENT},
        model=RadialModel(**{name: model[name][()] for name in model}, **model.attrs),
        settings={
            name: value if isinstance(value, str) else value.item()
            for name, value in file["settings"].attrs.items()
        },
    )
