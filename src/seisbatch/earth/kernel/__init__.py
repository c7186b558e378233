"""Rays in uniform layers, which every method shares. Only `layout` can be imported without numba."""
