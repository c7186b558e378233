from dataclasses import replace

import numpy as np

from seisbatch import LayeredModel

HEADER = """MODEL.01
Two layers
ISOTROPIC
KGS
FLAT EARTH
1-D
CONSTANT VELOCITY
LINE08
LINE09
LINE10
LINE11
H VP VS RHO QP QS ETAP ETAS FREFP FREFS
"""
MODEL_TEXT = HEADER + "4.5 4.8 2.7 2.4 200 100 0 0 1 1\n0 6.3 3.6 2.8 0.002 0.004 0 0 1 1\n"

UNIFORM = LayeredModel(0, 6.0, 3.5, 2.8)
CRUST = LayeredModel(
    [4, 26, 0], [4.8, 6.3, 8.0], [2.7, 3.6, 4.5], [2.4, 2.8, 3.3], qp=[100, 400, 0], qs=[50, 200, 0]
)


OCEAN = LayeredModel(
    [3, 7, 0], [1.5, 6.2, 8.0], [0, 3.5, 4.5], [1.03, 2.8, 3.3], qp=[0, 300, 0], qs=[0, 150, 0]
)
SILL = LayeredModel([4, 1, 0], [5.5, 2.5, 6.5], [3.2, 0, 3.7], [2.6, 2.3, 2.9])
SHALE = LayeredModel(
    [3, 9, 0], [3.4, 5.8, 7.8], [1.8, 3.0, 4.4], [2.3, 2.7, 3.3],
    vph=[4.2, 6.1, 8.1], vsh=[2.3, 3.5, 4.6], vpf=[2.1, 3.0, 4.6],
)  # fmt: skip

OCEAN_TEXT = HEADER + "2 1.5 0 1.03 0 0 0 0 1 1\n0 6.3 3.6 2.8 300 150 0 0 1 1\n"
TI_TEXT = (
    HEADER.replace("ISOTROPIC", "TRANSVERSE ISOTROPIC")
    + "VPH VSH VPF\n6 5.8 3.0 2.7 200 100 0 0 1 1\n6.1 3.5 3.0\n0 7.8 4.4 3.3 0 0 0 0 1 1\n8.1 4.6 4.6\n"
)


def as_anisotropic(model):
    """The same solids, described by five constants."""
    return replace(model, vph=model.vp, vsh=model.vs, vpf=np.sqrt(model.vp**2 - 2 * model.vs**2))


def named(library):
    """Each function's traces [source, receiver, distance, time]."""
    return dict(zip(library.functions, np.moveaxis(library.traces(), 3, 0), strict=True))


def write_job(folder, model=MODEL_TEXT, **changes):
    """A small job. Values are TOML text, and None leaves a key out."""
    keys = {
        "kind": '"greens"',
        "model": '"two.mod"',
        "source_depths_km": "[3, 9]",
        "distances_km": "[10, 25, 40]",
        "dt_s": "0.5",
        "npts": "64",
    } | changes
    (folder / "two.mod").write_text(model)
    (folder / "job.toml").write_text(
        "".join(f"{key} = {value}\n" for key, value in keys.items() if value is not None)
    )
    return folder / "job.toml"
