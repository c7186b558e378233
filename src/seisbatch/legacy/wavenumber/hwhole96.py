"""hwhole96: the analytic whole space of the first layer, from hspec96.dat to hspec96.grn."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber.spectra import Q_FLAGS, compute_grn

ON_ALL_RANKS = True

FLAGS = Q_FLAGS


def main(options: Options) -> None:
    compute_grn("wholespace", options)
