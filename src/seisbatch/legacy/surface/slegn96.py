"""slegn96 and tlegn96: the eigenfunctions of Love waves."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.surface.eigenfunctions import SHARED_FLAGS, compute_eigenfunctions

FLAGS = SHARED_FLAGS


def main(options: Options) -> None:
    compute_eigenfunctions("love", options)
