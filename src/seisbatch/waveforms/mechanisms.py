"""Point sources, and the sums of Green's functions that give their motion.

Source axes are north, east, down. Motion is Z up, R away from the source, T clockwise seen from above.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seisbatch.arrays import Floats, finite_vector
from seisbatch.errors import FieldError, InputError
from seisbatch.waveforms.focal import double_couple

FUNCTIONS = (
    "ZDD", "RDD", "ZDS", "RDS", "TDS", "ZSS", "RSS", "TSS", "ZEX", "REX", "ZVF", "RVF", "ZHF", "RHF", "THF"
)  # fmt: skip
PRESSURES = ("PEX", "PDD", "PDS", "PSS", "PVF", "PHF")
"""Tension at a receiver in a fluid."""
SLOPES = tuple(name + ending for ending in ("_dr", "_dz") for name in FUNCTIONS)
"""Derivatives with the distance and with the depth of the receiver, per km."""

AZIMUTHAL_ORDERS = {"DD": 0, "DS": 1, "SS": 2, "EX": 0, "VF": 0, "HF": 1}

# Green's functions are in cm for these sources: 1e20 dyne cm and 1e15 dyne.
UNIT_MOMENT_NM = 1e13
UNIT_FORCE_N = 1e10

# From the units of Green's functions: cm, cm/km and GPa cm/km.
METRES, STRAIN, PASCALS = 1e-2, 1e-5, 1e4
NM_PER_DYNE_CM, N_PER_DYNE = 1e-7, 1e-5

LARGEST_MW = 15
_LOG_MOMENT_AT_MW_0 = 9.10  # in N m


def exists(function: str, source_in_fluid: bool, receiver_in_fluid: bool) -> bool:
    """Only an explosion acts in a fluid, and only a receiver in one has a pressure."""
    return (function[1:3] == "EX" or not source_in_fluid) and (function[0] != "P" or receiver_in_fluid)


def radiation(strengths: Floats, azimuth: float | Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The factor on each source's Z, R and P functions, and that on its T function.

    `strengths` is [9, ...], as `PointSource.strengths`. The azimuth is in degrees.
    """
    nn, ee, dd, ne, nd, ed, north, east, down = strengths
    angle = np.radians(azimuth)
    cos, sin, cos2, sin2 = np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)
    return {
        "DD": (2 * dd - nn - ee) / 6,
        "DS": nd * cos + ed * sin,
        "SS": 0.5 * (nn - ee) * cos2 + ne * sin2,
        "EX": (nn + ee + dd) / 3,
        "VF": down,
        "HF": north * cos + east * sin,
    }, {
        "DS": nd * sin - ed * cos,
        "SS": 0.5 * (nn - ee) * sin2 - ne * cos2,
        "HF": north * sin - east * cos,
    }


def require_explosion(strengths: Floats, depth_km: float) -> None:
    """Refuse what cannot act in a fluid. `strengths` is [9, ...], as `PointSource.strengths`."""
    rest = np.concatenate([strengths[:3] - strengths[:3].mean(axis=0), strengths[3:]])
    if (abs(rest).max(axis=0) > 1e-6 * abs(strengths).max(axis=0)).any():
        raise InputError(
            f"the source at {depth_km:g} km is in a fluid, which takes no shear source and no force; "
            "use an explosion, or move the source into a solid"
        )


def moment_from_mw(mw: float) -> float:
    """Scalar moment in N m, from log10 M0 = 1.5 Mw + 16.10 in dyne cm."""
    return 10.0 ** (1.5 * mw + _LOG_MOMENT_AT_MW_0)


def mw_from_moment(moment_nm: float) -> float:
    return float(np.log10(moment_nm) - _LOG_MOMENT_AT_MW_0) / 1.5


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
            if not mw <= LARGEST_MW:
                raise FieldError("mw", f"{mw:g} is not a magnitude; give a moment with moment_nm")
            moment_nm = moment_from_mw(mw)
        elif moment_nm is None or mw is not None:
            raise InputError("a double couple takes its size from one of moment_nm and mw; give just one")
        return cls(tuple(moment_nm * double_couple(strike, dip, rake)))

    @classmethod
    def explosion(cls, moment_nm: float) -> "PointSource":
        return cls((moment_nm, moment_nm, moment_nm, 0.0, 0.0, 0.0))

    @property
    def strengths(self) -> Floats:
        """The tensor, then the force, in the units of the Green's functions' sources."""
        return np.append(
            np.divide(self.moment_tensor_ned_nm, UNIT_MOMENT_NM), np.divide(self.force_ned_n, UNIT_FORCE_N)
        )

    def weights(self, azimuth: float, component: str) -> dict[str, float]:
        """The factor on each function of a component (Z, R, T or P), at an azimuth in degrees."""
        by_source = radiation(self.strengths, azimuth)[component == "T"]
        return {component + name: float(weight) for name, weight in by_source.items()}

    def combine(self, functions: Mapping[str, Floats], azimuth: float, component: str) -> Floats:
        """One component of this source's motion, in the units of `functions`."""
        size = abs(self.strengths).max()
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
