"""time96 and ttime96: a number for a shell variable."""

import logging
import math
import sys

from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.earth.phases import PHASES, layered_arrivals
from seisbatch.errors import InputError
from seisbatch.formats.file96 import UNDEFINED
from seisbatch.formats.fortran import g_format
from seisbatch.formats.model96 import read_model96
from seisbatch.legacy.flags import Flag, Options

FLAGS = (
    Flag("-M", "the model96 file, flat or spherical", str),
    Flag("-DIST", "the distance in km", float),
    Flag("-GCARC", "or in degrees", float),
    Flag("-EVDP", "the source's depth in km (default 10)", float),
    Flag("-P", "take the first P (default)"),
    Flag("-SV", "the first SV, which crosses a fluid as sound"),
    Flag("-SH", "the first SH"),
    Flag("-pP", "the first pP"),
    Flag("-sP", "the first sP"),
    Flag("-sS", "the first sS, as SH"),
    Flag("-T", "print its time in s (default)"),
    Flag("-RAYP -R", "its ray parameter in s/km"),
    Flag("-GEOM", "its geometrical spreading: the amplitude over that at 1 km"),
    Flag("-TS", "its t* in s"),
    Flag("-V", "say on standard error which way it goes"),
)

# In the order in which they are printed.
_QUANTITIES = {"-RAYP": "slowness_s_km", "-T": "time_s", "-GEOM": "spreading", "-TS": "tstar_s"}

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    distance, phase = _distance(options), (options.last(*(f"-{name}" for name in PHASES)) or "-P")[1:]
    model = read_model96(options.required("-M", "the model"))
    arrivals = layered_arrivals(model, distance, options.get("-EVDP", 10.0), phase)
    asked = {flag for flag in _QUANTITIES if flag in options} or {"-T"}
    if (last := options.last(*_QUANTITIES)) not in ("-T", None):  # As in CPS.
        options.warn_unused("-T", f"before {last}; put it last to print the time too")
        asked.discard("-T")

    if math.isnan(arrivals.time_s[0]):
        log.warning("this model has no %s at %g km; %g stands for it", phase, distance, UNDEFINED)
    elif "-GEOM" in asked and math.isnan(arrivals.spreading[0]):
        log.warning("ray theory gives this %s no amplitude; %g stands for it", phase, UNDEFINED)
    if "-V" in options and not math.isnan(arrivals.time_s[0]):
        depth = arrivals.refractor_km[0]
        way = "is direct" if math.isnan(depth) else f"runs along the interface at {depth:g} km"
        print(f"{options.program}: {phase} at {distance:g} km {way}", file=sys.stderr)
    for flag, quantity in _QUANTITIES.items():
        if flag in asked:
            print(list_directed(getattr(arrivals, quantity)[0]))


def list_directed(value: float) -> str:
    """As gfortran prints a real without a format. NaN becomes SAC's mark of what is not defined."""
    value = UNDEFINED if math.isnan(value) else value
    return g_format(value, 17, 9) if value == 0 or 0.1 <= abs(value) < 1e9 else f"{value:17.8E}"


def _distance(options: Options) -> float:
    """Scripts pass both from a SAC header, in which one may be −12345."""
    given = {flag: options[flag] for flag in ("-DIST", "-GCARC") if flag in options}
    if not given:
        raise InputError("the distance is missing; give it with -DIST or -GCARC")
    if given.get("-DIST", -1) >= 0:
        options.warn_unused("-GCARC" * (given.get("-GCARC", -1) >= 0), "beside -DIST")
        return given["-DIST"]
    if given.get("-GCARC", -1) >= 0:
        return math.radians(given["-GCARC"]) * EARTH_RADIUS_KM
    values = " ".join(f"{flag} {value:g}" for flag, value in given.items())
    raise InputError(f"{values} cannot be used; give a distance of 0 or more")
