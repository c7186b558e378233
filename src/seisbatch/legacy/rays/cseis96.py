"""cseis96: from cseis96.dat to the arrivals in cseis96.amp, and the rays in cseis96.trc."""

from typing import Any

import numpy as np

from seisbatch.earth.slowness import SH, SV, P
from seisbatch.errors import InputError
from seisbatch.files import writing
from seisbatch.formats.cseis96_amp import AMPLITUDE_PATH, Amplitudes
from seisbatch.formats.cseis96_dat import CONTROL_PATH, Code, read_control
from seisbatch.formats.ray_handover import TRACK_PATH, write_arrays
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.rays.codes import RayCode
from seisbatch.rays.coefficients import Solid
from seisbatch.rays.enumeration import RayChoice, enumerate_rays
from seisbatch.rays.problem import require_solids
from seisbatch.rays.shooting import Fan
from seisbatch.rays.sums import tstars, with_mean_q

FLAGS = (Flag("-R", "keep the rays in cseis96.trc, for cray96"), Flag("-v -V", "list every arrival by name"))

_FEW_LAYERS = 6  # up to which a ray is followed in and out of them more than once


def main(options: Options) -> None:
    control = read_control(CONTROL_PATH)
    model, x = control.model, np.array([receiver.x_km for receiver in control.receivers])
    require_solids(model)
    with blamed_on(source_depths_km=f"{CONTROL_PATH}, the source"):
        fan = Fan(model, *control.source_km)
    numbers: dict[RayCode, int] = {}
    for number, code in reversed(list(enumerate(control.codes))):
        numbers |= dict.fromkeys(_rays(code, fan), number)
    rays = sorted(numbers, key=numbers.__getitem__)
    if not rays:
        raise InputError.at(
            CONTROL_PATH, None, f"no code starts in the source's layer {fan.layer + 1}; run cprep96 again"
        )
    found = fan.arrivals(rays, x)

    surface = Solid(*model.values_at(0 * found.ray, model.depths_at(x)[0, found.receiver]))
    arriving = np.array([ray.waves[-1] for ray in rays])[found.ray]
    media = np.column_stack(
        np.broadcast_arrays(
            fan.solid.density, fan.solid.speed(found.wave), surface.density, surface.speed(arriving)
        )
    )
    found = found._replace(
        ray=np.array([numbers[ray] for ray in rays])[found.ray],
        time_s=found.time_s + control.origin_s,
        spent_s=tstars(found, with_mean_q(model.tops, model.bottoms))[:, None],
    )
    amplitudes = Amplitudes(model.name, control.source_km, control.receivers, found, media)
    start, angles = np.array([code.start for code in control.codes])[found.ray], amplitudes.angles
    least, most = np.array(control.angles)[(start < 0).astype(int)].T
    wanted = (start * angles >= 0) & ((angles - least) % (2 * np.pi) <= most - least)
    rows = np.lexsort((found.wave, found.time_s, found.receiver, found.ray))
    rows = rows[wanted[rows]]

    tracks: dict[str, Any] = {
        "model_name": model.name,
        "source_km": control.source_km,
        "x_km": x,
        "layers": len(model),
    }
    tracks |= {f"interface {number}": corners for number, corners in enumerate(model.interfaces_km)}
    if "-R" in options:
        paths = list(fan.paths(rays, x))
        drawn = [paths[row] for row in rows if found.wave[row] != SH]
        tracks.update(points=np.vstack([np.empty((0, 3)), *drawn]), ends=np.cumsum([0, *map(len, drawn)]))
    write_arrays(TRACK_PATH, tracks)
    with writing(AMPLITUDE_PATH) as stream:
        stream.writelines(
            line.encode() for line in amplitudes._replace(found=found.take(rows), media=media[rows]).lines()
        )
    print(f"{model.name}: {len(rows):,} arrivals of {len(control.codes):,} codes at {len(x):,} receivers")
    for row in rows[np.lexsort((found.time_s[rows], found.receiver[rows]))] if "-v" in options else ():
        size, name = np.linalg.norm(found.motion[row]), found.name[row].decode()
        print(f"{x[found.receiver[row]]:10.3f} km {found.time_s[row]:11.4f} s {size:11.4e} /km  {name}")


def _rays(code: Code, fan: Fan) -> list[RayCode]:
    """An S code stands for SV and SH. As in CPS, one of a single leg also dives through deeper layers."""
    layers, waves = tuple(abs(leg) - 1 for leg in code.legs), tuple(P if leg > 0 else SV for leg in code.legs)
    paths = [layers] * (layers[0] == fan.layer)
    if len(layers) == 1:
        turns = 3 if len(fan.model) <= _FEW_LAYERS else 1
        diving = RayChoice("P", "none", 1 + turns, range(1, len(fan.model) + 1))
        paths = list(dict.fromkeys(ray.layers for ray in enumerate_rays(diving, fan.ends)))
    return [
        RayCode(path, each * (len(path) // len(each)), ())
        for path in paths
        for each in ([waves] if P in waves else [waves, (SH,) * len(waves)])
    ]
