"""Kind `greens`: a library of Green's functions."""
