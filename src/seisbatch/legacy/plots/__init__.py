"""CPS's pictures of traces, models and travel times, and stand-ins for CALPLOT's filters."""

MODULES = {
    "tshwmod96": "shwmod96",
    "ttimmod96": "timmod96",
}

PROGRAMS = {
    "fplot96": "plot the traces of each station of a file96",
    "fplotg96": "plot Green's functions, or compare two file96 files",
    "fprof96": "plot each component of a file96 at all its stations",
    "fplot396": "lay out three-component traces as a command file says",
    "fspec96": "plot the amplitude spectra of a file96",
    "shwmod96": "plot models against depth",
    "tshwmod96": "do as shwmod96 does; either takes transverse isotropy",
    "timmod96": "plot and list the first arrivals of models",
    "ttimmod96": "do as timmod96 does; either takes transverse isotropy",
    "refmod96": "plot the first arrivals and reflections of a model",
    "prfmod96": "contour S velocity in a section through many models",
    "plotnps": "keep the PDF that is in a .PLT file, and say where it is",
    "plotxvig": "say where the PDF of a .PLT file is",
    "reframe": "pass a .PLT file on unchanged, and say where its PDF is",
}
