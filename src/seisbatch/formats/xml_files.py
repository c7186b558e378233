"""QuakeML and StationXML, through ObsPy."""

import io
import warnings
from pathlib import Path
from typing import Any

from seisbatch.errors import InputError
from seisbatch.formats.text import decoded, quoted, unpacked


def is_xml(path: Path, what: str) -> bool:
    with unpacked(path, what) as stream:
        return decoded(stream).read(1000).lstrip().startswith("<")


def read_with_obspy(reader: str, path: Path, file_format: str, **options: Any) -> Any:
    import obspy

    # Given a name, ObsPy would take it for a pattern or an address.
    with unpacked(path, f"{file_format} file") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return getattr(obspy, reader)(io.BytesIO(stream.read()), format=file_format.upper(), **options)
        except Exception as error:  # ObsPy has no class of its own for a bad file.
            raise InputError(
                f"{path} cannot be read as {file_format}: {quoted(str(error))}; check the file"
            ) from None
