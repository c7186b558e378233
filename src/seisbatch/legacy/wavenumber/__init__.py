"""The wavenumber-integration programs of CPS."""

PROGRAMS = {
    "hprep96": "write hspec96.dat from a model, distances and depths",
    "hspec96": "compute hspec96.grn by wavenumber integration",
    "rspec96": "the same as hspec96, which also takes buried fluids",
    "tspec96": "the same as hspec96, which also takes transverse isotropy",
    "hwhole96": "compute hspec96.grn for a whole space",
    "hprep96p": "write hspec96p.dat from a model, slownesses and depths",
    "hspec96p": "compute hspec96.grn for plane waves",
    "rspec96p": "the same as hspec96p, which also takes buried fluids",
    "tspec96p": "the same as hspec96p, which also takes transverse isotropy",
    "hpulse96": "turn hspec96.grn into file96 traces",
    "fmech96": "combine Green's functions into the motion of a source",
    "tfmech96": "combine Green's functions, for slip in a transversely isotropic layer",
    "hrftn96": "write a receiver function to hrftn96.sac",
    "trftn96": "write a receiver function to trftn96.sac",
    "hspec96strain": "compute hspec96ss.grn, with the derivatives for strain",
    "tspec96strain": "the same as hspec96strain, which also takes transverse isotropy",
    "hwhole96strain": "compute hspec96ss.grn for a whole space",
    "hpulse96strain": "turn hspec96ss.grn into SAC files of motion, strain, stress and rotation",
    "srotate96": "turn those files from cylindrical axes to Cartesian ones",
}
