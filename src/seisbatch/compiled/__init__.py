"""Vector arithmetic for kernels, and the cache of their machine code.

`cache` is all that a run imports. The other modules need numba and are loaded only to compile.
"""

LANES = 8
"""Doubles in one vector: an AVX-512 register, two of AVX2 or four of NEON."""
