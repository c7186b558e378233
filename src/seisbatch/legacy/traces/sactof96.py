"""sactof96: the SAC files of one station as file96.fil, by a dialogue on standard input."""

import logging
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.files import writing
from seisbatch.formats.file96 import GREEN_SLOTS, write_blocks
from seisbatch.formats.sac import read_sac
from seisbatch.formats.sac_blocks import Member, block_of_sac
from seisbatch.formats.sac_storage import TEXT
from seisbatch.formats.text import Line, quoted
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.questions import typed_lines

log = logging.getLogger(__name__)

FLAGS = (Flag("-v", "name each file as it is read; for the commands, run: echo HELP | sactof96"),)

_OUTPUT = Path("file96.fil")
_CAPACITIES = {f"FILE{count:02d}": count for count in (1, 3, 16, 21)}
_UNITS = ("COUNTS", *(length + "/SEC" * order for length in ("CM", "M", "MICRON") for order in range(3)))
# Each command that a file's name follows, with that trace's place among the 21 and its component.
_PLACES = {letter: (slot, letter) for slot, letter in enumerate("ZNERTO", 1)} | {
    f"{slot:02d}": (slot, name) for slot, name in enumerate(GREEN_SLOTS, 1)
}
_HELP = f"""\
One command to a line, in either case:
  FILE01 FILE03 FILE16 FILE21   the most traces that there may be (default: as few as will do)
  OBSERVED SYNTHETIC            whether times are dates (default), or count from the origin time
  UNIT                          the next line is COUNTS (default), or one like CM, M/SEC or MICRON/SEC/SEC
  Z N E R T O                   the next line names that component's SAC file; O is any other
  01 02 ... 21                  the next line names that of a Green's function, in this order:
      {" ".join(GREEN_SLOTS)}
  BINARY ASCII                  warn if a file is not in this form
  TIME_DOMAIN                   the only domain
  REVIEW                        list what has been given
  PROCESS                       write {_OUTPUT}
  HELP QUIT"""


@dataclass
class _Request:
    capacity: int | None = None
    source: str = "OBSERVED"
    units: str = "COUNTS"
    form: str | None = None
    files: dict[int, tuple[str, Line]] = field(default_factory=dict)  # component and name, by place
    pending: bool = False


def main(options: Options) -> None:
    request, heard, interactive = _Request(), False, sys.stdin.isatty()
    filled = (
        line._replace(text=line.text.strip()) for line in typed_lines("list of commands") if line.content
    )
    for line in filled:
        heard = True
        if line.content.upper() == "QUIT":
            if request.pending:
                log.warning("QUIT comes before PROCESS, so the last files were not converted")
            return
        try:
            _obey(line, filled, request, "-v" in options)
        except InputError as error:
            if not interactive:
                raise
            log.warning("%s", error)  # Someone who is typing can try again.
    if request.pending or not heard:
        raise InputError("standard input ends before PROCESS; list the commands with: echo HELP | sactof96")


def _obey(line: Line, rest: Iterator[Line], request: _Request, verbose: bool) -> None:
    command = line.content.upper()
    if command in _PLACES:
        slot, component = _PLACES[command]
        request.files[slot], request.pending = (component, _after(line, rest)), True
    elif command == "UNIT":
        if (answer := _after(line, rest)).content.upper() not in _UNITS:
            raise answer.error(f"{quoted(answer.text)} is not a unit; choose from {', '.join(_UNITS)}")
        request.units = answer.content.upper()
    elif command in _CAPACITIES:
        request.capacity = _CAPACITIES[command]
    elif command in ("OBSERVED", "SYNTHETIC"):
        request.source = command
    elif command in ("BINARY", "ASCII"):
        request.form = command
    elif command in ("HELP", "REVIEW"):
        print(_HELP if command == "HELP" else _review(request), flush=True)
    elif command == "PROCESS":
        _process(line, request, verbose)
    elif command == "FREQUENCY_DOMAIN":
        raise line.error("file96 holds no spectra; leave FREQUENCY_DOMAIN out")
    elif command != "TIME_DOMAIN":
        raise line.error(f"{quoted(line.text)} is not a command; list them with HELP")


def _after(command: Line, rest: Iterator[Line]) -> Line:
    if (line := next(rest, None)) is None:
        raise command.error(f"{command.content} needs a line after it; add one")
    return line


def _capacity(request: _Request) -> int:
    return request.capacity or min(count for count in _CAPACITIES.values() if count >= len(request.files))


def _review(request: _Request) -> str:
    settings = {
        "File Type:": f"FILE{_capacity(request):02d}",
        "Data Source:": request.source,
        "Domain:": "TIME_DOMAIN",
        "Units:": request.units,
        "SAC File Type:": request.form or "BINARY",
    }
    lines = [f"      {title:<16}{value}" for title, value in settings.items()]
    for _, (component, name) in sorted(request.files.items()):
        state = "Exists" if Path(name.text).is_file() else "Does not exist"
        lines.append(f" {component:<5}SAC Data File:  {name.text} -- {state}")
    return "\n".join(lines)


def _process(line: Line, request: _Request, verbose: bool) -> None:
    if not request.files:
        raise line.error("no file has been named; give Z, say, and a SAC file's name on the next line")
    if len(request.files) > (capacity := _capacity(request)):
        raise line.error(f"FILE{capacity:02d} cannot hold {len(request.files)} traces; give a larger type")
    members = []
    for slot, (component, name) in sorted(request.files.items()):
        if "\0" in name.text:
            raise name.error(f"{name.text!r} cannot be a file's name; give another")
        sac = read_sac(Path(name.text))
        if request.form and (request.form == "ASCII") != (sac.form == TEXT):
            log.warning("%s is not %s, and is read as it is", name.text, request.form)
        if verbose:
            print(f"{component}: {name.text}, {len(sac.samples)} samples {sac.number('delta'):g} s apart")
        members.append(Member(slot, component, sac))
    block = block_of_sac(members, capacity, request.units, synthetic=request.source == "SYNTHETIC")
    with writing(_OUTPUT) as stream:
        write_blocks(stream, [block])
    request.pending = False
