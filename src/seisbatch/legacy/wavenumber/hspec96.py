"""hspec96: wavenumber integration, from hspec96.dat to hspec96.grn."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber.spectra import INTEGRATION_FLAGS, compute_grn

ON_ALL_RANKS = True

FLAGS = INTEGRATION_FLAGS


def main(options: Options) -> None:
    compute_grn("wavenumber", options)
