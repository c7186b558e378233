"""Point sources, and the sums of Green's functions that give their motion.

Source axes are north, east, down. Motion is Z up, R away from the source, T clockwise seen from above.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seisbatch.arrays import Floats, finite_vector
from seisbatch.errors import FieldError, InputError

FUNCTIONS = (
    "ZDD", "RDD", "ZDS", "RDS", "TDS", "ZSS", "RSS", "TSS", "ZEX", "REX", "ZVF", "RVF", "ZHF", "RHF", "THF"
)  # fmt: skip

# Green's functions are in cm for these sources: 1e20 dyne cm and 1e15 dyne.
UNIT_MOMENT_NM = 1e13
UNIT_FORCE_N = 1e10


def moment_from_mw(mw: float) -> float:
    """Scalar moment in N m, from log10 M0 = 1.5 Mw + 16.10 in dyne cm."""
    return 10.0 ** (1.5 * mw + 9.10)


@dataclass(frozen=True)
class PointSource:
    """A moment tensor (nn, ee, dd, ne, nd, ed) in N m, and a force (north, east, down) in N."""

    moment_tensor_ned_nm: tuple[float, ...] = (0.0,) * 6
    force_ned_n: tuple[float, ...] = (0.0,) * 3

    def __post_init__(self) -> None:
        for field, count in (("moment_tensor_ned_nm", 6), ("force_ned_n", 3)):
            values = finite_vector(field, getattr(self, field))
            if len(values) != count:
                raise FieldError(field, f"{len(values)} values were given, and it takes {count}")
            object.__setattr__(self, field, tuple(values.tolist()))

    @classmethod
    def double_couple(
        cls,
        strike: float,
        dip: float,
        rake: float,
        *,
        moment_nm: float | None = None,
        mw: float | None = None,
    ) -> "PointSource":
        """Slip on a fault, with angles in degrees as in Aki and Richards (2002, box 4.4)."""
        if moment_nm is None and mw is not None:
            moment_nm = moment_from_mw(mw)
        elif moment_nm is None or mw is not None:
            raise InputError("a double couple takes its size from one of moment_nm and mw; give just one")
        phi, delta, slip_angle = np.radians([strike, dip, rake])
        along_strike = np.array([np.cos(phi), np.sin(phi), 0])
        up_dip = np.array([np.cos(delta) * np.sin(phi), -np.cos(delta) * np.cos(phi), -np.sin(delta)])
        slip = np.cos(slip_angle) * along_strike + np.sin(slip_angle) * up_dip
        couple = moment_nm * np.outer(slip, np.cross(along_strike, up_dip))
        return cls(tuple((couple + couple.T)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]))

    @classmethod
    def explosion(cls, moment_nm: float) -> "PointSource":
        return cls((moment_nm, moment_nm, moment_nm, 0.0, 0.0, 0.0))

    def weights(self, azimuth: float, component: str) -> dict[str, float]:
        """The factor on each function of a component (Z, R, T or P), at an azimuth in degrees."""
        nn, ee, dd, ne, nd, ed = (value / UNIT_MOMENT_NM for value in self.moment_tensor_ned_nm)
        north, east, down = (value / UNIT_FORCE_N for value in self.force_ned_n)
        angle = np.radians(azimuth)
        cos, sin, cos2, sin2 = np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)
        if component == "T":
            by_source = {
                "DS": nd * sin - ed * cos,
                "SS": 0.5 * (nn - ee) * sin2 - ne * cos2,
                "HF": north * sin - east * cos,
            }
        else:
            by_source = {
                "DD": (2 * dd - nn - ee) / 6,
                "DS": nd * cos + ed * sin,
                "SS": 0.5 * (nn - ee) * cos2 + ne * sin2,
                "EX": (nn + ee + dd) / 3,
                "VF": down,
                "HF": north * cos + east * sin,
            }
        return {component + name: float(weight) for name, weight in by_source.items()}

    def combine(self, functions: Mapping[str, Floats], azimuth: float, component: str) -> Floats:
        """One component of this source's motion, in the units of `functions`."""
        size = max(
            max(map(abs, self.moment_tensor_ned_nm)) / UNIT_MOMENT_NM,
            max(map(abs, self.force_ned_n)) / UNIT_FORCE_N,
        )
        motion = np.zeros_like(next(iter(functions.values())), dtype=np.float64)
        for name, weight in self.weights(azimuth, component).items():
            if name in functions:
                motion += weight * functions[name]
            elif abs(weight) > 1e-9 * size:
                raise InputError(
                    f"this source needs the Green's function {name}, and there are only "
                    f"{' '.join(functions)}; compute all the functions"
                )
        return motion


def to_north_east(radial: Floats, transverse: Floats, back_azimuth: float | Floats) -> tuple[Floats, Floats]:
    """Rotate horizontal motion. The back azimuth points from the receiver to the source, in degrees."""
    cos, sin = np.cos(np.radians(back_azimuth)), np.sin(np.radians(back_azimuth))
    return -radial * cos + transverse * sin, -radial * sin - transverse * cos
