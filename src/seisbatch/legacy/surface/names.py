"""The files of the modal programs, whose first letter is that of the program: s, or t for the TI ones."""

from pathlib import Path
from typing import NamedTuple

from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.fortran import g_format
from seisbatch.formats.surface_handover import Handover, read_handover
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.staleness import warn_if_stale
from seisbatch.surface.stack import Wave

WAVE_FLAGS = (Flag("-L", "Love waves"), Flag("-R", "Rayleigh waves"))


def chosen_wave(options: Options, default: str | None = None) -> Wave:
    if (flag := options.last("-L", "-R") or default) is None:
        raise InputError("no wave is chosen; give -L or -R")
    options.warn_unused("-R" if flag == "-L" else "-L", f"before {flag}")
    return "love" if flag == "-L" else "rayleigh"


class Files(NamedTuple):
    letter: str
    wave: Wave

    @classmethod
    def of(cls, options: Options, wave: Wave) -> "Files":
        return cls(options.program[0], wave)

    @property
    def flag(self) -> str:
        return f"-{self.wave[0].upper()}"

    def roots(self, combed: bool = False) -> Path:
        return Path(f"{'t' * combed}{self.letter}disp96.{self.wave[:3]}")

    def eigenfunctions(self, by_layer: bool = False) -> Path:
        return Path(f"{self.letter}{self.wave[0]}egn96.{'der' if by_layer else 'egn'}")

    def listing(self, pattern: str) -> str:
        """A name such as SDISPL from DISP?."""
        return self.letter.upper() + pattern.replace("?", self.flag[1])

    def read_roots(self, combed: bool = False) -> Handover:
        letter, flag = self.letter, self.flag
        writer = f"{letter}comb96 {flag}" if combed else f"{letter}prep96 {flag} and {letter}disp96"
        warn_if_stale(self.roots(combed), Path(f"{letter}disp96.dat"))
        return read_handover(self.roots(combed), writer)

    def read_eigenfunctions(self, by_layer: bool = False, folder: Path = Path()) -> Handover:
        path = folder / self.eigenfunctions(by_layer)
        warn_if_stale(path, folder / self.roots())
        return read_handover(path, path.stem + " -DER" * by_layer)


def control_path(options: Options) -> Path:
    return Path(f"{options.program[0]}disp96.dat")


def model_listing(model: LayeredModel) -> str:
    heading, columns = "             H      P-VEL     S-VEL   DENSITY  ", ["vp", "vs"]
    if not model.isotropic:
        heading = "              H    PV-VEL    PH-VEL    PF-VEL    SV-VEL     SH-VEL   DENSITY  "
        columns = ["vp", "vph", "vpf", "vs", "vsh"]
    rows = zip(
        abs(model.thickness_km), *(getattr(model, name) for name in columns), model.density, strict=True
    )
    lines = [f" Model name: {model.name}", f" LAYER{heading}"]
    lines += [
        f"{n:6d}     " + "".join(g_format(value, 11, 4) for value in row) for n, row in enumerate(rows, 1)
    ]
    return "\n".join(lines)
