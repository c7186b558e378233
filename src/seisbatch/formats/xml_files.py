"""QuakeML, StationXML and miniSEED, through ObsPy."""

import io
import logging
import re
import warnings
from pathlib import Path
from typing import Any

from seisbatch.errors import InputError
from seisbatch.formats.text import decoded, plain, quoted, unpacked

_DECLARATION = re.compile(r"<\?xml\s[^>]*>")
# What ObsPy says of a value that it then reads as absent, in QuakeML and in StationXML.
_PASSED_OVER = re.compile(r"Could not convert (.+) to type|>([^<>]+)</.*could not be converted")
_DAMAGED_RECORD = re.compile("integrity check|end of file|last record only|not a SEED record", re.IGNORECASE)

log = logging.getLogger(__name__)


def is_xml(path: Path, what: str) -> bool:
    with unpacked(path, what) as stream, decoded(stream) as text:
        return text.read(1000).lstrip().startswith("<")


def read_with_obspy(reader: str, path: Path, file_format: str, **options: Any) -> Any:
    import obspy

    # Given a name, ObsPy would take it for a pattern or an address.
    with unpacked(path, f"{file_format} file") as stream:
        content = stream.read()
    if is_text := file_format != "MSEED":
        # An editor that saves in another encoding leaves the old one declared.
        text = plain(decoded(io.BytesIO(content)).read(), path, f"{file_format} file")
        content = _DECLARATION.sub("", text, count=1).encode()
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        try:
            found = getattr(obspy, reader)(io.BytesIO(content), format=file_format.upper(), **options)
        except Exception as error:  # ObsPy has no class of its own for a bad file.
            if is_text:
                _require_well_formed(path, content, file_format)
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
    if damage := [text for remark in remarks if _DAMAGED_RECORD.search(text := str(remark.message))]:
        log.warning("%s is damaged or cut short, so samples may be wrong: %s", path, quoted(damage[0]))
    return found


def _passed_over(remarks: list[warnings.WarningMessage]) -> list[str]:
    matches = (_PASSED_OVER.search(str(remark.message)) for remark in remarks)
    return [match[1] or match[2] for match in matches if match]


def _require_well_formed(path: Path, content: bytes, file_format: str) -> None:
    """ObsPy does not say where the markup breaks."""
    from xml.parsers import expat

    try:
        expat.ParserCreate().Parse(content, True)
    except expat.ExpatError as error:
        problem = f"{expat.ErrorString(error.code)}; mend the markup, or copy the file again"
        raise InputError.at(path, error.lineno, f"this cannot be read as {file_format}: {problem}") from None
