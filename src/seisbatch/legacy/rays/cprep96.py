"""cprep96: from a model, a source and receivers to cseis96.dat."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from seisbatch.earth.dipping import BASE_DEPTH, SectionModel
from seisbatch.earth.slowness import SH, P
from seisbatch.errors import InputError
from seisbatch.formats.cseis96_dat import CONTROL_PATH, Code, Control, control_text
from seisbatch.formats.ray_lists import read_receivers
from seisbatch.formats.section96 import read_section_model
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import publish_pages
from seisbatch.legacy.rays.preparation import CHOICE_FLAGS, blaming_flags, chosen_rays, model_name, sketch
from seisbatch.plots.rays import draw_ends, draw_layers, framing
from seisbatch.rays.enumeration import enumerate_rays
from seisbatch.rays.problem import require_solids
from seisbatch.rays.shooting import Fan

FLAGS = (
    *CHOICE_FLAGS,
    Flag("-XS", "the source's x in km (default 0)", float),
    Flag("-HR", "receiver depth, which must be 0", float),
    Flag("-d", "the distance file, with rows of X DT NPTS T0 VRED (required)", str),
)

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    if options.get("-HR", 0):
        raise InputError(
            f"-HR {options['-HR']:g} cannot be used; receivers are on the surface, so leave it out"
        )
    name, source = model_name(options), (options.get("-XS", 0.0), options.get("-HS", 0.0))
    receivers = read_receivers(Path(options.required("-d", "the distance file")))
    x = np.array([receiver.x_km for receiver in receivers])
    with blaming_flags(options):
        model = _as_in_cps(name, float(x.min()), source[1])
        ends = Fan(model, *source).ends._replace(bends=(False,) * len(model))
        # CPS puts a source on the surface above the receivers when it counts segments.
        ends = ends._replace(source_is_deeper=bool(source[1] > model.depths_at(source[0])[0]))
        rays = enumerate_rays(chosen_rays(options), ends)
    # An S code stands for both SV and SH.
    in_plane = [ray for ray in rays if ray.waves[0] != SH] + [ray for ray in rays if ray.waves[0] == SH]
    signed = (
        tuple((layer + 1) * (1 if wave == P else -1) for layer, wave in zip(*ray[:2], strict=True))
        for ray in in_plane
    )
    codes = [Code(0, legs) for legs in dict.fromkeys(signed)]

    figure = Figure(figsize=(10, 6), layout="constrained")
    panel, places = figure.subplots(), np.column_stack([x, model.depths_at(x)[0]])
    draw_layers(panel, model.interfaces_km, framing(np.vstack([source, places, *model.interfaces_km])))
    draw_ends(panel, source, places)
    panel.set_title(name, parse_math=False)
    tops = model.depths_at(source[0])
    publish_pages([figure], "CPREP96M")
    listing = {str(CONTROL_PATH): control_text(Control(model, receivers, source, codes))}
    publish_pages([sketch(name, tops, source[1], tops[0], rays)], "CPREP96R", listing)
    print(f"{name}: {len(codes):,} codes from x = {source[0]:g} km, depth {source[1]:g} km")


def _as_in_cps(name: str, x_km: float, source_km: float) -> SectionModel:
    """With the base that CPS gives the last layer. A level interface gets a corner at `x_km`."""
    read = read_section_model(name)
    require_solids(read)
    if not isinstance(read, SectionModel):
        if read.spherical:
            raise InputError(f"{name} is spherical, and cseis96.dat is flat; use a job of kind rays")
        read = SectionModel(read)
    tops, bottoms, interfaces = read.tops, read.bottoms, read.interfaces_km
    deepest = max(interfaces[-1][:, 1].max(), source_km)
    if all(len(corners) == 1 for corners in interfaces):
        interfaces = tuple(np.array([[x_km, corners[0, 1]]]) for corners in interfaces)
        deepest = max(deepest, tops.interfaces_km[-1])
    lost = [tops.density / bottoms.density, tops.vp * bottoms.vs / (tops.vs * bottoms.vp)]
    if not (np.allclose(lost, 1, 1e-3) and (tops.qp == bottoms.qp).all() and (tops.qs == bottoms.qs).all()):
        log.warning(
            "as in CPS, each layer keeps the density, Vp/Vs and Q of its top; a job of kind rays does not"
        )
    return replace(read, interfaces_km=interfaces, base_km=max(BASE_DEPTH * deepest, deepest) or 1.0)
