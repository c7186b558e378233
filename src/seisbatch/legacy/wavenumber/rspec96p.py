"""rspec96p: hspec96p, which takes buried fluids here."""

from seisbatch.legacy.wavenumber.hspec96p import FLAGS, ON_ALL_RANKS, main

__all__ = ["FLAGS", "ON_ALL_RANKS", "main"]
