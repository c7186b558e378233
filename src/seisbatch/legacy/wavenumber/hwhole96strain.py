"""hwhole96strain: the analytic whole space with derivatives, from hspec96.dat to hspec96ss.grn."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber.spectra import Q_FLAGS, compute_grn

ON_ALL_RANKS = True

FLAGS = Q_FLAGS


def main(options: Options) -> None:
    compute_grn("wholespace", options, strain=True)
