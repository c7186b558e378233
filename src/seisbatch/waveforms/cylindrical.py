"""The motion and its gradient that Green's functions give, in axes r, φ and z down.

A field is 13 rows: the displacement, the tension in a fluid, and ∂u_i/∂x_j in the order rr, rφ, rz, φr, ….
The last nine are there only if the functions have derivatives. Their units are those of the functions.
"""

from collections.abc import Collection, Sequence

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.waveforms.mechanisms import AZIMUTHAL_ORDERS, radiation

MOTION, TENSION, GRADIENT = slice(0, 3), 3, slice(4, 13)

# Rows that go with the azimuth as T does. The others go as Z and R do.
_LIKE_T = (1, 5, 7, 9, 11)


def has_strain(functions: Collection[str]) -> bool:
    return any(name.endswith("_dz") for name in functions)


def amplitudes(strengths: Floats, azimuth: float | Floats) -> Floats:
    """[like Z or like T, kind of source, ...], for `strengths` [9, ...] at an azimuth in degrees."""
    like_z, like_t = radiation(strengths, azimuth)
    zero = 0 * like_z["DS"]
    return np.array([[zero + part.get(kind, 0) for kind in AZIMUTHAL_ORDERS] for part in (like_z, like_t)])


def rows_like(count: int) -> tuple[list[int], list[int]]:
    """Which of `count` rows take each of the two `amplitudes`."""
    return [row for row in range(count) if row not in _LIKE_T], [row for row in _LIKE_T if row < count]


def require_functions(functions: Collection[str], strengths: Floats) -> None:
    """Refuse sources [9, ...] that need a function which is not there."""
    sizes = np.max([abs(amplitudes(strengths, azimuth)[0]) for azimuth in (0, 45, 90)], axis=0)
    for (kind, order), size in zip(AZIMUTHAL_ORDERS.items(), sizes, strict=True):
        missing = [c + kind for c in "ZRT"[: 2 + bool(order)] if c + kind not in functions]
        if missing and (size > 1e-6 * abs(strengths).max(axis=0)).any():
            raise InputError(
                f"this source needs the Green's function {missing[0]}, which the library lacks; "
                "compute all the functions"
            )


def patterns(functions: Sequence[str], spectra: Array, distances_km: Floats) -> Array:
    """[distance, kind of source, row, ...] from `spectra` [distance, function, ...], for amplitudes of 1."""
    named, zero = dict(zip(functions, spectra.swapaxes(0, 1), strict=True)), np.zeros_like(spectra[:, 0])
    r = distances_km.reshape(-1, *[1] * (spectra.ndim - 2))

    def per_distance(values: Array, slopes: Array) -> Array:
        """On the axis such values vanish, and the limit is their slope."""
        return np.where(r > 0, values / np.where(r > 0, r, 1), slopes)

    fields = []
    for kind, m in AZIMUTHAL_ORDERS.items():
        (z, z_r, z_z), (u, u_r, u_z), (t, t_r, t_z) = (
            [named.get(component + kind + ending, zero) for ending in ("", "_dr", "_dz")]
            for component in "ZRT"
        )
        rows = [u, t, -z, named.get("P" + kind, zero)]
        if has_strain(functions):
            rows += [u_r, -per_distance(m * u + t, m * u_r + t_r), u_z]
            rows += [t_r, per_distance(m * t + u, m * t_r + u_r), t_z]
            rows += [-z_r, per_distance(m * z, m * z_r), -z_z]
        fields.append(rows)
    return np.moveaxis(np.array(fields), 2, 0)


def field_at(
    functions: Sequence[str], spectra: Array, distance_km: float, strengths: Floats, azimuth: float
) -> Array:
    """[row, frequency] from one receiver's `spectra` [function, frequency]."""
    (pattern,) = patterns(functions, spectra[None], np.array([distance_km]))
    like = np.isin(np.arange(pattern.shape[1]), _LIKE_T).astype(int)
    return np.einsum("rk,krf->rf", amplitudes(strengths, azimuth)[like], pattern)


def turned(fields: Array, azimuths: Floats) -> Array:
    """Fields [n, row, frequency] in north, east and down, given where r points, in degrees."""
    cos, sin = np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))
    turn = np.zeros((len(fields), fields.shape[1], fields.shape[1]))
    turn[:, 0, 0], turn[:, 0, 1], turn[:, 1, 0], turn[:, 1, 1] = cos, -sin, sin, cos
    turn[:, 2, 2] = turn[:, TENSION, TENSION] = 1
    if fields.shape[1] == GRADIENT.stop:
        vectors = turn[:, MOTION, MOTION]
        turn[:, GRADIENT, GRADIENT] = np.einsum("nia,njb->nijab", vectors, vectors).reshape(-1, 9, 9)
    return (turn @ fields.view(np.float64)).view(np.complex128)
