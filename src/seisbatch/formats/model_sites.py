"""prfmod96's control file: a latitude, a longitude, a name and a model96 file on each line."""

from pathlib import Path

from seisbatch.earth.sections import ModelSite
from seisbatch.errors import InputError
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.quoted_fields import fields, number
from seisbatch.formats.text import read_lines, with_content


def read_model_sites(path: Path) -> list[ModelSite]:
    """As in CPS, the models' paths start from the working folder."""
    sites = []
    for line in with_content(read_lines(path, "control file")):
        *angles, name, model = fields(line, "LAT", "LON", "'STATION'", "'MODEL'")
        latitude, longitude = number(line, "LAT", angles[0]), number(line, "LON", angles[1])
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise line.error(f"{latitude:g}, {longitude:g} is not a place; give latitude, then longitude")
        if not Path(model).is_file():
            raise line.error(f"there is no model file {model!r}; check the name and the folder")
        sites.append(ModelSite(name, (latitude, longitude), read_model96(model)))
    if not sites:
        raise InputError.at(path, None, "there are no models; add LAT LON 'STATION' 'MODEL' for each")
    return sites
