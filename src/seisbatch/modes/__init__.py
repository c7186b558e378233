"""Normal modes of a spherically symmetric planet, and their sum. docs/modes.md gives the method.

The solver works in the units of `earth.profile`; its results, in `catalogue`, are in physical ones.
"""
