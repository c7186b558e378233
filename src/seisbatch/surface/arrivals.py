"""What the headers of modal seismograms say of the path."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.arrivals import first_arrivals
from seisbatch.earth.layered import LayeredModel, layer_at, snap_to_interfaces
from seisbatch.surface.stack import flat_depths, stack_of


def media_at(model: LayeredModel, depths_km: Floats) -> Floats:
    """[depth, 6]: A, C, F, L, N in GPa, and the density."""
    c, rigidity = model.vp**2, model.vs**2
    squares = [c, c, c - 2 * rigidity, rigidity, rigidity]
    if model.vph is not None and model.vsh is not None and model.vpf is not None:
        squares = [model.vph**2, c, model.vpf**2, rigidity, model.vsh**2]
    layers = layer_at(model.interfaces_km, snap_to_interfaces(model.interfaces_km, depths_km))
    return (model.density * [*squares, np.ones(len(model))]).T[layers]


def arrival_times(
    model: LayeredModel, source_km: float, receiver_km: float, distances_km: Floats, *, locked: bool = False
) -> Floats:
    """[distance, 3]: the first P, SV and SH. If the model is `locked`, its half-space carries no head wave.

    S crosses a fluid as P, and is NaN from a source in one, as SH is to a receiver in one. In TI layers the
    wavefronts are taken to be ellipses, which is exact for SH alone.
    """
    sphere, fluid = stack_of(model, "love").sphere, model.vs == 0
    speed_up = 1 if sphere is None else sphere.speed_up[0]
    tops, depths = flat_depths(model, np.array([source_km, receiver_km]))
    faces = np.append(tops, max(tops[-1], depths.max()) + 1)
    kept = max(len(model) - locked, 1)
    times = []
    for vertical, horizontal in ((model.vp, model.vph), (model.vs, None), (model.vs, model.vsh)):
        down = np.where(fluid, model.vp, vertical)
        along = down if horizontal is None else np.where(fluid, model.vp, horizontal)
        # An elliptical layer times its rays as an isotropic one does that is stretched by this ratio.
        stretched = np.append(0, np.cumsum(np.diff(faces) * along / down))
        source, receiver = np.interp(depths, faces, stretched)
        times.append(
            first_arrivals(stretched[: kept + 1], (speed_up * along)[:kept], source, receiver, distances_km)
        )
    source_in_fluid, receiver_in_fluid = fluid[layer_at(faces, depths)]
    return np.where(
        [False, source_in_fluid, source_in_fluid or receiver_in_fluid], np.nan, np.transpose(times)
    )
