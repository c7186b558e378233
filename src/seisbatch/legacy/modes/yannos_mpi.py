"""yannos_MPI: the same as minosy, which shares its work among any ranks that it is started on."""

from seisbatch.legacy.modes.minosy import FLAGS, ON_ALL_RANKS, main

__all__ = ["FLAGS", "ON_ALL_RANKS", "main"]
