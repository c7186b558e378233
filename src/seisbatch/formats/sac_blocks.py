"""The SAC files of one station as a block of file96: the way back from f96tosac."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.file96 import GREEN_SLOTS, UNDEFINED, Block, Layout, component_code
from seisbatch.formats.sac import SacFile
from seisbatch.formats.sac_header import SacHeader
from seisbatch.waveforms.gather import Gather, Ray, Trace, oriented_trace
from seisbatch.waveforms.instants import Instant, date_of

log = logging.getLogger(__name__)

_DEEPEST_EARTHQUAKE_KM = 1000


class Member(NamedTuple):
    """`slot` is the place among the 21. `component` is a letter, or the name of a Green's function."""

    slot: int
    component: str
    sac: SacFile


def block_of_sac(members: Sequence[Member], capacity: int, units: str, *, synthetic: bool) -> Block:
    """The members are in the order of their places, and the first one's header describes the station.

    Observed traces are dated. The times of synthetics count from the origin time.
    """
    first = members[0].sac
    dated = not synthetic and first.header.reference_day() is not None
    origin_s = first.header.number("o", math.nan if dated else 0.0)
    zero_s = None if dated else first.reference_s() + origin_s
    traces = tuple(_trace(member, zero_s) for member in members)
    origin = _date(first.reference_s() + origin_s) if dated and not math.isnan(origin_s) else Instant()
    ray = _ray(first.header, origin_s, synthetic)
    gather = Gather(ray, traces, units, "", "", "", first.header.text("kstnm"), synthetic, origin, "NONE")
    codes = [0] * len(GREEN_SLOTS)
    for slot, component, _ in members:
        codes[slot - 1] = component_code(component)
    return Block(gather, Layout(capacity, tuple(codes), first.header.number("gcarc", UNDEFINED)))


def _ray(header: SacHeader, origin_s: float, synthetic: bool) -> Ray:
    depth, elevation = header.number("evdp", UNDEFINED), header.number("stel", UNDEFINED)
    if not synthetic and depth > _DEEPEST_EARTHQUAKE_KM:
        log.warning("EVDP is %g, and is taken to be in metres", depth)
        depth /= 1000
    if not synthetic and elevation != UNDEFINED:
        elevation /= 1000  # In a synthetic, STEL is the receiver's depth and is already in km.
    return Ray(
        header.number("dist", UNDEFINED),
        depth,
        elevation,
        tuple(header.number(pick) - origin_s for pick in ("a", "t0", "t1")),
        azimuth=header.number("az", UNDEFINED),
        back_azimuth=header.number("baz", UNDEFINED),
        source_position=(header.number("evla"), header.number("evlo")),
        receiver_position=(header.number("stla"), header.number("stlo")),
    )


def _trace(member: Member, zero_s: float | None) -> Trace:
    """Its start is a date, unless it is to count from `zero_s`."""
    _, component, sac = member
    header = sac.header
    begin = header.number("b", 0)
    start = (
        _date(sac.reference_s() + begin) if zero_s is None else _elapsed(sac.reference_s() - zero_s + begin)
    )
    usual = oriented_trace(
        component, sac.samples, sac.number("delta"), start, header.number("baz", 180) - 180
    )
    return replace(
        usual,
        name=component if component in GREEN_SLOTS else header.text("kcmpnm") or component,
        dip=header.number("cmpinc", usual.dip + 90) - 90,
        azimuth=header.number("cmpaz", usual.azimuth),
    )


def _date(timestamp: float) -> Instant:
    try:
        return Instant.of(date_of(timestamp))
    except OverflowError:
        raise InputError(
            f"{timestamp:g} s after 1970 is not a date; check B and O in the SAC headers"
        ) from None


def _elapsed(seconds: float) -> Instant:
    """Whole minutes are counted apart, since file96 keeps only five digits of the seconds."""
    minutes = max(int(seconds // 60), 0)
    return Instant(hour=minutes // 60, minute=minutes % 60, second=seconds - 60 * minutes)
