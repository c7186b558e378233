"""The views of one model's surface waves. Functions of depth are computed afresh from the roots, finely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from seisbatch.arrays import Floats, finite_vector, physical_vector
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel, layer_at
from seisbatch.errors import InputError
from seisbatch.plots.dispersion import curve_panels, depth_panels, pattern_panels
from seisbatch.surface.checks import checked_periods
from seisbatch.surface.dispersion import Dispersion
from seisbatch.surface.observations import Observation
from seisbatch.surface.radiation import AZIMUTHS, Pattern, radiation_pattern
from seisbatch.surface.stack import Wave
from seisbatch.surface.waves import describe, elastic_speeds, mapped
from seisbatch.waveforms.mechanisms import PointSource

_MOST_PANELS = 12
_DEPTHS = 400
_DEFAULT_MECHANISM = (0.0, 60.0, 45.0)
_MOMENT_NM, _DISTANCE_WAVELENGTHS = 1e15, 10


class Point(NamedTuple):
    """A mode at a period, with its elastic phase velocity in km/s."""

    wave: Wave
    mode: int
    period_s: float
    speed: float

    @property
    def title(self) -> str:
        return f"{self.wave.title()} {self.mode}, {self.period_s:.4g} s"

    @property
    def omega(self) -> Floats:
        return np.array([2 * np.pi / self.period_s])


def curves(
    result: Dispersion, quantities: Sequence[str], modes: Sequence[int], observed: Sequence[Observation]
) -> Figure:
    """Of the listed modes, or of all."""
    waves = {
        w: found for w, found in result.waves.items() if w == "rayleigh" or "ellipticity" not in quantities
    }
    if not waves:
        raise InputError(
            "the ellipticity is of Rayleigh waves, and the result has none; choose another --view"
        )
    if modes:
        observed = [point for point in observed if point.mode in modes]
        waves = {wave: mapped(found, lambda values: _only(values, modes)) for wave, found in waves.items()}
    return curve_panels(result.models[0].name, result.periods_s, waves, quantities, observed)


def _only(values: Floats, modes: Sequence[int]) -> Floats:
    if values.ndim > 2:
        return values
    return np.where(np.isin(np.arange(len(values)), modes)[:, None], values, np.nan)


def choose(result: Dispersion, modes: Sequence[int], periods_s: Sequence[float]) -> list[Point]:
    """Those that exist, at the given periods or at the result's middle one."""
    middle = np.sort(result.periods_s)[len(result.periods_s) // 2]
    periods, points = checked_periods("--period", periods_s or middle), []
    for wave in result.waves:
        speeds = elastic_speeds(result.models[0], wave, 2 * np.pi / periods, max(modes) + 1)
        found = [(mode, place) for mode, place in np.argwhere(np.isfinite(speeds)) if mode in modes]
        points += [Point(wave, mode, periods[place], speeds[mode, place]) for mode, place in found]
    if not points:
        raise InputError(
            f"mode {', '.join(map(str, modes))} does not exist at {periods.min():g} s; "
            "choose a lower --mode or a shorter --period"
        )
    if len(points) > _MOST_PANELS:
        raise InputError(f"{len(points)} panels do not fit in one picture; choose up to {_MOST_PANELS}")
    return points


def _displacements(model: LayeredModel, point: Point, depths: Floats) -> dict[str, Floats]:
    fields = describe(
        model, point.wave, point.omega, np.array([[point.speed]]), depths_km=depths
    ).eigenfunctions
    return {name: values[0, 0] for name, values in fields.items() if name.startswith("U")}


def _depths(model: LayeredModel, point: Point) -> Floats:
    """Down to where the mode has died away, with every interface on the way."""
    tops = model.interfaces_km[:-1]
    deepest = min(tops[-1] + 3 * point.speed * point.period_s, 6000 if model.spherical else np.inf)
    trial = np.union1d(tops, tops[0] + (deepest - tops[0]) * np.geomspace(1e-5, 1, _DEPTHS))
    size = abs(np.array(list(_displacements(model, point, trial).values()))).max(axis=0)
    reach = trial[min(np.flatnonzero(size >= 1e-3 * size.max())[-1] + 1, len(trial) - 1)]
    return np.union1d(tops[tops < reach], np.linspace(tops[0], reach, _DEPTHS))


def eigenfunctions(result: Dispersion, points: Sequence[Point]) -> Figure:
    (model,), panels = result.models, {}
    for point in points:
        grid = _depths(model, point)
        depths = np.union1d(grid, grid[1:] - 1e-4 * np.diff(grid))  # UR and UT jump where a fluid ends.
        fields = _displacements(model, point, depths)
        largest = max(abs(values).max() for values in fields.values())
        panels[point.title] = depths, {name: values / largest for name, values in fields.items()}
    return depth_panels(model.name, model, "displacement over its greatest", panels)


def kernels(result: Dispersion, points: Sequence[Point]) -> Figure:
    """K in δc/c = ∫ K δm/m dz, from the partials of the model cut into thin layers."""
    (model,), panels = result.models, {}
    for point in points:
        faces = np.union1d(_depths(model, point), np.append(model.interfaces_km[:-1], 0))
        thin = _sliced(model, faces)
        speed = elastic_speeds(thin, point.wave, point.omega, point.mode + 1)[-1:]
        mode = describe(thin, point.wave, point.omega, speed, derivatives=True)
        kernel = {
            name: (getattr(thin, name) * partial[0, 0] / mode.phase_velocity[0, 0])[:-1] / np.diff(faces)
            for name, partial in mode.derivatives.items()
            if name != "thickness_km" and partial.any()
        }
        panels[point.title] = 0.5 * (faces[1:] + faces[:-1]), kernel
    return depth_panels(model.name, model, "∂ln c / ∂ln m (per km)", panels)


def _sliced(model: LayeredModel, faces: Floats) -> LayeredModel:
    owners = layer_at(model.interfaces_km, faces)
    columns = {name: getattr(model, name) for name in COLUMNS[1:] + TI_COLUMNS * (not model.isotropic)}
    thickness = np.copysign(np.diff(faces, append=faces[-1]), faces)
    return LayeredModel(
        thickness, **{name: c[owners] for name, c in columns.items()}, spherical=model.spherical
    )


def radiation(
    result: Dispersion, points: Sequence[Point], depth_km: float | None, mechanism: Sequence[float]
) -> Figure:
    """For a fault's strike, dip and rake in degrees, by default at the top of the solid."""
    (model,), (strike, dip, rake) = (
        result.models,
        finite_vector("--mechanism", mechanism or _DEFAULT_MECHANISM),
    )
    if depth_km is None:
        depth_km = model.interfaces_km[np.argmax(model.vs > 0)]
    (depth,) = physical_vector("--source-depth", depth_km)
    source = PointSource.double_couple(strike, dip, rake, moment_nm=_MOMENT_NM)
    distance = 10 ** np.ceil(
        np.log10(_DISTANCE_WAVELENGTHS * max(point.speed * point.period_s for point in points))
    )
    patterns = [
        Pattern(
            p.title, radiation_pattern(model, p.wave, p.period_s, p.speed, source, depth, distance, AZIMUTHS)
        )
        for p in points
    ]
    title = (
        f"{model.name}: strike {strike:g}°, dip {dip:g}°, rake {rake:g}°, {depth:g} km deep\n"
        f"{_MOMENT_NM:g} N m, at {distance:g} km"
    )
    columns = max(sum(point.wave == wave for point in points) for wave in result.waves)
    return pattern_panels(title, patterns, max(columns, min(len(points), 2)))
