"""The compiled part, with one wavenumber in each vector lane. Only `layout` can be imported without numba."""
