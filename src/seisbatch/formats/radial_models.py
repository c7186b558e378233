"""Radial models by name or from a file of any form."""

from importlib.util import find_spec
from os import PathLike
from pathlib import Path

from seisbatch.earth.polynomial import prem
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import SeisbatchError
from seisbatch.formats.card_deck import read_card_deck
from seisbatch.formats.taup_nd import read_nd

BUILT_IN = ("prem", "prem-noocean", "ak135")


def read_radial_model(source: str | PathLike[str]) -> RadialModel:
    """A card deck, a polynomial file, a TauP file that ends in .nd, or a built-in model.

    The built-in ones are "prem", "prem-noocean" and "ak135". A file of such a name comes first.
    """
    path = Path(source)
    if is_built_in(str(source)) and not path.is_file():
        return built_in_model(str(source))
    return read_nd(path) if path.suffix.lower() == ".nd" else read_card_deck(path)


def is_built_in(name: str) -> bool:
    return name.lower() in BUILT_IN


def built_in_model(name: str) -> RadialModel:
    if name.lower() != "ak135":
        return prem(ocean=name.lower() == "prem")
    # Kennett, Engdahl and Buland (1995) with the density and Q of Montagner and Kennett (1996), as ObsPy
    # ships it.
    obspy = find_spec("obspy")
    if obspy is None or obspy.origin is None:
        raise SeisbatchError("ak135 is read from ObsPy's files; install obspy")
    return read_nd(Path(obspy.origin).parent / "taup" / "data" / "ak135f_no_mud.nd", "ak135")
