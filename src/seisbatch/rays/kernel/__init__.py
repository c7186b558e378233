"""The compiled parts of the ray methods. Only `layout` and `planes` can be imported without numba."""
