"""The wavenumber-integration programs of CPS."""

PROGRAMS = {
    "hprep96": "write hspec96.dat from a model, distances and depths",
    "hspec96": "compute hspec96.grn by wavenumber integration",
    "hwhole96": "compute hspec96.grn for a whole space",
    "hpulse96": "turn hspec96.grn into file96 traces",
    "fmech96": "combine Green's functions into the motion of a source",
}
