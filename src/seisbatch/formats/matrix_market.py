"""The inverse covariance of a tomography, in Matrix Market's exchange format."""

from io import BytesIO
from pathlib import Path
from typing import Any

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.text import quoted, unpacked


def read_matrix(path: Path, unknowns: int) -> Any:
    from scipy import io, sparse

    # SciPy's reader aborts the process if its stream is closed before it, as happens after an error.
    with unpacked(path, "matrix") as stream:
        content = stream.read()
    try:
        rows, columns, entries, _, numbers, _ = io.mminfo(BytesIO(content))
        fits = rows == columns == unknowns and entries <= unknowns**2 and numbers in ("real", "integer")
        if fits:
            return sparse.csr_array(io.mmread(BytesIO(content), spmatrix=False), dtype=float)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is not in Matrix Market form: {quoted(str(error))}; write it with scipy.io.mmwrite"
        ) from None
    raise FieldError(
        "inverse_covariance",
        f"{path} is {rows:,} by {columns:,}, with {entries:,} {numbers} entries; "
        f"give real numbers in {unknowns:,} rows and columns, P then S",
    )
