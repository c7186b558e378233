"""hspec96: wavenumber integration, from hspec96.dat to hspec96.grn."""

from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.wavenumber.spectra import Q_FLAGS, compute_grn

ON_ALL_RANKS = True

FLAGS = (
    *Q_FLAGS,
    Flag("-H -A", "", refusal="Hankel functions are not offered; leave this out for the exact Bessel sum"),
    Flag(
        "-SU -SD -SPUP -SSUP -SPDN -SSDN -RU -RD -RPUP -RSUP -RPDN -RSDN",
        "",
        refusal="upgoing and downgoing waves are not separated; leave this out for the whole field",
    ),
)


def main(options: Options) -> None:
    compute_grn("wavenumber", options)
