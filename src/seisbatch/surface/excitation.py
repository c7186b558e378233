"""What each mode adds to the Green's functions, far from the source.

A mode moves as (−i UR, UZ) or UT times exp(i(ωt − kr)). A source excites it by the conjugate of its
displacement or strain there (Aki and Richards 2002, chapter 7). It spreads as exp(−iπ/4)/(2 c U I0 √(2πkr)).
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats
from seisbatch.earth.flattening import flatten
from seisbatch.earth.layered import LayeredModel
from seisbatch.surface.stack import Wave, cut_at, flat_depths, stack_of
from seisbatch.surface.waves import Modes
from seisbatch.waveforms.mechanisms import SLOPES

_RECEIVER_PHASES = {"Z": -1, "R": -1j, "P": 1, "T": -1}
_SOURCE_PHASES: dict[Wave, dict[str, complex]] = {
    "rayleigh": {"DD": 1, "DS": 1j, "SS": -1, "EX": 1, "VF": 1, "HF": 1j},
    "love": {"DS": 1, "SS": 1j, "HF": 1},
}
_RECEIVED = {"Z": "UZ", "R": "UR", "P": "TZ", "T": "UT"}


def wave_of(function: str) -> Wave:
    return "love" if function[0] == "T" else "rayleigh"


def depth_derivatives(
    model: LayeredModel,
    wave: Wave,
    omega: Floats,
    speeds: Floats,
    depths_km: Floats,
    fields: Mapping[str, Floats],
) -> dict[str, Floats]:
    """d/dz of eigenfunctions [mode, period, depth], per km of the flat stack; or of those derivatives.

    `speeds` must be those that horizontal derivatives are taken with, or a free surface would not be free.
    """
    cut = cut_at(stack_of(model, wave), *flat_depths(model, depths_km))
    _, density, a, c, f, rigidity = cut.columns[:, 0, cut.nodes]
    k, inertia, solid = (omega / speeds)[..., None], density * omega[:, None] ** 2, rigidity > 0
    softness = solid / np.where(solid, rigidity, 1)
    if wave == "love":
        return {"UT": softness * fields["TT"], "TT": (k**2 * a - inertia) * fields["UT"]}
    ur, tr, uz, tz = (fields[name] for name in ("UR", "TR", "UZ", "TZ"))
    stretch = (tz + k * f * ur) / c
    return {
        "UR": np.where(solid, softness * tr - k * uz, k * uz),
        "TR": solid * ((k**2 * a - inertia) * ur - k * f * stretch),
        "UZ": stretch,
        "TZ": k * tr - inertia * uz,
    }


class Terms(NamedTuple):
    """One wave's modes, ready to be summed. A mode that does not exist has no strength.

    Attributes:
        functions: The Green's functions that it adds to. P is the tension at a receiver in a fluid.
            Those that end in _dr and _dz are derivatives, per km.
        strengths: [period, source, receiver, function, mode], in cm √km, without each function's own phase.
        slowness, attenuation: [period, mode], in s/km and 1/km. A backward mode has a negative slowness.
    """

    functions: tuple[str, ...]
    strengths: Floats
    slowness: Floats
    attenuation: Floats

    def spectra(self, omega: Floats, distances_km: Floats, *, plane: bool = False) -> Complexes:
        """[source, receiver, distance, function, period]: displacement for an impulse at time 0.

        Derivatives with distance are exact, or with `plane` those of the phase alone, as CPS's are.
        """
        wavenumber = omega[:, None] * self.slowness - 1j * self.attenuation
        turn = np.exp(-0.25j * np.pi * np.sign(self.slowness))
        travelled = np.exp(-1j * wavenumber[..., None] * distances_km) * (
            turn[..., None] / np.sqrt(distances_km)
        )
        summed = _summed(self.strengths, travelled)
        if outward := [place for place, name in enumerate(self.functions) if name.endswith("_dr")]:
            k = wavenumber[..., None]
            slopes = travelled * (-1j * k.real if plane else -1j * k - 0.5 / distances_km)
            summed[..., outward, :] = _summed(self.strengths[..., outward, :], slopes)
        return summed.transpose(1, 2, 4, 3, 0) * _phases(self.functions)[:, None]


def _summed(strengths: Floats, travelled: Array) -> Complexes:
    """Over modes, as one real matrix product for each period."""
    periods, *axes, modes = strengths.shape
    rows = strengths.reshape(periods, math.prod(axes), modes)
    summed = (rows @ np.ascontiguousarray(travelled).view(np.float64)).view(np.complex128)
    return summed.reshape(periods, *axes, travelled.shape[-1])


def _phases(functions: tuple[str, ...]) -> Array:
    return np.array(
        [_RECEIVER_PHASES[name[0]] * _SOURCE_PHASES[wave_of(name)][name[1:3]] for name in functions]
    )


def excite(
    model: LayeredModel,
    wave: Wave,
    omega: Floats,
    modes: Modes,
    depths_km: Floats,
    sources: int,
    functions: tuple[str, ...],
) -> Terms:
    """`modes` has eigenfunctions at `depths_km`, which are this many `sources` and then the receivers."""
    own, fields = tuple(name for name in functions if wave_of(name) == wave), modes.eigenfunctions
    slopes = depth_derivatives(model, wave, omega, modes.phase_velocity, depths_km, fields)
    k, integrals = omega / modes.phase_velocity, modes.energy_integrals
    if wave == "love":
        flux = integrals["I1"]
        exciting = {"DS": slopes["UT"], "SS": k[..., None] * fields["UT"], "HF": fields["UT"]}
    else:
        flux = integrals["I1"] + integrals["I2"] * modes.elastic_velocity / omega
        squeeze = k[..., None] * fields["UR"]
        exciting = {
            "DD": 2 * slopes["UZ"] + squeeze,
            "DS": slopes["UR"] + k[..., None] * fields["UZ"],
            "SS": squeeze,
            "EX": slopes["UZ"] - squeeze,
            "VF": fields["UZ"],
            "HF": fields["UR"],
        }
    spreading, direction = 1 / (2 * flux * np.sqrt(2 * np.pi * k)), np.where(flux < 0, -1, 1)
    stack = flatten(model)
    magnification = stack.magnification(stack.depths(depths_km[sources:]))
    strengths = np.empty((len(omega), sources, len(depths_km) - sources, len(own), len(k)))
    for place, (name, phase) in enumerate(zip(own, _phases(own), strict=True)):
        # A backward mode's crests come in as its energy goes out, which conjugates every phase.
        size = spreading * direction if phase.imag else spreading
        sent = (size[..., None] * exciting[name[1:3]][..., :sources]).transpose(1, 2, 0)
        received = (slopes if name.endswith("_dz") else fields)[_RECEIVED[name[0]]][..., sources:]
        received = (received * magnification if name in SLOPES else received).transpose(1, 2, 0)
        strengths[..., place, :] = np.nan_to_num(sent)[:, :, None] * np.nan_to_num(received)[:, None]
    return Terms(
        own, strengths, np.nan_to_num(direction / modes.phase_velocity).T, np.nan_to_num(modes.attenuation).T
    )
