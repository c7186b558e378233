"""hspec96strain: wavenumber integration with derivatives, from hspec96.dat to hspec96ss.grn."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber.spectra import INTEGRATION_FLAGS, compute_grn

ON_ALL_RANKS = True

FLAGS = INTEGRATION_FLAGS


def main(options: Options) -> None:
    compute_grn("wavenumber", options, strain=True)
