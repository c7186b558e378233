"""Where and when teleseismic waves enter a model, from ak135. From there on, they are rays like any other."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.blocks import BlockModel
from seisbatch.earth.flattening import EARTH_RADIUS_KM, flat_depth, speed_up
from seisbatch.earth.frame import geocentric, unit_vectors
from seisbatch.earth.teleseismic import ak135
from seisbatch.tomography.geometry import Geometry, flattened
from seisbatch.tomography.picks import Picks

_BRANCHES = (("P", "p", "Pdiff"), ("S", "s", "Sdiff"))
_CORE_BRANCHES = (("PKIKP",), ("SKIKS",))
_SHADOW_DEG = 110.0  # Beyond this, what is picked has been through the core.
_NODE_STEP_DEG = 2.0


def entries(picks: Picks, event: int, model: BlockModel, geometry: Geometry) -> Floats:
    """For each of an event's picks: x, y and depth where its ray enters the base, and the time it has taken.

    They are NaN for a ray that turns above the base.
    """
    rows, events = slice(*picks.starts[event : event + 2]), picks.events
    station, phases = picks.station[rows], picks.phase[rows]
    source = unit_vectors(events.latitude[event], events.longitude[event])
    sites = unit_vectors(picks.stations.latitude[station], picks.stations.longitude[station])
    backwards = source - (sites @ source)[:, None] * sites
    sines = np.linalg.norm(backwards, axis=1)
    degrees = np.degrees(np.arctan2(sines, sites @ source))
    east = np.array([-source[1], source[0], 0])
    azimuths = np.degrees(np.arctan2(sites @ east, sites @ np.cross(source, east)))

    base, blocks = model.bases_km[-1], flattened(model.layer_means())
    faces = np.append(blocks.tops[:-1], flat_depth(base))
    heights = np.diff(np.maximum(faces, flat_depth(picks.stations.depth_km[station])[:, None]))
    found = np.full((len(station), 4), np.nan)
    for phase in np.unique(phases):
        chosen = phases == phase
        place = max(float(events.depth_km[event]), 0), float(np.degrees(geocentric(events.latitude[event])))
        time, p = _surface_times(*place, degrees[chosen], azimuths[chosen], phase, geometry.ellipticity)
        with np.errstate(invalid="ignore"):
            offset = (
                heights[chosen] * p[:, None] / np.sqrt(blocks.slowness[phase] ** 2 - p[:, None] ** 2)
            ).sum(axis=1)
            found[chosen, 3] = time - _delay_above(base, p, phase) - p * offset
        angle = (offset / EARTH_RADIUS_KM)[:, None]
        pierced = np.cos(angle) * sites[chosen] + np.sin(angle) * backwards[chosen] / np.maximum(
            sines[chosen, None], 1e-12
        )
        found[chosen, :3] = np.column_stack([*geometry.frame.of_vectors(pierced), np.full(len(p), base)])
    return np.where(np.isfinite(found).all(axis=1, keepdims=True), found, np.nan)


def _surface_times(
    depth_km: float, latitude: float, degrees: Floats, azimuths: Floats, phase: int, ellipticity: bool
) -> tuple[Floats, Floats]:
    """Time and slowness in s/km, between those at a few distances across the array."""
    from scipy.interpolate import CubicHermiteSpline

    low, high = max(degrees.min() - 0.05, 0), min(degrees.max() + 0.05, 180)
    nodes = np.linspace(low, high, 2 + int((high - low) / _NODE_STEP_DEG))
    branches = (_CORE_BRANCHES if low > _SHADOW_DEG else _BRANCHES)[phase]
    find = ak135().get_ray_paths if ellipticity else ak135().get_travel_times
    candidates = [find(depth_km, node, branches) for node in nodes]
    if not all(candidates):
        return np.full(len(degrees), np.nan), np.full(len(degrees), np.nan)
    arrivals = [found[0] for found in candidates]
    curve = CubicHermiteSpline(
        nodes, *np.transpose([(found.time, found.ray_param_sec_degree) for found in arrivals])
    )
    time, p = curve(degrees), curve(degrees, 1) / np.radians(EARTH_RADIUS_KM)
    if ellipticity:
        from ellipticipy.tools import correction_from_coefficients, ellipticity_coefficients

        coefficients = [
            np.interp(degrees, nodes, values) for values in np.transpose(ellipticity_coefficients(arrivals))
        ]
        time += [
            correction_from_coefficients(sigma, azimuth % 360, latitude)
            for *sigma, azimuth in zip(*coefficients, azimuths, strict=True)
        ]
    return time, p


def _delay_above(base_km: float, p: Floats, phase: int) -> Floats:
    """The intercept time of ak135 from a depth up to sea level."""
    speeds = ak135().model.s_mod.v_mod
    faces = np.union1d(np.linspace(0, base_km, 200), speeds.layers["top_depth"].clip(max=base_km))
    middles = (faces[1:] + faces[:-1]) / 2
    slowness = 1 / (speed_up(middles) * speeds.evaluate_below(middles, "PS"[phase]))
    return np.sqrt(slowness**2 - p[:, None] ** 2) @ np.diff(flat_depth(faces))
