"""CPS's programs that make layered models and time rays through them."""

MODULES = {"tmkmod96": "mkmod96", "ttime96": "time96", "ti2ismod": "is2timod"}

PROGRAMS = {
    "mkmod96": "write a model96 file from answers on standard input",
    "tmkmod96": "do as mkmod96 does, with transverse isotropy",
    "is2timod": "rewrite the model on standard input as a transversely isotropic one",
    "ti2ismod": "average the model on standard input into an isotropic one",
    "time96": "print a phase's time, ray parameter, spreading or t*",
    "ttime96": "do as time96 does; either takes transverse isotropy",
}
