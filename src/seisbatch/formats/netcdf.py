"""A tomography as classic NetCDF, on the grid that has the edges of every layer."""

from pathlib import Path

import numpy as np

from seisbatch.tomography.problem import Tomogram

_UNITS = {"vp": b"km/s", "vs": b"km/s", "lengths": b"km"}


def write_netcdf(path: Path, result: Tomogram) -> None:
    from scipy.io import netcdf_file

    *edges, blocks = result.model.common_grid()
    frame, middles = result.locations.frame, [(along[1:] + along[:-1]) / 2 for along in edges]
    with netcdf_file(path, "w", version=2) as file:
        file.Conventions = b"CF-1.8"
        file.centre, file.rotation_deg = (
            np.array([frame.latitude, frame.longitude]),
            np.float64(frame.rotation_deg),
        )

        def add(name: str, dimensions: tuple[str, ...], values: np.ndarray, **attributes: bytes) -> None:
            variable = file.createVariable(name, "d", dimensions)
            variable[:] = values
            for attribute, text in attributes.items():
                setattr(variable, attribute, text)

        file.createDimension("side", 2)
        for name, along, middle in zip(("x", "y", "depth"), edges, middles, strict=True):
            file.createDimension(name, len(middle))
            add(
                name,
                (name,),
                middle,
                units=b"km",
                bounds=f"{name}_bounds".encode(),
                **{"positive": b"down"} if name == "depth" else {},
            )
            add(f"{name}_bounds", (name, "side"), np.column_stack([along[:-1], along[1:]]))
        latitude, longitude = frame.to_geographic(*np.meshgrid(*middles[:2]))
        add("latitude", ("y", "x"), latitude, units=b"degrees_north")
        add("longitude", ("y", "x"), longitude, units=b"degrees_east")
        for name, values in result.block_columns().items():
            add(
                name,
                ("depth", "y", "x"),
                values[blocks],
                units=_UNITS.get(name.split("_")[0], b"1"),
                coordinates=b"latitude longitude",
            )
