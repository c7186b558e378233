"""QuakeML, StationXML and miniSEED, through ObsPy."""

import io
import logging
import re
import warnings
from pathlib import Path
from typing import Any

from seisbatch.errors import InputError
from seisbatch.formats.text import decoded, plain, quoted, unpacked

_DECLARATION = re.compile(r"^[ \t]*<\?xml\s[^>]*>", re.MULTILINE)
_ODD_DATE = re.compile(r'(?:Date="|<Created>)(?!\s*[0-9]{4}-)([^"<]+)')  # in StationXML
_HEAD_LENGTH = 1000
# What ObsPy says of a value that it then reads as absent, in QuakeML and in StationXML.
_PASSED_OVER = re.compile(r"Could not convert (.+) to type|>([^<>]+)</.*could not be converted")
_DAMAGED_RECORD = re.compile("integrity check|end of file|last record only|not a SEED record", re.IGNORECASE)

log = logging.getLogger(__name__)


def is_xml(path: Path, what: str) -> bool:
    with unpacked(path, what) as stream, decoded(stream) as text:
        head = text.read(_HEAD_LENGTH)
    return head.lstrip().startswith("<") or bool(_DECLARATION.search(head))


def read_with_obspy(reader: str, path: Path, file_format: str, **options: Any) -> Any:
    import obspy

    # Given a name, ObsPy would take it for a pattern or an address.
    with unpacked(path, f"{file_format} file") as stream:
        content = stream.read()
    if is_text := file_format != "MSEED":
        text = _markup(plain(decoded(io.BytesIO(content)).read(), path, f"{file_format} file"))
        content = text.encode()
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        try:
            found = getattr(obspy, reader)(io.BytesIO(content), format=file_format.upper(), **options)
        except Exception as error:  # ObsPy has no class of its own for a bad file.
            if is_text:
                _name_the_slip(path, text, file_format)
            causes = [f"{value!r} is not a number" for value in _passed_over(remarks)]
            cause = causes[0] if causes else quoted(str(error))
            raise InputError(f"{path} cannot be read as {file_format}: {cause}; check the file") from None
    if values := _passed_over(remarks):
        log.warning(
            "%s: %d of its numbers and times cannot be read, such as %s, and count as absent",
            path,
            len(values),
            quoted(values[0]),
        )
    if damage := [said for remark in remarks if _DAMAGED_RECORD.search(said := str(remark.message))]:
        log.warning("%s is damaged or cut short, so samples may be wrong: %s", path, quoted(damage[0]))
    return found


def _passed_over(remarks: list[warnings.WarningMessage]) -> list[str]:
    matches = (_PASSED_OVER.search(str(remark.message)) for remark in remarks)
    return [match[1] or match[2] for match in matches if match]


def _markup(text: str) -> str:
    """Without titles above it, or the declaration, which an editor leaves as it changes the encoding."""
    declared = _DECLARATION.search(text, 0, _HEAD_LENGTH)
    if not declared or "<" in text[: declared.start()]:
        return text
    return "\n" * text.count("\n", 0, declared.end()) + text[declared.end() :]


def _name_the_slip(path: Path, text: str, file_format: str) -> None:
    """ObsPy does not say where a file breaks, or why."""
    from xml.parsers import expat

    refusal = f"this cannot be read as {file_format}"
    if text.isupper() or text.islower():
        raise InputError.at(path, None, f"{refusal}: the tags have lost their case; copy the file again")
    try:
        expat.ParserCreate().Parse(text, True)
    except expat.ExpatError as error:
        rest = text.split("\n")[error.lineno - 1][error.offset :]
        where = f" at {quoted(rest)}" * bool(rest.strip())
        cure = "write blanks, not semicolons" if rest.startswith(";") else "mend the markup"
        problem = f"{expat.ErrorString(error.code)}{where}; {cure}, or copy the file again"
        raise InputError.at(path, error.lineno, f"{refusal}: {problem}") from None
    if odd := _ODD_DATE.search(text):
        problem = f"{quoted(odd[1])} is no date of XML's; write dates like 2020-01-31T00:00:00Z"
        raise InputError.at(path, text.count("\n", 0, odd.start()) + 1, f"{refusal}: {problem}")
