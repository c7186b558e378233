"""Legacy VTK files, for ParaView. Coordinates are the model's x and y, and height, in km."""

from collections.abc import Iterator, Mapping

import numpy as np

from seisbatch.arrays import Array
from seisbatch.tomography.problem import Tomogram
from seisbatch.tomography.quality import Locations

_UNKNOWN = -1.0  # The text form of VTK has no NaN.


def _rows(values: Array) -> Iterator[str]:
    return (
        " ".join(f"{value:.7g}" for value in row) + "\n"
        for row in np.nan_to_num(values, nan=_UNKNOWN).tolist()
    )


def _head(title: str, kind: str) -> str:
    return f"# vtk DataFile Version 3.0\n{title}\nASCII\nDATASET {kind}\n"


def _scalars(columns: Mapping[str, Array]) -> Iterator[str]:
    for name, values in columns.items():
        yield f"SCALARS {name} double 1\nLOOKUP_TABLE default\n"
        yield from _rows(values.reshape(-1, 1))


def hypocentres(locations: Locations) -> Iterator[str]:
    shown = locations.located
    count, places = (
        int(shown.sum()),
        locations.frame.to_local(locations.latitude[shown], locations.longitude[shown]),
    )
    yield _head("hypocentres", "POLYDATA") + f"POINTS {count} double\n"
    yield from _rows(np.column_stack([*places, -locations.depth_km[shown]]))
    yield f"VERTICES {count} {2 * count}\n"
    yield from (f"1 {index}\n" for index in range(count))
    yield f"POINT_DATA {count}\n"
    yield from _scalars({name: getattr(locations, name)[shown] for name in ("depth_km", "rms_s", "grade")})


def model(result: Tomogram) -> Iterator[str]:
    x, y, depths, blocks = result.model.common_grid()
    yield _head("blocks", "RECTILINEAR_GRID") + f"DIMENSIONS {len(x)} {len(y)} {len(depths)}\n"
    for axis, edges in zip("XYZ", (x, y, -depths[::-1]), strict=True):
        yield f"{axis}_COORDINATES {len(edges)} double\n"
        yield from _rows(edges[None])
    yield f"CELL_DATA {blocks.size}\n"
    yield from _scalars({name: values[blocks[::-1]] for name, values in result.block_columns().items()})
