"""The compiled part. Each vector lane has its own frequency and phase velocity, in one model.

Depth is scaled by the wavenumber k, and traction by 1/k. With p = (UR, TZ) and q = (TR, −UZ), a uniform layer
obeys p′ = B q and q′ = G p, where B and G are symmetric and depend on the phase velocity alone.
"""
