"""tspec96: hspec96, which takes transverse isotropy here."""

from seisbatch.legacy.wavenumber.hspec96 import FLAGS, ON_ALL_RANKS, main

__all__ = ["FLAGS", "ON_ALL_RANKS", "main"]
