"""From a library with derivatives to the SAC files of CPS's strain programs, whichever method made it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.files import filling
from seisbatch.formats.sac import DistinctNames, sac_bytes
from seisbatch.legacy import source_flags
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pulse_flags import PULSE_FLAGS, choose_pulse
from seisbatch.legacy.traces.f96tosac import naming_scheme, place_name
from seisbatch.waveforms.cylindrical import GRADIENT, MOTION, TENSION, field_at, require_functions
from seisbatch.waveforms.fields import UPPER_TRIANGLE, hooke
from seisbatch.waveforms.filters import differenced
from seisbatch.waveforms.gather import Gather, Ray, Trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import METRES, PASCALS, STRAIN, PointSource, require_explosion
from seisbatch.waveforms.pulses import Synthesis

_FAULT = ("-STK", "-DIP", "-RAKE")
_OUTPUTS = "-STRAIN -STRESS -ROTATE"

STRAIN_FLAGS = (
    *(flag for flag in PULSE_FLAGS if not flag.names.startswith("-O")),
    Flag("-STRAIN", "write the motion in m, the strains Err ... Ezz and the dilatation Del"),
    Flag("-STRESS", "write the motion and the stresses Srr ... Szz, in Pa"),
    Flag("-ROTATE -ROT", "write the rotations Wrf, Wrz and Wfz"),
    Flag("-GRN", "write the Green's functions, in cm"),
    Flag("-TEST1", "write only those, with their derivatives"),
    Flag("-FMT", "names as in f96tosac (default 1: DDDDDd_HHHh_ZZZz)", int),
    Flag("-STK", "strike in degrees", float),
    Flag("-DIP", "dip", float),
    Flag("-RAKE", "rake", float),
    Flag("-EX", "an explosion"),
    *source_flags.listed(source_flags.MW_CONSTANT),
    Flag("-AZ", "azimuth from the source to the receiver (default 0)", float),
    Flag("-BAZ", "back azimuth, for the headers (default: opposite the azimuth)", float),
)

Named = Iterator[tuple[str, Floats, float, float]]  # with a dip and an azimuth
InTime = Callable[[Array, bool], Floats]


def write_strain_files(libraries: Iterable[GreensLibrary], options: Options) -> None:
    """Into the working folder. Libraries need their `model`, and the functions ending in _dr and _dz."""
    scheme, source, distinct = naming_scheme(options, 1), _source(options), DistinctNames()
    with filling(Path(), overwrite=True) as draft:
        for library in libraries:
            for ray, name, content in _files(library, source, options):
                (draft / distinct(place_name(ray, scheme), name)).write_bytes(content)


def _files(
    library: GreensLibrary, source: PointSource | None, options: Options
) -> Iterator[tuple[Ray, str, bytes]]:
    survey = library.survey
    pulse = choose_pulse(options, survey.dt_s, survey.npts)
    velocity = Synthesis(pulse.rate, survey.dt_s, survey.damping, 1)

    def in_time(spectra: Array, is_motion: bool) -> Floats:
        """As in CPS, by running sums and backward differences. -D, -V and -A apply to motion alone."""
        derivatives = pulse.source_derivatives + pulse.motion_derivatives * is_motion - 1
        return differenced(velocity(spectra), survey.dt_s, derivatives)

    azimuth, starts, table = (
        options.get("-AZ", 0.0),
        survey.start_times_s() - pulse.advance_s,
        library.table(),
    )
    # As in CPS, stress takes the tabulated moduli.
    moduli = table.model.media_at(survey.receiver_depths_km)[:, :5]
    for index, spectra in library.each_spectrum():
        back_azimuth = options.get("-BAZ", azimuth + 180) % 360
        ray = replace(library.ray(index), azimuth=azimuth, back_azimuth=back_azimuth)
        named = list(_functions(library, index, spectra, in_time, options))
        if source:
            strengths = _acting(source, ray, options).strengths
            require_functions(library.functions, strengths)
            field = field_at(library.functions, spectra, ray.distance_km, strengths, azimuth)
            named += _components(field, moduli[index[1]], in_time, options)
        for name, samples, dip, direction in named:
            trace = Trace(name, samples, survey.dt_s, Instant(second=starts[index]), dip, direction)
            yield ray, name, _sac(ray, trace, table.model.isotropic)


def _source(options: Options) -> PointSource | None:
    """A tensor, else a fault, else an explosion, else a force; None if only functions are wanted."""
    groups = source_flags.TENSOR, _FAULT, ("-EX",), source_flags.FORCE
    given = [group for group in groups if options.last(*group)]
    if "-TEST1" in options or ("-GRN" in options and not options.last(*_OUTPUTS.split())):
        unused = [name for group in given for name in group]
        options.warn_unused(f"{_OUTPUTS} -M0 -MW {' '.join(unused)}", "on Green's functions")
        return None
    if not given:
        raise InputError(
            "no source is given; give -STK, -DIP and -RAKE, or -EX, a tensor (-XX ...) or a force (-fx ...)"
        )
    for group in given[1:]:
        options.warn_unused(" ".join(group), f"beside {options.last(*given[0])}")
    if given[0] == _FAULT:
        angles = (options.get(name, 0.0) for name in _FAULT)
        return PointSource.double_couple(*angles, moment_nm=source_flags.moment_nm(options))
    if given[0] == ("-EX",):
        return PointSource.explosion(source_flags.moment_nm(options))
    options.warn_unused("-M0 -MW", "on a tensor or a force")
    if given[0] == source_flags.TENSOR:
        return PointSource(source_flags.tensor_nm(options))
    return PointSource(force_ned_n=source_flags.force_n(options))


def _acting(source: PointSource, ray: Ray, options: Options) -> PointSource:
    """What the source amounts to in the medium at its depth."""
    if not ray.source_medium[3]:
        require_explosion(source.strengths, ray.source_depth_km)
    if options.last(*_FAULT) and not options.last(*source_flags.TENSOR):
        return PointSource(source_flags.slip_in(ray.source_medium, source, keep_norm=True))
    return source


def _functions(
    library: GreensLibrary, index: tuple[int, int, int], spectra: Array, in_time: InTime, options: Options
) -> Named:
    if not options.last("-GRN", "-TEST1"):
        return
    for number in library.present(index):
        name = library.functions[number]
        if len(name) == 3 or "-TEST1" in options:
            samples = in_time(spectra[number], len(name) == 3 and name[0] != "P")
            yield name, samples, -90.0 * (name[0] in "ZP"), 90.0 * (name[0] == "T")


def _components(field: Array, moduli: Floats, in_time: InTime, options: Options) -> Named:
    azimuth = options.get("-AZ", 0.0)
    if "-ROTATE" not in options or options.last("-STRAIN", "-STRESS"):
        radial, transverse, down = METRES * in_time(field[MOTION], True)
        yield from (
            ("Ur", radial, 0, azimuth),
            ("Ut", transverse, 0, (azimuth + 90) % 360),
            ("Uz", down, 90, 0),
        )
    gradient = in_time(field[GRADIENT], False).reshape(3, 3, -1)
    in_fluid = np.eye(3)[..., None] * in_time(field[TENSION], False)
    for flag, letter, tensor in (
        ("-STRAIN", "E", STRAIN * 0.5 * (gradient + gradient.swapaxes(0, 1))),
        ("-STRESS", "S", PASCALS * (hooke(moduli, gradient) if moduli[3] else in_fluid)),
        ("-ROTATE", "W", STRAIN * 0.5 * (gradient - gradient.swapaxes(0, 1))),
    ):
        for i, j in UPPER_TRIANGLE if flag in options else ():
            if letter != "W" or i != j:
                yield letter + "rfz"[i] + "rfz"[j], tensor[i, j], np.nan, np.nan
    if "-STRAIN" in options:
        yield "Del", STRAIN * np.trace(gradient), np.nan, np.nan


def _sac(ray: Ray, trace: Trace, isotropic: bool) -> bytes:
    header: dict[str, float | str] = {"gcarc": np.nan}
    for word, label, time in zip(("t0", "t1"), ("SV", "SH"), ray.arrivals_s[1:], strict=True):
        if not np.isnan(time):
            header |= {word: time, "k" + word: "S" if isotropic else label}
    gather = Gather(ray, (trace,), "", "", "", station="SYN", synthetic=False)
    return sac_bytes(gather, trace, text=False, **header)
