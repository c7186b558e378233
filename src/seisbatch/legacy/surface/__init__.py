"""The modal-summation programs of CPS. A TI program is its isotropic twin, with other file names."""

_ISOTROPIC = {
    "sprep96": "write sdisp96.dat from a model and frequencies",
    "sdisp96": "find the phase velocity of every mode",
    "scomb96": "find the roots in a window again",
    "slegn96": "compute the eigenfunctions of Love waves",
    "sregn96": "compute the eigenfunctions of Rayleigh waves",
    "spulse96": "sum the modes into file96 traces",
    "sdpsrf96": "plot and list the roots",
    "sdpegn96": "plot and list velocities, attenuation and amplitudes",
    "sdpder96": "plot and list eigenfunctions and partial derivatives",
}

MODULES = {f"t{name[1:]}": name for name in _ISOTROPIC}

PROGRAMS = {
    **_ISOTROPIC,
    "spulse96strain": "sum the modes into SAC files of strain, stress and rotation",
    "sdpdsp96": "plot SURF96 files",
    "sdprad96": "plot a radiation pattern",
    **{twin: f"do as {name} does, with transverse isotropy" for twin, name in MODULES.items()},
}
