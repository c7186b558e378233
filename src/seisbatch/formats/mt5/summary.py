""".SUM: a solution, and how each record fits it (B.6)."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.mt5.event_line import Event, clock_fields, event_line, read_event
from seisbatch.formats.mt5.layout import Column, Cursor, Layout, side_by_side
from seisbatch.formats.mt5.prm import Layer
from seisbatch.formats.text import Line, header_text, parse_number, quoted
from seisbatch.source.subevents import ANGLES, PLACE, TENSOR

AXES = (
    "other_strike",
    "other_dip",
    "p_azimuth",
    "p_plunge",
    "t_azimuth",
    "t_plunge",
    "b_azimuth",
    "b_plunge",
)
TOTAL = "Total"

_LAYER = Layout(side_by_side(Layer._fields, 1, 8, "f", 2), listing=True)
_RECORD = Layout(
    {"station": Column(4, 7, "a")},
    side_by_side(("used", "phase", "response_kind", "instrument"), 9, 1, "i"),
    {"label": Column(13, 16, "a")},
    side_by_side(("first_onset", "onset", "polarity"), 17, 4, "i"),
    side_by_side(("window_s", "distance_deg", "azimuth", "takeoff"), 29, 6, "f", 1),
    residual_s=Column(53, 57, "f", 1),
    weight=Column(58, 62, "f", 2),
    variance=Column(63, 71, "e", 2),
    dt_s=Column(72, 76, "f", 2),
    tstar_s=Column(77, 81, "f", 2),
    high_pass_s=Column(82, 87, "f", 1),
    reference_magnification=Column(88, 95, "f"),
    calibration=Column(97, 100, "a"),
    listing=True,
)
_TYPE = Layout(
    label=Column(1, 5, "a"),
    records=Column(6, 9, "i"),
    reference_magnification=Column(10, 17, "f"),
    computed_s=Column(18, 25, "f", 2),
    residual_variance=Column(26, 34, "e", 2),
    data_variance=Column(35, 43, "e", 2),
    percent=Column(44, 50, "f", 2),
    listing=True,
)
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[ED][+-]?\d+)?"
_ESTIMATE = re.compile(
    rf"(N/A|{_NUMBER})(?: *\( *%?({_NUMBER})? *\))?", re.IGNORECASE
)  # BASIC marks overflow by %.
_SLIP = re.compile(r"#\S*|\( *(?!(?i:N/A))[A-Za-z]|[0-9]\.?(?![EDedhms])[A-Za-z]|(?![EDed])[A-Za-z]\.?[0-9]")
_OPENING = re.compile(r"\s*Earthquake\s+file:\s*(.*?)\s+(\d\d-\d\d-\d{4}\s+[\d:]+)\s*", re.IGNORECASE)


class RecordRow(NamedTuple):
    """`response_kind` counts ts, co and pz files from 1. `variance` is in µm², and NaN without data."""

    station: str
    used: int
    phase: int
    response_kind: int
    instrument: int
    label: str
    first_onset: int
    onset: int
    polarity: int
    window_s: float
    distance_deg: float
    azimuth: float
    takeoff: float
    residual_s: float
    weight: float
    variance: float
    dt_s: float
    tstar_s: float
    high_pass_s: float
    reference_magnification: float
    calibration: str


class TypeRow(NamedTuple):
    """Weighted variances in µm², and their ratio R/D. The last row is the `TOTAL`."""

    label: str
    records: int
    reference_magnification: float
    computed_s: float
    residual_variance: float
    data_variance: float
    percent: float


class Estimate(NamedTuple):
    """With twice its standard error. What is not known is NaN."""

    value: float
    error: float = math.nan


class SourceRows(NamedTuple):
    """One sub-event. Its `triangles` are in per cent.

    `estimates` has `ANGLES`, `PLACE`, `AXES`, moment_nm, and centroid_s and duration_s from its own start.
    For a tensor it also has `TENSOR`, of unit moment, deviatoric_nm and isotropic_nm.
    """

    clock_s: float
    latitude: float
    longitude: float
    half_width_s: float
    triangles: tuple[Estimate, ...]
    estimates: dict[str, Estimate]

    @property
    def is_tensor(self) -> bool:
        return TENSOR[0] in self.estimates


class Summary(NamedTuple):
    """`layers` begin with any water, and their tops count from the free surface."""

    name: str
    written: str
    event: Event
    layers: tuple[Layer, ...]
    records: tuple[RecordRow, ...]
    types: tuple[TypeRow, ...]
    rupture: tuple[float, ...]
    sources: tuple[SourceRows, ...]

    @property
    def water_km(self) -> float:
        return next(layer.top_km for layer in self.layers if layer.vs)


def summary_lines(summary: Summary) -> list[str]:
    lines = [f"Earthquake file: {header_text(summary.name, 200).rstrip()}   {summary.written}", ""]
    lines += ["Hypocenter Header", f"    {event_line(summary.event)}", ""]
    lines += ["-- Source structure --", "   Ztop      Vp      Vs     Rho"]
    lines += [_LAYER.line(layer._asdict()) + "w" * (not layer.vs) for layer in summary.layers]
    lines += ["", "-- Station Data --"]
    lines += [
        " N Sta  FP-I PDT Po1 Po2 +/-   Win   Del    Az   TOA Tres   Wt   Var"
        "     DT   t* Filter  RefMag Calib"
    ]
    lines += [f"{n % 100:2d}{_RECORD.line(row._asdict())[2:]}" for n, row in enumerate(summary.records, 1)]
    *types, total = (_TYPE.line(row._asdict()) for row in summary.types)
    lines += [
        "",
        "-- Phase Data --",
        "Type  Num    Mag.   Time    ResVar DataVar    R/D %",
        *types,
        "",
        total,
        "",
    ]
    lines += [
        "Rupture Velocity, Azimuth, Plunge = " + "".join(f"{value:8.2f}" for value in summary.rupture),
        "",
    ]
    for number, source in enumerate(summary.sources, 1):
        lines += [f"-- Source number {number}  --", *_source_lines(source), ""]
    return lines


def _source_lines(source: SourceRows) -> Iterator[str]:
    def shown(names: Sequence[str], form: str = "8.2f", error_form: str = "5.2f") -> str:
        return "".join(_shown(source.estimates[name], form, error_form) for name in names)

    value = {name: estimate.value for name, estimate in source.estimates.items()}
    time = "Time {hour:3.0f} h {minute:2.0f} m {second:4.1f} s".format(**clock_fields(source.clock_s, 1))
    latitude, longitude = (_shown(Estimate(each), "7.2f") for each in (source.latitude, source.longitude))
    yield f"{time}     Latitude {latitude}   Longitude {longitude}"
    yield f"Source function elements:  TAU = {source.half_width_s:g}  NTAU = {len(source.triangles)}"
    for first in range(0, len(source.triangles), 8):
        yield "".join(
            _shown(each, "5.0f", "3.0f").replace(" (", "(") for each in source.triangles[first : first + 8]
        )
    yield f" Half-duration = {value['centroid_s']:.1f}    95% duration = {shown(['duration_s'])}"
    yield "Best double couple:" * source.is_tensor
    yield "      Strike           Dip            Rake           Depth"
    yield shown([*ANGLES, "depth_km"])
    if source.is_tensor:
        yield "Moment tensor elements (normalized by Moment):"
        yield "     Mnn          Mee          Mdd          Mne          Mnd          Med"
        yield shown(TENSOR, "6.2f", "4.2f")
        yield " Deviatoric Moment = {deviatoric_nm:10.3E}  Isotropic Moment = {isotropic_nm:10.3E}".format(
            **value
        )
    yield "        Moment             Or. Time        Distance        Azimuth"
    yield shown(["moment_nm"], "10.3E", "10.3E") + shown(PLACE[1:])
    yield "Aux Pl Str,Dip    Paz    Ppl    Taz    Tpl    Baz    Bpl"
    yield shown(AXES, "7.1f", "")


def _shown(estimate: Estimate, form: str, error_form: str = "") -> str:
    value, error = (
        " " * int(each.split(".")[0] or 0) if math.isnan(number) else format(number + 0.0, each)
        for number, each in zip(estimate, (form, error_form), strict=True)
    )
    value = value if value.strip() else "N/A".rjust(len(value))
    return f" {value.removeprefix(' ')}" + f" ({error})" * bool(error_form)


def read_summary(path: Path) -> Summary:
    """Its parts are found by their headings."""
    lines = list(Cursor(path, ".SUM file").rest())
    if not lines:
        raise InputError.at(path, None, "there is nothing in it; check the name")
    if not (opening := _OPENING.fullmatch(lines[0].text)):
        raise lines[0].error(
            f"{quoted(lines[0].text)} is not 'Earthquake file:', a date and a time; "
            "check the name, or put # before a title"
        )
    starts = [number for number, line in enumerate(lines) if line.text.lstrip().startswith("--")]
    parts = [lines[first:stop] for first, stop in zip([0, *starts], [*starts, None], strict=True)]
    if len(parts) < 5:
        raise lines[-1].error("the file ends before its first source; write it again")
    head, structure, records, types, *sources = parts
    event = _after(head, "Hypocenter Header")
    indent = 4 * event.text.startswith("    ")
    return Summary(
        opening[1],
        opening[2],
        read_event(event._replace(text=event.text[indent:]), place_needed=False),
        tuple(Layer(**_LAYER.read(line)) for line in structure[2:] if not line.text.lower().startswith("c-")),
        tuple(RecordRow(**_RECORD.read(line)) for line in records[2:]),
        tuple(TypeRow(**_TYPE.read(line)) for line in types[2:-1]),
        _values(_with(types, "Rupture Velocity"), 3),
        tuple(map(_source, sources)),
    )


def _source(part: Sequence[Line]) -> SourceRows:
    hour, minute, second, latitude, longitude = _values(_with(part, "Latitude"), 5)
    heading, durations = _with(part, "NTAU"), _with(part, "Half-duration")
    half_width, count = _values(heading, 2)
    listed = " ".join(line.text for line in part if heading.number < line.number < durations.number)
    triangles = _estimates(heading._replace(text=listed), whole_number(heading, "NTAU", count, 0, 10**6))
    rows = {
        ("centroid_s", "duration_s"): durations._replace(text=durations.text.replace("95%", "")),
        (*ANGLES, "depth_km"): _after(part, "Strike"),
        ("moment_nm", *PLACE[1:]): _after(part, "Or. Time"),
        AXES: _after(part, "Aux Pl"),
    }
    if re.search("(?<!#)N/A", rows[AXES].text.upper()):
        rows[AXES] = rows[AXES]._replace(text="N/A " * len(AXES))
    if any("mnn" in line.text.lower() for line in part):
        rows |= {TENSOR: _after(part, "Mnn"), ("deviatoric_nm", "isotropic_nm"): _with(part, "Deviatoric")}
    estimates = {
        name: estimate
        for names, line in rows.items()
        for name, estimate in zip(names, _estimates(line, len(names)), strict=True)
    }
    return SourceRows(
        3600 * hour + 60 * minute + second, latitude, longitude, half_width, triangles, estimates
    )


def _with(part: Sequence[Line], words: str, later: int = 0) -> Line:
    for line, wanted in zip(part, part[later:], strict=False):
        if words.lower() in " ".join(line.text.lower().split()):
            return wanted
    raise part[0].error(f"the part that starts here lacks {words!r} or its values; write the file again")


def _after(part: Sequence[Line], words: str) -> Line:
    return _with(part, words, 1)


def _estimates(line: Line, count: int) -> tuple[Estimate, ...]:
    if slip := _SLIP.search(line.text):
        raise line.error(f"{quoted(line.text)} has {slip[0]!r} where a number belongs; mend it")
    found = [[parse_number(text) for text in pair] for pair in _ESTIMATE.findall(line.text)]
    if len(found) != count:
        raise line.error(f"{quoted(line.text)} has {len(found)} values, and {count} belong here; mend it")
    return tuple(Estimate(*(math.nan if each is None else each for each in pair)) for pair in found)


def _values(line: Line, count: int) -> tuple[float, ...]:
    return tuple(estimate.value for estimate in _estimates(line, count))
