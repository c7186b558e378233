"""hspec96p: plane waves, from hspec96p.dat to hspec96.grn."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber.spectra import PLANE_WAVE_FLAGS, compute_grn

ON_ALL_RANKS = True

FLAGS = PLANE_WAVE_FLAGS


def main(options: Options) -> None:
    compute_grn("plane_waves", options)
