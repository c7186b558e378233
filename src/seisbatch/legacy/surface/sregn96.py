"""sregn96 and tregn96: the eigenfunctions of Rayleigh waves."""

from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.eigenfunctions import SHARED_FLAGS, compute_eigenfunctions

FLAGS = (*SHARED_FLAGS, Flag("-DA", "or by P velocity"))


def main(options: Options) -> None:
    compute_eigenfunctions("rayleigh", options)
