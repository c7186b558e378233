"""genray96.ray, the list of generalized rays, and genray96.tim, their times."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from seisbatch.arrays import Floats
from seisbatch.earth.slowness import SH
from seisbatch.errors import InputError
from seisbatch.formats.fortran import e_format, i_format
from seisbatch.formats.free_numbers import Records
from seisbatch.formats.text import Line, is_filled, read_lines, require_output
from seisbatch.rays.codes import RayCode, headings
from seisbatch.rays.enumeration import MAX_RAYS, Ends

RAY_PATH, TIME_PATH = Path("genray96.ray"), Path("genray96.tim")

_TYPES = (5, 3, 4)  # of P, SV and SH
_PER_LINE = 14


class Listed(NamedTuple):
    """A ray as the file has it, with layers from 0. The size of its degeneracy is how many it stands for."""

    layers: tuple[int, ...]
    waves: tuple[int, ...]
    degeneracy: int
    line: Line | None = None

    @classmethod
    def of(cls, ray: RayCode) -> "Listed":
        marked = len(ray.layers) > 1 and ray.layers[0] == ray.layers[-1] and not ray.down[0]
        return cls(ray.layers, ray.waves, -1 if marked else 1)

    def text(self) -> str:
        lines = [i_format(len(self.layers), self.degeneracy)]
        for values in ([layer + 1 for layer in self.layers], [_TYPES[wave] for wave in self.waves]):
            lines += [
                "     " + i_format(*values[i : i + _PER_LINE]) for i in range(0, len(values), _PER_LINE)
            ]
        return "\n".join(lines) + "\n"

    def between(self, ends: Ends) -> RayCode:
        """With its headings. Only where the layers leave them open does the degeneracy's sign tell."""
        upward = self.degeneracy < 0 if len(self.layers) > 1 else ends.source_is_deeper or ends.on_surface
        last = len(ends.bends) - 1
        if (self.layers[0], self.layers[-1]) == ends[:2] and max(self.layers) <= last:
            for first_down in (not upward, upward):
                down = headings(self.layers, first_down)
                if down and (last, True) not in zip(self.layers[:-1], down, strict=False):
                    return RayCode(self.layers, self.waves, down)
        crossed = " ".join(str(layer + 1) for layer in self.layers)
        problem = (
            f"no ray from the source in layer {ends.source_layer + 1} to the receiver in layer "
            f"{ends.receiver_layer + 1} crosses the layers {crossed}; "
            "mend it, or run gprep96 again"
        )
        raise self.line.error(problem) if self.line else InputError(problem)


class RayFile(NamedTuple):
    """Depths are below the top of the model."""

    model_name: str
    source_km: float
    receiver_km: float
    rays: Sequence[Listed]

    def text(self) -> str:
        head = f"{self.model_name:<80}\n{self.source_km:18.12g} {self.receiver_km:18.12g}\n"
        return head + "".join(ray.text() for ray in self.rays)

    def times(self, distances_km: Floats, table: Floats) -> Iterator[str]:
        """`table` is [distance, ray, 4]: p and the time of the geometrical arrival, then of the earliest."""
        yield f"{self.model_name}\n{self.source_km:15.5f}{self.receiver_km:15.5f}\n"
        heads = [f"{number:5d}\n{ray.text()}" for number, ray in enumerate(self.rays, 1)]
        for distance, rows in zip(distances_km, table, strict=True):
            for head, row in zip(heads, rows.tolist(), strict=True):
                yield head + "".join(e_format(value, 15, 7) for value in (distance, *row)) + "\n"


def read_ray_file(path: Path) -> RayFile:
    require_output(path, "gprep96")
    name, lines = named_lines(path, "ray file")
    records, rays = Records(path, lines), []
    source, receiver = records.take(2, "the depths of the source and the receiver")
    total = 0
    while records:
        count, degeneracy = records.whole(2, "a ray's segments and degeneracy")
        line = records.line
        if count < 1 or not degeneracy:
            raise line.error(f"{count} segments of degeneracy {degeneracy} are no ray; neither may be 0")
        if (total := total + abs(degeneracy)) > MAX_RAYS:
            raise line.error(f"this makes {total:,} rays, and the limit is {MAX_RAYS:,}; list fewer")
        layers, types = records.whole(count, "a ray's layers", 1), records.whole(count, "a ray's wave types")
        if not (set(types) <= set(_TYPES[:SH]) or set(types) == {_TYPES[SH]}):
            raise records.line.error(
                "a ray's wave types are 5 for P and 3 for SV, or all 4 for SH; mend them"
            )
        rays.append(
            Listed(tuple(layer - 1 for layer in layers), tuple(map(_TYPES.index, types)), degeneracy, line)
        )
    if not rays:
        raise InputError.at(path, None, "there are no rays; run gprep96 again")
    return RayFile(name, source, receiver, rays)


def named_lines(path: Path, what: str) -> tuple[str, list[Line]]:
    """The model's name, with which the ray programs' files begin, and the lines after it."""
    lines = read_lines(path, what)
    for place, line in enumerate(lines):
        if is_filled(line):
            return line.text.strip(), lines[place + 1 :]
    raise InputError.at(path, None, f"the {what} is empty; run the program that writes it again")
