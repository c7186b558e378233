"""A small survey in the files of the SPHYPIT90 manual, and runs of the two programs on it."""

import contextlib
import importlib
import io
import itertools
import sys
from functools import cache
from time import gmtime
from unittest import mock

import numpy as np

from seisbatch import BlockModel
from support.networks import CENTRE, misplaced, survey

TOPS, VP, VS = [-2.0, 4.0, 10.0, 30.0], [5.0, 5.8, 6.3, 8.0], [2.9, 3.35, 3.6, 4.6]
X_EDGES, Y_EDGES = [-45.0, -12.0, 12.0, 45.0], [-40.0, 0.0, 40.0]
SHAPE = (2, 4, 2, 3)  # phase, layer, row from the north, column from the west
START = np.broadcast_to(1 / np.array([VP, VS])[..., None, None], SHAPE)
SLOW = np.s_[:, 0, 0, 2]  # the north-east corner of the top layer
TRUE = START.copy()
TRUE[SLOW] *= 1.04

HEADER_FORM = (
    "year 1 i4\njday 6 i3\nihr 10 i2\nmin 12 i3\nsec 16 d8.4\n"
    "xlat 25 f9.5\nxlon 34 f11.5\ndepth 46 f6.2\nevid 53 a6\nvers 59 i4\nEND\n"
)
PICK_FORM = (
    "wttype 1\nsta 1 a4\nyear 7 i4\njday 12 i3\nihr 16 i2\nmin 19 i2\nsec 23 d6.3\n"
    "phase 30 a1\nweight 40 f7.3\nevid 48 a6\nEND\n"
)
STATION_FORM = "sta 1 a4\niw 6 i1\nxlat 13 f9.5\nxlon 24 f10.5\nielev 41 i4\nEND\n"
PARAMETERS = {"olat": CENTRE[0], "olon": CENTRE[1], "neqs": 999, "nl": 4, "iasn": 1, "vthet": 1e4}
COLUMNS = (
    "iyr iday ihr imn sec alat alon dep evid iver jnobs iql std ratmin devmax vermax tchan dx dy dz "
    "avwt avres distmin"
)


def true_model():
    layers = BlockModel(TOPS, VP, VS, centre=CENTRE)
    model = layers.replaced(x_edges_km=np.array(X_EDGES), y_edges_km=np.array(Y_EDGES), groups=None)
    x, y, depth = model.cell_centres()
    return model.with_slowness(model.slowness * (1 + 0.04 * ((x > 12) & (y > 0) & (depth < 4))))


@cache
def true_picks():
    return survey(true_model(), events=24, stations=16, tracer="layered")


def header(time, latitude, longitude, depth, name):
    date = gmtime(time // 1)
    clock = f"{date.tm_year} {date.tm_yday:3} {date.tm_hour:2} {date.tm_min:2} {time % 60:8.4f}"
    return f"{clock} {latitude:9.5f} {longitude:10.5f} {depth:6.2f} {name:>6}   1\n"


def pick(code, time, phase, weight="0.050"):
    date = gmtime(time // 1)
    clock = f"{date.tm_year} {date.tm_yday:3} {date.tm_hour:2} {date.tm_min:2}  {time % 60:6.3f}"
    return f"{code:<5} {clock} {phase}{weight:>16}\n"


def arrivals(picks, weight="0.050"):
    events, text = picks.events, ""
    for index, rows in enumerate(itertools.pairwise(picks.starts)):
        columns = events.time, events.latitude, events.longitude, events.depth_km, events.name
        text += header(*(column[index] for column in columns))
        for row in range(*rows):
            time = events.time[index] + picks.time_s[row]
            text += pick(picks.stations.code[picks.station[row]], time, picks.phase[row], weight)
        text += "\n"
    return text


def station_list(stations, iw=1):
    rows = zip(stations.code, stations.latitude, stations.longitude, stations.depth_km, strict=True)
    return STATION_FORM + "".join(
        f"{code} {iw}      {north:9.5f}  {east:10.5f}       {-1000 * depth:4.0f}\n"
        for code, north, east, depth in rows
    )


def layer_list(tops=TOPS):
    rows = (f"{top:8.2f}{vp:12.3f}{vs:10.3f}\n" for top, vp, vs in zip(tops, VP, VS, strict=True))
    return "vp 16 f5.3\nvs 26 f5.3\nht 1 f8.2\nEND\n" + "".join(rows)


def in_columns(values, form="10.7f", per_line=8):
    rows = np.split(np.ravel(values), np.arange(per_line, np.size(values), per_line))
    return "".join("".join(format(value, form) for value in row) + "\n" for row in rows)


def block_list(factors=(1, 1, 1, 1)):
    edges = in_columns(X_EDGES, "8.2f", 10) + in_columns(Y_EDGES, "8.2f", 10)
    return "".join(f"   4   3{factor:10.2f}{factor:10.2f}   a layer\n{edges}" for factor in factors)


@cache
def misplaced_arrivals():
    return arrivals(misplaced(true_picks()))


def write_case(folder, **changes):
    """Names that end in "file" give a file's text, or None for no file; the others are parameters."""
    files = {
        "descfile": HEADER_FORM + PICK_FORM,
        "stanfile": station_list(true_picks().stations),
        "vel1file": layer_list(),
        "blckfile": block_list(),
        "datafile": arrivals(true_picks()),
    } | {name: text for name, text in changes.items() if name.endswith("file")}
    values = PARAMETERS | {name: value for name, value in changes.items() if name not in files}
    files = {"parmfile": "".join(f"{name}\t{value}\n" for name, value in values.items())} | files
    files = {name: text for name, text in files.items() if text is not None}
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    (folder / "files").write_text("# inputs\n\n" + "".join(f"{name}\t{name}\t! remark\n" for name in files))
    return folder


def run_in(folder, program, names="files"):
    stdin = io.TextIOWrapper(io.BytesIO((folder / names).read_bytes()))
    with contextlib.chdir(folder), mock.patch.object(sys, "stdin", stdin):
        importlib.import_module(f"seisbatch.legacy.tomography.{program}").main(None)
    return Outputs(folder)


class Outputs:
    """Under their default names."""

    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, ending):
        return (self.folder / f"default.{ending}").read_text()

    def __contains__(self, ending):
        return (self.folder / f"default.{ending}").exists()

    def values(self, ending):
        rows = self[ending].splitlines()
        return np.array([float(row[at : at + 10]) for row in rows for at in range(0, len(row), 10)])

    def blocks(self, ending):
        return self.values(ending).reshape(SHAPE)

    def headers(self):
        return np.genfromtxt(self.folder / "default.nhead", names=COLUMNS.split())

    def table(self, ending):
        return np.genfromtxt(self.folder / f"default.{ending}", names=True, dtype=None, encoding="ascii")
