"""tspec96strain: hspec96strain, which takes transverse isotropy here."""

from seisbatch.legacy.wavenumber.hspec96strain import FLAGS, ON_ALL_RANKS, main

__all__ = ["FLAGS", "ON_ALL_RANKS", "main"]
