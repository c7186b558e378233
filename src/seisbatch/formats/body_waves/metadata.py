"""Each channel's place, direction and response: from StationXML, lists of stations and pole-zero files."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.body_waves.segments import Code, Segment
from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.formats.stations import read_stations
from seisbatch.formats.xml_files import is_xml, read_with_obspy
from seisbatch.waveforms.instruments import PolesZeros, time_derivatives

COUNTS = "counts"

_PER_METRE = {"m": 1.0, "cm": 1e2, "mm": 1e3, "um": 1e6, "µm": 1e6, "μm": 1e6, "nm": 1e9}
_UNIT = re.compile(rf"({'|'.join(_PER_METRE)})(/s(?:ec)?(/s(?:ec)?|(?:\*\*|\^)?[2²])?)?")
_NAMES_BESIDE = (".pz", ".PZ", ".sacpz")


def unit_response(unit: str) -> PolesZeros | None:
    """What turns metres into a unit of displacement, velocity or acceleration; None for any other unit."""
    if not (match := _UNIT.fullmatch(unit.lower().replace(" ", ""))):
        return None
    return time_derivatives(bool(match[2]) + bool(match[3])) * PolesZeros(constant=_PER_METRE[match[1]])


class Metadata:
    """`stations` are StationXML files or lists of stations; `responses`, StationXML or pole-zero files."""

    def __init__(self, units: str, stations: Iterable[Path] = (), responses: Iterable[Path] = ()) -> None:
        self.units, self._ground = units, unit_response(units)
        self.files_read: list[Path] = []
        """The pole-zero files that were needed."""
        if self._ground is None and units.lower() != COUNTS:
            raise FieldError(
                "units", f"{units!r} is not known; give counts, m, mm, um, nm, or one of these /s or /s2"
            )
        if responses and self._ground is not None:
            raise FieldError(
                "responses", f"samples in {units} need none; remove them, or give the units as counts"
            )
        self._epochs: dict[Code, list[Any]] = defaultdict(list)
        self._places: dict[str, tuple[float, float]] = {}
        self._pole_zeros: dict[str, list[Path]] = defaultdict(list)  # by each word of their names
        self._pole_zero = cache(read_pole_zero)
        for path in dict.fromkeys([*stations, *responses]):
            if is_xml(path, "file of stations or responses"):
                self._add_inventory(path)
            elif path in stations:
                self._places |= {
                    site.code.upper(): (site.latitude, site.longitude) for site in read_stations(path)
                }
            else:
                for word in _words(path):
                    self._pole_zeros[word].append(path)

    def _add_inventory(self, path: Path) -> None:
        for network in read_with_obspy("read_inventory", path, "StationXML"):
            for station in network:
                self._places[f"{network.code}.{station.code}".upper()] = station.latitude, station.longitude
                for channel in station:
                    names = network.code, station.code, channel.location_code, channel.code
                    self._epochs[Code(*(name.upper().strip("- ") for name in names))].append((path, channel))

    def _epoch(self, segment: Segment) -> tuple[Path, Any] | None:
        for path, channel in self._epochs.get(
            segment.code._replace(location=segment.code.location.strip("-")), ()
        ):
            if float(channel.start_date or -np.inf) <= segment.end and segment.start <= float(
                channel.end_date or np.inf
            ):
                return path, channel
        return None

    def placed(self, segment: Segment) -> Segment:
        """What these files say comes before the segment's own header."""
        if epoch := self._epoch(segment):
            channel = epoch[1]
            segment = segment._replace(latitude=float(channel.latitude), longitude=float(channel.longitude))
            if channel.azimuth is not None and channel.dip is not None:
                segment = segment._replace(
                    azimuth=float(channel.azimuth), inclination=float(channel.dip) + 90
                )
        elif place := self._places.get(segment.code.site) or self._places.get(segment.code.station):
            segment = segment._replace(latitude=float(place[0]), longitude=float(place[1]))
        return segment

    def response(self, segment: Segment) -> PolesZeros:
        """From metres to the segment's samples."""
        if self._ground is not None:
            if segment.derivative not in (None, len(self._ground.zeros)):
                held = ("displacement", "velocity", "acceleration")[segment.derivative or 0]
                problem = f"its header idep says {held}, and the units are {self.units}; mend one of them"
                raise InputError.at(segment.path, None, problem)
            return self._ground
        if (epoch := self._epoch(segment)) and epoch[1].response is not None:
            return _from_stationxml(epoch[0], segment.code, epoch[1].response)
        self.files_read.append(path := self._pole_zero_file(segment))
        return self._pole_zero(path)

    def _pole_zero_file(self, segment: Segment) -> Path:
        """That named as the waveform's file is, or else after the channel."""
        code, own = segment.code, segment.path
        named = [path for path in self._pole_zeros.get(code.station, ()) if code.channel in _words(path)]
        if not named:
            beside = (
                stem.with_name(stem.name + ending)
                for stem in (own.with_suffix(""), own)
                for ending in _NAMES_BESIDE
            )
            if path := next((path for path in beside if path.is_file()), None):
                return path
            raise InputError.at(
                own,
                None,
                f"the samples are counts, and no response is known for {'.'.join(code)} at that time; "
                f"give StationXML or pole-zero files as responses, or put {own.stem}.pz beside it",
            )
        for suits in (
            lambda path: path.stem == own.stem,
            lambda path: code.network in _words(path),
            lambda path: (code.location or "--") in _words(path),
            lambda path: path.parent == own.parent,
        ):
            named = list(filter(suits, named)) or named
        if len(named) > 1:
            raise InputError.at(own, None, f"both {named[0]} and {named[1]} may be its response; keep one")
        return named[0]


def _words(path: Path) -> set[str]:
    return set(re.split("[._ ]", path.name.upper()))


def _from_stationxml(path: Path, code: Code, response: Any) -> PolesZeros:
    """The analogue stages at the stated sensitivity. Digital filters are flat at these periods."""
    whole, stated = PolesZeros(), response.instrument_sensitivity
    stages = [
        stage
        for stage in response.response_stages
        if "LAPLACE" in getattr(stage, "pz_transfer_function_type", "")
    ]
    if not stages or stated is None or not stated.value:
        raise InputError(f"{path}: {'.'.join(code)} lacks poles or a sensitivity; ask for the level response")
    if (ground := unit_response(stated.input_units or "")) is None:
        raise InputError(
            f"{path}: {'.'.join(code)} records {stated.input_units!r}, an unknown unit; leave it out"
        )
    for stage in stages:
        scale = 2 * np.pi if "HERTZ" in stage.pz_transfer_function_type else 1
        zeros, poles = (
            tuple(scale * complex(root) for root in roots) for roots in (stage.zeros, stage.poles)
        )
        whole *= PolesZeros(zeros, poles, np.copysign(1, stage.normalization_factor))
    if not abs(whole.at(frequency := stated.frequency or 1e-6)) > 0:
        raise InputError(f"{path}: {'.'.join(code)} has no gain at {frequency:g} Hz; mend its sensitivity")
    return whole.with_gain(stated.value, 1 / frequency) * ground
