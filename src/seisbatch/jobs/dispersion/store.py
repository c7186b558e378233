"""The HDF5 layout of surface waves."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import h5py
import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.results import require_version
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.surface.dispersion import Dispersion, Request
from seisbatch.surface.stack import WAVES
from seisbatch.surface.waves import Modes, from_named_arrays

FORMAT_VERSION = 1

LAYOUT = """
- @attenuation: The job's key
- periods_s [period]: In the job's order
- depths_km [depth]: Absent if eigenfunctions are at the layers' tops
- love/ rayleigh/: Those asked for. Axes are labelled
  - phase_velocity [mode, period]: c, with the dispersion that Q brings
  - group_velocity [mode, period]: U, elastic
  - attenuation [mode, period]: γ: amplitude falls as exp(−γ r)
  - amplitude [mode, period]: 1/(2 c U I0), with the elastic c
  - ellipticity [mode, period]: UR/UZ at the top, positive if retrograde. It is 0 on water, and NaN for Love
      waves
  - elastic_velocity [mode, period]: c without Q; on a sphere, that of the flattened model
  - energy_integrals/: Defined [above](#the-result)
    - I0 I1 [mode, period]: Of both waves
    - I2 [mode, period]: The first unit is that of Love waves
    - I3 [mode, period]: Of Rayleigh waves
  - eigenfunctions/: If asked for
    - UT UR UZ [mode, period, depth]: Displacement: the first of Love waves, and the others of Rayleigh waves
    - TT TR TZ [mode, period, depth]: Traction, likewise
  - derivatives/: If asked for
    - vp vs [mode, period, layer]: By the speeds
    - vph vsh vpf [mode, period, layer]: By the other speeds of a TI model
    - density [mode, period, layer]: By the density
    - thickness_km [mode, period, layer]: By the thickness
- models/: With the columns of model96
  - names layers spherical [model]: Its file's name, its number of layers, and whether it is a sphere
  - thickness_km [model, layer]: H
  - vp vs [model, layer]: VP and VS; or VPV and VSV
  - vph vsh vpf [model, layer]: If any model is TI
  - density [model, layer]: RHO
  - qp qs eta_p eta_s [model, layer]: Q, and its power of frequency
  - fref_p_hz fref_s_hz [model, layer]: The reference frequencies
"""

_UNITS = {
    "km": "thickness_km",
    "km/s": "vp vs vph vsh vpf phase_velocity group_velocity elastic_velocity",
    "g/cm^3": "density",
    "Hz": "fref_p_hz fref_s_hz",
    "1/km": "attenuation",
    "1/(GPa km)": "amplitude",
    "km g/cm^3": "I0",
    "GPa km": "I1",
    "GPa": "I2",
    "GPa/km": "I3 TR TZ TT",
}
_CHUNK_VALUES = 1 << 15


def _units(path: str) -> str:
    name = "I3" if path == "love/energy_integrals/I2" else path.rpartition("/")[2]
    units = next((units for units, names in _UNITS.items() if name in names.split()), "1")
    return f"(km/s)/({units})" if "/derivatives/" in path else units


class Writer:
    """Takes blocks in any order. Arrays grow to the most modes that any block has, and are NaN elsewhere."""

    def __init__(
        self,
        file: Any,
        models: Sequence[LayeredModel],
        listed: bool,
        request: Request,
        steps: tuple[int, int],
    ) -> None:
        self._file, self._models, self._request, self._steps = file, len(models), request, steps
        self._layers, self._first_axis = max(map(len, models)), 0 if listed else 1
        self._datasets: dict[str, Any] = {}
        file.attrs["attenuation"] = request.attenuation
        for name, values, units in (
            ("periods_s", request.periods_s, "s"),
            ("depths_km", request.depths_km, "km"),
        ):
            if values is not None:
                file.create_dataset(name, data=values).attrs["units"] = units
                file[name].make_scale(name)
        _write_models(file.create_group("models"), models)

    def add(self, models: slice, periods: slice, arrays: Mapping[str, Floats]) -> None:
        skipped = self._first_axis
        for path, values in arrays.items():
            if path not in self._datasets:
                self._datasets[path] = self._create(path)
            dataset, modes = self._datasets[path], values.shape[1]
            if modes > dataset.shape[1 - skipped]:
                dataset.resize(modes, axis=1 - skipped)
            if modes:
                place = (models, slice(modes), periods, *map(slice, values.shape[3:]))
                dataset[place[skipped:]] = values[0] if skipped else values

    def _create(self, path: str) -> Any:
        depths = self._request.depths_km
        last: tuple[int, ...] = ()
        if "/eigenfunctions/" in path or "/derivatives/" in path:
            last = (len(depths) if depths is not None and "/eigenfunctions/" in path else self._layers,)
        models, periods = self._steps
        modes = int(
            np.clip(_CHUNK_VALUES // (models * periods * np.prod(last)), 1, min(self._request.modes or 8, 8))
        )
        kept, count = slice(self._first_axis, None), len(self._request.periods_s)
        return self._file.create_dataset(
            path,
            (self._models, 0, count, *last)[kept],
            np.float64,
            maxshape=(self._models, None, count, *last)[kept],
            chunks=(models, modes, periods, *last)[kept],
            fillvalue=np.nan,
        )

    def finish(self) -> None:
        file, mode_axis = self._file, 1 - self._first_axis
        for path, dataset in sorted(self._datasets.items()):
            dataset.resize(file[path.partition("/")[0]]["phase_velocity"].shape[mode_axis], axis=mode_axis)
            dataset.attrs["units"] = _units(path)
            dataset.dims[mode_axis + 1].attach_scale(file["periods_s"])
            if "/eigenfunctions/" in path and "depths_km" in file:
                dataset.dims[mode_axis + 2].attach_scale(file["depths_km"])
            labels = ("model", "mode", "period", "depth" if "/eigenfunctions/" in path else "layer")
            for dimension, label in zip(dataset.dims, labels[self._first_axis :], strict=False):
                dimension.label = label


def _write_models(group: Any, models: Sequence[LayeredModel]) -> None:
    group.create_dataset("names", data=[_storable(model.name) for model in models], dtype=h5py.string_dtype())
    group["layers"], group["spherical"] = list(map(len, models)), [model.spherical for model in models]
    for name in COLUMNS + TI_COLUMNS * (not all(model.isotropic for model in models)):
        table = np.full((len(models), max(map(len, models))), np.nan)
        for row, model in zip(table, models, strict=True):
            row[: len(model)] = getattr(model, name)
        group.create_dataset(name, data=table).attrs["units"] = _units(name)


def _storable(name: str) -> str:
    return name.encode(errors="replace").decode()


class _StoredModels(Sequence[LayeredModel]):
    """Each is built when it is asked for, since there may be a great many."""

    def __init__(self, group: Any) -> None:
        self._names, self._layers = group["names"].asstr()[()], group["layers"][()]
        self._spherical = group["spherical"][()]
        self._columns = {name: group[name][()] for name in COLUMNS + TI_COLUMNS if name in group}

    def __len__(self) -> int:
        return len(self._names)

    @overload
    def __getitem__(self, index: int) -> LayeredModel: ...
    @overload
    def __getitem__(self, index: slice) -> list[LayeredModel]: ...
    def __getitem__(self, index: int | slice) -> LayeredModel | list[LayeredModel]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        columns = {name: table[index, : self._layers[index]] for name, table in self._columns.items()}
        given = {name: column for name, column in columns.items() if not np.isnan(column[0])}
        return LayeredModel(**given, spherical=self._spherical[index], name=self._names[index])


def read(file: Any) -> Dispersion:
    require_version(file, FORMAT_VERSION)
    love, rayleigh = (_read_modes(file[wave]) if wave in file else None for wave in WAVES)
    depths = file["depths_km"][()] if "depths_km" in file else None
    models = _StoredModels(file["models"])
    return Dispersion(models, file["periods_s"][()], love, rayleigh, depths, file.attrs["attenuation"])


def _read_modes(group: Any) -> Modes:
    """Eigenfunctions and derivatives stay in the file until they are indexed."""
    arrays = {}
    for name, item in group.items():
        if isinstance(item, h5py.Dataset):
            arrays[name] = item[()]
        else:
            arrays |= {f"{name}/{key}": v[()] if name == "energy_integrals" else v for key, v in item.items()}
    return from_named_arrays(arrays)
