"""fplot396: sheets of three-component traces, by a command file."""

import logging
from collections.abc import Iterable
from pathlib import Path
from string import ascii_lowercase

from seisbatch.errors import InputError
from seisbatch.formats.sheet_commands import Command, parse_commands
from seisbatch.formats.text import Line, read_lines
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import colour_of, publish_pages
from seisbatch.legacy.plots.inputs import gathers_in
from seisbatch.legacy.questions import STANDARD_INPUT, piped_lines
from seisbatch.plots.gathers import Wiggle, units_of
from seisbatch.plots.sheets import Record, Sheet, TimeBar
from seisbatch.waveforms.gather import Gather, Trace

FLAGS = (Flag("-C", "the command file (default: standard input)", str),)

_FOOT_INCHES = 0.2  # A record below this goes on the next page.
_LARGEST_INCHES = 40
_WHOLE_TRACE = -999

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    name = options.get("-C")
    lines = read_lines(Path(name), "command file") if name else piped_lines("command file")
    if not (sheets := lay_out(parse_commands(lines))):
        problem = "no file is plotted; add FILE, and under it 'name' start end"
        raise InputError.at(name or STANDARD_INPUT, None, problem)
    publish_pages((sheet.figure() for sheet in sheets), "FPLOT396")


def lay_out(commands: Iterable[Command]) -> list[Sheet]:
    layout = _Layout()
    for command in commands:
        layout.obey(command)
    return [sheet for sheet in layout.sheets if sheet.records]


class _Layout:
    """The state that the commands change."""

    def __init__(self) -> None:
        self.sheets = [Sheet()]
        self.top, self.y, self.spacing = 7.0, 7.0, 0.75
        self.components, self.title, self.pen, self.letters = "", "", 1, 0
        self.stacked = False
        self.shown: set[str] = set()
        self.scales: dict[int, float] | None = None  # by column, while RELATIVE holds

    def obey(self, command: Command) -> None:
        word, values, line = command
        if word in ("NEWY0", "DELY", "DOWN") and abs(values[0]) > _LARGEST_INCHES:
            raise line.error(f"{word} {values[0]:g} is off any page; give up to {_LARGEST_INCHES} inches")
        match word:
            case "FILE":
                self._plot_file(line, *values)
            case "TIME":
                self._add_bar(line, *values)
            case "NEWPAGE":
                self._new_page()
            case "NEWY0":
                self.top = self.y = values[0]
            case "DELY":
                self.spacing = values[0]
            case "DOWN":
                self.y -= values[0]
            case "NEWPEN":
                self.pen = int(values[0]) if values[0] >= 0 else 1
            case "VERTICAL" | "HORIZONTAL":
                self.stacked = word == "VERTICAL"
            case "RELATIVE" | "ABSOLUTE" | "NORELATIVE":
                self.scales = {} if word == "RELATIVE" else None
            case "SHOWZRT" | "SHOWZNE" | "NOSHOWZRT" | "NOSHOWZNE":
                self.components = "" if word.startswith("NO") else word[-3:]
            case "SHOWTITLE" | "NOSHOWTITLE":
                self.title = "".join(values).strip()
            case "RESETABC":
                self.letters = 0
            case "SHOWABC":
                self.letters = 0
                self.shown.add(word)
            case _:
                self.shown.add(word)

    def _new_page(self) -> None:
        self.sheets.append(Sheet())
        self.y = self.top

    def _add_bar(self, line: Line, start: float, end: float) -> None:
        _require_window(line, start, end)
        if not (records := self.sheets[-1].records):
            raise line.error("TIME takes its scale from the trace above it; put it after a FILE on its page")
        bar = TimeBar(self.y, (start, end), records[-1])
        if end - start > 1.1 * bar.longest_s:  # The margins hold a little more.
            raise line.error(f"a bar of {end - start:g} s is off the page; give up to {bar.longest_s:.3g} s")
        self.sheets[-1].bars.append(bar)

    def _plot_file(self, line: Line, name: str, start: float, end: float) -> None:
        if start != _WHOLE_TRACE:
            _require_window(line, start, end)
        if "\0" in name or not Path(name).exists():
            raise line.error(f"there is no file96 {name!r}; check the name and the folder")
        problems = set()
        for number, gather in enumerate(gathers_in(name)):
            if (self.stacked and number) or (self.y < _FOOT_INCHES and self.sheets[-1].records):
                self._new_page()
            traces = self._columns(line, name, gather)
            whole = {key: trace and Wiggle.of(gather, trace) for key, trace in traces.items()}
            first = Wiggle.of(gather, gather.traces[0]).times
            window = (first[0], first[-1] + gather.traces[0].dt_s) if start == _WHOLE_TRACE else (start, end)
            wiggles = {key: wiggle.between(*window) if wiggle else None for key, wiggle in whole.items()}
            if self.components and (absent := [key for key, wiggle in wiggles.items() if wiggle is None]):
                problems.add(f"{name} has no {' or '.join(absent)}; check SHOW{self.components}")
            elif not any(len(wiggle.times) for wiggle in wiggles.values() if wiggle):
                problems.add(f"{name} has traces with no sample from {start:g} to {end:g} s after the origin")
            peaks = [wiggle.peak if wiggle else 0.0 for wiggle in wiggles.values()]
            if self.scales is not None:
                peaks = [peak and self.scales.setdefault(column, peak) for column, peak in enumerate(peaks)]
            look = colour_of(self.pen), self.stacked, bool(self.components), self._notes(name, gather)
            units = units_of(gather, gather.traces[0])
            self.sheets[-1].records.append(Record(self.y, wiggles, peaks, units, window, *look))
            self.y -= self.spacing
        for problem in sorted(problems):
            log.warning("%s", line.error(problem))

    def _columns(self, line: Line, name: str, gather: Gather) -> dict[str, Trace | None]:
        """A component is known by the last letter of its name, as in BHZ, or else by the first."""
        named: dict[str, Trace | None] = {}
        for trace in gather.traces:
            letter = next((end for end in (trace.name[-1:], trace.name[:1]) if end in tuple("ZNERT")), None)
            named[letter or trace.name] = trace
        named.pop("P", None)
        if len(named) != sum(trace.name != "P" for trace in gather.traces) or not 0 < len(named) <= 3:
            names = " ".join(trace.name for trace in gather.traces)
            raise line.error(f"{name} holds {names}, not three components; pass it through fmech96")
        own = sorted(named, key=lambda key: "ZNERT".find(key) % 6)
        return {key: named.get(key) for key in self.components or own}

    def _notes(self, name: str, gather: Gather) -> list[str]:
        heading = [self.title] * bool(self.title)
        if "SHOWABC" in self.shown:
            rounds, letter = divmod(self.letters, len(ascii_lowercase))
            heading.insert(0, f"({ascii_lowercase[letter] * (rounds + 1)})")
            self.letters += 1
        notes = {"SHOWFILE": name, "SHOWDEPTH": f"depth {gather.ray.source_depth_km:g} km"}
        return [" ".join(heading)] * bool(heading) + [notes[word] for word in notes if word in self.shown]


def _require_window(line: Line, start: float, end: float) -> None:
    if start >= end:
        raise line.error(f"the start, {start:g} s, is not before the end, {end:g} s; swap or mend them")
