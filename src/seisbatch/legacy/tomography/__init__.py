"""SPHREL3D90 and SPHYPIT90, and the inputs and reports that they share."""

PROGRAMS = {
    "sphrel3d90": "relocate earthquakes in a block model, given a file of file names",
    "sphypit90": "update a block model from arrival times, given a file of file names",
}
