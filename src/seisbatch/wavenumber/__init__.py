"""Green's functions of layered media by wavenumber integration, and of a whole space in closed form."""
