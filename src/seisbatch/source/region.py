"""The layers around a source, and the plane waves by which it reaches a distant station."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Complexes, Floats
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.source.records import Phase
from seisbatch.waveforms.library import Tile
from seisbatch.wavenumber.incidence import incident_problem
from seisbatch.wavenumber.plane_waves import plane_wave_spectra
from seisbatch.wavenumber.splitting import WAVES

HALF_SPACE = LayeredModel(0, 6.5, 3.7, 2.8, name="the default half-space")
BURIAL_KM = 0.1
"""How far below the sea floor or the surface an inversion keeps its sources."""

_FASTEST_KM_S = {"P": 11.0, "SH": 6.2}  # Waves that reach 30 degrees cannot leave anything faster.


class SourceRegion:
    """Flat and elastic, since t* stands for all attenuation. Arrays list the solid layers alone."""

    def __init__(self, model: LayeredModel) -> None:
        _check(model)
        kept = np.append(model.thickness_km[:-1] > 0, True)
        self.model = LayeredModel(
            *(column[kept] for column in (model.thickness_km, model.vp, model.vs, model.density)),
            name=model.name,
        )
        solid = ~self.model.fluid
        self.tops_km = self.model.interfaces_km[:-1][solid]
        self.vp, self.vs, self.density = self.model.vp[solid], self.model.vs[solid], self.model.density[solid]

    @property
    def shallowest_km(self) -> float:
        return float(self.tops_km[0]) + BURIAL_KM

    def layer_at(self, depth_km: float) -> int:
        if depth_km < self.tops_km[0]:
            place = "in the water" if depth_km >= 0 else "above the surface"
            raise FieldError(
                "depth_km",
                f"{depth_km:g} km is {place} of {self.model.name}; give {self.tops_km[0]:g} or more",
            )
        return int(self.tops_km.searchsorted(depth_km, "right")) - 1

    def echo_s(self, phase: Phase, depth_km: float) -> float:
        """A little over the delay of sP or sS."""
        heights = np.diff(np.append(self.tops_km, np.inf).clip(max=depth_km))
        return float(heights @ (1 / self.vs + 1 / self.speeds(phase)))

    def speeds(self, phase: Phase) -> Floats:
        return self.vp if phase == "P" else self.vs


def _check(model: LayeredModel) -> None:
    if not model.isotropic:
        raise InputError(f"{model.name} is transversely isotropic; give an isotropic source region")
    if model.fluid[-1] or (np.diff(model.fluid.astype(int)) > 0).any() or model.thickness_km.min() < 0:
        raise InputError(
            f"{model.name}: a source region is solids under any water; remove other fluids and air"
        )
    if model.vp.max() > _FASTEST_KM_S["P"] or model.vs.max() > _FASTEST_KM_S["SH"]:
        raise InputError(
            f"{model.name} reaches Vp {model.vp.max():g} and Vs {model.vs.max():g} km/s, too fast for "
            "teleseismic rays to leave it; end the model a little below the deepest source"
        )


class Departures(NamedTuple):
    """The waves that leave a source: down as P and as S, then up as P and as S; for SH, down and up.

    Attributes:
        amplitudes: [layer, ray, wave, frequency]: what each becomes, all echoes included, as the ray's wave
            at the top of the half-space, when it leaves the top of a layer.
        slownesses, polarisations: [layer, ray, wave, 3], in s/km and unit length: away from the source
            towards the station, 90 degrees clockwise from that, and down.
    """

    amplitudes: Complexes
    slownesses: Floats
    polarisations: Floats


def departures(
    region: SourceRegion, phase: Phase, rays_s_km: Floats, dt_s: float, npts: int, damping: float
) -> Departures:
    """By reciprocity, from the waves that a plane wave which comes up the ray sets off in each layer."""
    if (fastest := region.speeds(phase).max()) * rays_s_km.max() >= 1:
        raise FieldError(
            "slowness_s_km",
            f"{phase} at {rays_s_km.max():g} s/km cannot cross {region.model.name}; "
            f"give under {1 / fastest:.4g}",
        )
    waves = WAVES if phase == "P" else WAVES[1::2]
    speeds = np.column_stack([region.vp if wave[0] == "P" else region.vs for wave in waves])[:, None]
    down = np.sqrt(speeds**-2 - rays_s_km[:, None] ** 2) * [
        1 if wave.endswith("up") else -1 for wave in waves
    ]
    along = np.broadcast_to(rays_s_km[:, None], down.shape)
    slownesses = np.stack([along, 0 * down, down], axis=-1)
    if phase == "P":
        across = np.stack([down, 0 * down, -along], axis=-1)
        polarisations = speeds[..., None] * np.where([[wave[0] == "P"] for wave in waves], slownesses, across)
    else:
        polarisations = np.broadcast_to([0.0, 1.0, 0.0], slownesses.shape)

    survey = {"receiver_depths_km": region.tops_km, "distances_km": rays_s_km, "damping": damping}
    problem = incident_problem(
        _deepened(region.model), "p" if phase == "P" else "s", "futterman", dt_s=dt_s, npts=npts, **survey
    )
    tile = Tile(slice(0, 1), slice(0, len(region.tops_km)), slice(0, len(rays_s_km)), slice(0, npts // 2 + 1))
    amplitudes = np.empty((*down.shape, npts // 2 + 1), complex)
    for number, wave in enumerate(waves):
        motion = dict(plane_wave_spectra(replace(problem, receiver_waves=(wave,)), tile))
        if phase == "P":  # The incident wave runs towards the source, and Z is up.
            along_ray, _, downward = np.moveaxis(polarisations[:, :, number, :, None], 2, 0)
            amplitudes[:, :, number] = 1j * along_ray * motion["RVF"][0] - downward * motion["ZVF"][0]
        else:
            amplitudes[:, :, number] = motion["THF"][0]
    amplitudes /= amplitudes[-1, :, :1].copy()
    return Departures(amplitudes, slownesses, polarisations)


def _deepened(model: LayeredModel) -> LayeredModel:
    """With a layer cut from the half-space, so that the wave comes from below the top of that."""
    columns = (np.append(column, column[-1]) for column in (model.vp, model.vs, model.density))
    return LayeredModel([*model.thickness_km[:-1], 1, 0], *columns, name=model.name)
