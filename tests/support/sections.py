"""Models and files for the tests of rays."""

import numpy as np

from seisbatch import LayeredModel
from seisbatch.earth.dipping import SectionModel
from support.models import HEADER

SAMPLE = LayeredModel([40, 0], [6.0, 8.0], [3.5, 4.7], [2.8, 3.3])
SAMPLE_TEXT = HEADER + "40 6.0 3.5 2.8 0 0 0 0 1 1\n0 8.0 4.7 3.3 0 0 0 0 1 1\n"
TWO_ROWS = (
    "40 5 3 2.2 0 0 0 0 1 1\n40 6 3.6 2.5 0 0 0 0 1 1\n0 7 4.2 3.3 0 0 0 0 1 1\n0 8 4.7 3.4 0 0 0 0 1 1\n"
)


def section_text(corners="2 2 3\n-10 0 200 0\n-10 40 60 30 200 45", rows=TWO_ROWS):
    """A 2-D model of variable velocity. Its counts are on line 14."""
    header = HEADER.replace("1-D", "2-D").replace("CONSTANT", "VARIABLE")
    comments = "CERVENY\n MLYR (NC(i),i=1,MLYR)\n ((XC(I,J),ZC(I,J),J=1,NC(i)),I=1,MLYR)"
    return header.replace("LINE11", f"{comments}\n{corners}") + rows


def gradient(depth_km=100.0, top=(5.0, 3.0, 2.4), bottom=(10.0, 6.0, 3.4)):
    return SectionModel(LayeredModel(depth_km, *top), bottoms=LayeredModel(depth_km, *bottom))


def correlations(traces, truth):
    """With no shift in time."""
    return (traces * truth).sum(axis=-1) / np.linalg.norm(traces, axis=-1) / np.linalg.norm(truth, axis=-1)


def named(arrivals, name):
    return arrivals[arrivals.name == name]
