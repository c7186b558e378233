"""shwsac: every word of a SAC header, a few samples, and the trace as a picture."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from seisbatch.formats.sac_header import DOUBLES, FLOATS, INTEGERS, STRINGS, SacHeader
from seisbatch.formats.sac_storage import TEXT, StoredSac, load_sac
from seisbatch.formats.text import header_text
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import publish

log = logging.getLogger(__name__)

FLAGS = (
    Flag("file", "the SAC file, in any form", str),
    Flag("-A", "warn if it is not text"),
    Flag("-B", "warn if it is not binary"),
    Flag("-H", "list the header alone, with no samples and no picture"),
)

_CHOICES = (
    "ITIME", "IRLIM", "IAMPH", "IXY", "IUNKN", "IDISP", "IVEL", "IACC", "IB", "IDAY", "IO", "IA",
    *(f"IT{number}" for number in range(10)), "IRADNV", "ITANNV", "IRADEV", "ITANEV", "INORTH", "IEAST",
    "IHORZA", "IDOWN", "IUP", "ILLLBB", "IWWSN1", "IWWSN2", "IHGLP", "ISRO", "INUCL", "IPREN", "IPOSTN",
    "IQUAKE", "IPREQ", "IPOSTQ", "ICHEM", "IOTHER", "IGOOD", "IGLCH", "IDROP", "ILOWSN", "IRLDTA", "IVOLTS",
)  # fmt: skip
_PICKS = ("o", "a", *(f"t{number}" for number in range(10)), "f")


def main(options: Options) -> None:
    name = options.required("file", "the SAC file")
    sac = load_sac(Path(name), header_only="-H" in options)
    form = "text" if sac.form == TEXT else f"{sac.form}-endian binary"
    if (stated := options.last("-A", "-B")) and (stated == "-A") != (sac.form == TEXT):
        log.warning("%s is %s, in spite of %s, and is read as that", name, form, stated)
    lines = [f"{name}: {form} SAC of version {sac.header.stored('nvhdr')}", *_header_lines(sac.header)]
    if "-H" not in options:
        _draw(sac, name)
        count = sac.header.npts
        lines += "", "Selected trace values", "    Sample     Trace value"
        lines += (
            f"{i:10d} {sac.values[i]:15.7e}" for i in sorted({*range(0, count, count // 10 or 1), count - 1})
        )
        lines += "", "The trace is drawn in SHWSAC.pdf and SHWSAC.png."
    print(*lines, sep="\n")


def _header_lines(header: SacHeader) -> Iterator[str]:
    """A word's place counts from 0. Its value is followed by its meaning."""
    choices, integers = dict(enumerate(_CHOICES, 1)), list(enumerate(header.integers))
    strings = (header_text(str(header.stored(name)), 8) for name in STRINGS)
    sections = {
        "REAL": (FLOATS, [(i, f"{x:13.6e} {x:13.6e}") for i, x in enumerate(header.floats)]),
        "INTEGER": (INTEGERS, [(i, f"{n:13d} {n:13d}") for i, n in integers[:15]]),
        "ENUMERATED": (INTEGERS, [(i, f"{n:13d}     {choices.get(n, '')}") for i, n in integers[15:35]]),
        "LOGICAL": (INTEGERS, [(i, f"{n:13d} {int(n > 0):12d}") for i, n in integers[35:]]),
        "CHARACTER": (STRINGS, [(i, f"     {text}     {text}") for i, text in enumerate(strings)]),
        "DOUBLE": (DOUBLES, [(i, f"{x:21.14e} {x:21.14e}") for i, x in enumerate(header.doubles)]),
    }
    for title, (names, rows) in sections.items():
        if rows:
            yield f"\n{title:<13}INDEX  NAME             VALUE       MEANING"
        yield from (f"{place:18d}  {names[place].upper():<8} {text}".rstrip() for place, text in rows)


def _draw(sac: StoredSac, name: str) -> None:
    header = sac.header
    rows = np.array(sac.values, float).reshape(-1, header.npts)
    places = header.number("b", 0) + header.number("delta", 1) * np.arange(header.npts)
    if len(rows) == 2 and not header.is_spectrum:
        rows, places = rows[:1], rows[1]
    panel = Figure(figsize=(9, 3.5), layout="constrained").add_subplot()
    for row, colour in zip(rows, ("black", "tab:blue"), strict=False):
        panel.plot(places, row, color=colour, linewidth=0.7)
    panel.set(xlabel="frequency (Hz)" if header.is_spectrum else "time (s)", xmargin=0)
    title = " ".join(filter(None, (header.text(word) for word in ("knetwk", "kstnm", "kcmpnm"))))
    panel.set_title(header_text(f"{name}   {title}", 100).strip(), loc="left", parse_math=False)
    for pick in () if header.is_spectrum else _PICKS:
        if places.min() <= (time := header.number(pick)) <= places.max():
            panel.axvline(time, color="tab:red", linewidth=0.7, zorder=0)
            label = header_text(header.text(f"k{pick}") or pick.upper(), 8)
            where = panel.get_xaxis_transform()
            panel.text(time, 0.97, f" {label}", color="tab:red", va="top", transform=where, parse_math=False)
    publish([panel], "SHWSAC")
