"""tfmech96: fmech96, with a fault's moment tensor taken from the elastic constants at the source."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber import fmech96

_MW_CONSTANT = 16.05

FLAGS = fmech96.mechanism_flags(_MW_CONSTANT)


def main(options: Options) -> None:
    fmech96.main(options, _MW_CONSTANT, anisotropic=True)
