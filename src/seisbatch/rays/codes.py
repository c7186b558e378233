"""A ray as a list of legs, and its name."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from seisbatch.earth.slowness import P

WAVE_NAMES = ("P", "S", "SH")


class RayCode(NamedTuple):
    """For each leg from the source on: its layer from 0, its wave, and whether it starts downward."""

    layers: tuple[int, ...]
    waves: tuple[int, ...]
    down: tuple[bool, ...]

    @property
    def media(self) -> tuple[int, ...]:
        """For each leg, 2 × layer, plus 1 for S."""
        return tuple(2 * layer + (wave != P) for layer, wave in zip(self.layers, self.waves, strict=True))

    @property
    def leaves_as(self) -> str:
        """As `source_waves` names it."""
        return leaving_name(self.waves[0], self.down[0])

    @property
    def name(self) -> str:
        return ray_name(self.layers, self.waves, self.down, self.down)


def leaving_name(wave: int, down: bool) -> str:
    return f"{'P' if wave == P else 'S'}_{'down' if down else 'up'}"


def ray_name(
    layers: Sequence[int], waves: Sequence[int], starts_down: Sequence[bool], ends_down: Sequence[bool]
) -> str:
    """The waves, and what happens between them. Layers and their tops count from 1.

    v2 is a reflection off the top of interface 2, ^2 one off its underside, 2 a conversion on the way through
    it, and t2 a turn inside layer 2.
    """
    name = WAVE_NAMES[waves[0]]
    for leg, (layer, wave, down) in enumerate(zip(layers, waves, ends_down, strict=True)):
        if down != starts_down[leg]:
            name += f"t{layer + 1}{WAVE_NAMES[wave]}"
        if leg + 1 < len(layers):
            reflected = layers[leg + 1] == layer
            if reflected or waves[leg + 1] != wave:
                name += f"{'^v'[down] * reflected}{layer + 1 + down}{WAVE_NAMES[waves[leg + 1]]}"
    return name


def headings(layers: Sequence[int], first_down: bool) -> tuple[bool, ...] | None:
    """Whether each leg of a straight ray through these layers goes down; None if there is no such ray."""
    down = [first_down]
    for layer, following in pairwise(layers):
        if following not in (layer, layer + (1 if down[-1] else -1)):
            return None
        down.append(down[-1] != (following == layer))
    return tuple(down)
