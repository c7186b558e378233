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
