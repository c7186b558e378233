"""Lines that mix numbers with text in quotes, as Fortran reads them without a format."""

import math
import re

from seisbatch.formats.text import Line, cure_for, parse_number, quoted

_FIELD = re.compile(r"""'((?:[^']|'')*)'|"([^"]*)"|([#!].*)|([^\s,]+)""")
_TYPESET_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")


def fields(line: Line, *names: str) -> list[str]:
    """One for each of `names`. A comment may follow them."""
    found = []
    for single, double, comment, bare in _FIELD.findall(line.text.translate(_TYPESET_QUOTES)):
        if bare.startswith(("'", '"')):
            raise line.error(f"{quoted(line.text)} has a quote that is not closed; close it")
        if not comment:
            found.append(single.replace("''", "'") or double or bare)
    if len(found) != len(names):
        cure = cure_for(re.sub("'.*?'", "", line.text), "mend it, with quotes round any text that has blanks")
        raise line.error(f"{quoted(line.text)} should be {' '.join(names)}; {cure}")
    return found


def number(line: Line, name: str, field: str) -> float:
    if (value := parse_number(field.strip())) is None or not math.isfinite(value):
        raise line.error(f"{name} is {quoted(field)}; replace it with a finite number")
    return value
