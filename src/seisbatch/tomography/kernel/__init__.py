"""Rays and time fields in a flattened earth. Lengths are in km, and x and y are those of a `Frame`."""
