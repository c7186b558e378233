"""The flags with which CPS's programs describe a point source."""

import numpy as np

from seisbatch.earth.layered import isotropic_moduli
from seisbatch.errors import InputError
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms import focal
from seisbatch.waveforms.fields import hooke
from seisbatch.waveforms.mechanisms import LARGEST_MW, N_PER_DYNE, NM_PER_DYNE_CM, PointSource, moment_from_mw

TENSOR = ("-XX", "-YY", "-ZZ", "-XY", "-XZ", "-YZ")
FORCE = ("-fx", "-fy", "-fz")


def _spellings(name: str) -> str:
    return " ".join(dict.fromkeys(s for both in (name, f"-{name[:0:-1]}") for s in (both, both.lower())))


def listed(mw_constant: float) -> tuple[Flag, ...]:
    return (
        Flag("-M0 -MO", "moment of the fault or explosion in dyne cm (default 1)", float),
        Flag("-MW -Mw", f"or its magnitude, with log M0 = 1.5 Mw + {mw_constant:.2f}", float),
        *(
            Flag(_spellings(name), "moment tensor in dyne cm; x north, y east, z down", float)
            for name in TENSOR
        ),
        *(
            Flag(f"{name} {name.upper()} {name[:2]}{name[2].upper()}", "force in dyne", float)
            for name in FORCE
        ),
    )


MW_CONSTANT = 16.10


def moment_nm(options: Options, mw_constant: float = MW_CONSTANT) -> float:
    if options.last("-M0", "-MW") != "-MW":
        return NM_PER_DYNE_CM * options.get("-M0", 1.0)
    if options["-MW"] > LARGEST_MW:
        raise InputError(f"-MW {options['-MW']:g} is not a magnitude; give a moment with -M0")
    return moment_from_mw(options["-MW"]) * 10 ** (mw_constant - MW_CONSTANT)


def tensor_nm(options: Options) -> tuple[float, ...]:
    return tuple(NM_PER_DYNE_CM * options.get(name, 0.0) for name in TENSOR)


def force_n(options: Options) -> tuple[float, ...]:
    return tuple(N_PER_DYNE * options.get(name, 0.0) for name in FORCE)


def slip_in(medium: tuple[float, ...], fault: PointSource, *, keep_norm: bool) -> tuple[float, ...]:
    """The moment tensor of a double couple's slip in a medium of A, C, F, L and N.

    Its size is that of the same potency in the medium's mean rigidity, or keeps the tensor's own norm.
    """
    moduli, couple = np.array(medium[:5]), focal.as_matrix(fault.moment_tensor_ned_nm)
    if not moduli[3] or not couple.any():  # The medium is not known, or the source is refused later.
        return fault.moment_tensor_ned_nm
    tensor = hooke(moduli, couple / 2)
    mean_rigidity = isotropic_moduli(moduli)[1]
    tensor /= np.linalg.norm(tensor) / np.linalg.norm(couple) if keep_norm else mean_rigidity
    return tuple(tensor[focal.ROWS, focal.COLUMNS])
