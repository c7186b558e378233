"""QuakeML and StationXML, through ObsPy."""

import warnings
from pathlib import Path
from typing import Any

from seisbatch.errors import InputError
from seisbatch.formats.text import decoded, open_input, quoted


def is_xml(path: Path, what: str) -> bool:
    with open_input(path, what) as stream:
        return decoded(stream).read(1000).lstrip().startswith("<")


def read_with_obspy(reader: str, path: Path, file_format: str, **options: Any) -> Any:
    import obspy

    # Given a name, ObsPy would take it for a pattern or an address.
    with open_input(path, f"{file_format} file") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return getattr(obspy, reader)(stream, format=file_format.upper(), **options)
        except Exception as error:  # ObsPy has no class of its own for a bad file.
            raise InputError(
                f"{path} cannot be read as {file_format}: {quoted(str(error))}; check the file"
            ) from None
