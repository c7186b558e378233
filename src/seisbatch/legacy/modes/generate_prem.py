"""generate_prem: a card deck of one of that program's models, which are not the published PREM."""

import logging
from pathlib import Path

import numpy as np

from seisbatch.earth.polynomial import PREM, Coefficients, Shell, tabulate, without_ocean
from seisbatch.earth.radial import MAX_KNOTS, RadialModel
from seisbatch.files import writing
from seisbatch.formats.card_deck import card_deck_text
from seisbatch.formats.control_lines import logical, whole_number
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.questions import Questions

FLAGS: tuple[Flag, ...] = ()

_ELASTIC = 1e5  # the program's Q for no attenuation

log = logging.getLogger(__name__)


def _shell(top_km: float, density: Coefficients, vp: Coefficients, vs: Coefficients) -> Shell:
    return Shell(top_km, density, vp, vs, _ELASTIC, _ELASTIC)


def _with_q(shells: list[Shell], *q_mu: float, q_kappa: float = _ELASTIC) -> list[Shell]:
    return [shell._replace(q_kappa=q_kappa, q_mu=q) for shell, q in zip(shells, q_mu, strict=True)]


def _up_to(top_km: float, shell: Shell) -> Shell:
    return shell._replace(top_km=top_km)


def _models() -> dict[int, list[Shell]]:
    """By their number in the program's menu. The values are those of the decks that it writes."""
    prem = [_shell(*shell[:4]) for shell in PREM]
    # The isotropic lid of Dziewonski and Anderson (1981).
    prem[8:10] = [shell._replace(vpv=(4.1875, 3.9382), vsv=(2.1519, 2.3481)) for shell in prem[8:10]]
    q_of_core, q_of_mantle = (84.6, _ELASTIC), (355, 355, 355, 165, 165, 165, 70, 191, 300, 300, 300)
    usual = _with_q(prem, *q_of_core, *q_of_mantle)
    anisotropic = [
        shell._replace(vpv=published.vpv, vph=published.vph, vsv=published.vsv, eta=published.eta)
        for shell, published in zip(usual, PREM, strict=True)
    ]
    anisotropic[-1] = _up_to(6371, anisotropic[-2])
    light_mantle = [_up_to(5701, prem[3]), *prem[6:8], _up_to(6371, prem[8])]
    uniform_core = [_shell(1221.5, 12, 11, 4), _shell(3480, 10, 8, 0)]
    lower, middle = _shell(5701, 4.9, 12.4, 6.8), _shell(5971, 3.9, 9.9, 5.35)
    light_base = [*prem[:2], _up_to(3580, prem[2])._replace(density=4.3), *prem[2:-1], _up_to(6371, prem[-2])]
    iasp91 = [
        _shell(1217.1, (13.01219, 0, -8.45292), (11.12094, 0, -4.09689), (3.56454, 0, -3.45241)),
        _shell(3482, (12.58416, -1.69929, -1.94128, -7.11215), (10.03904, 3.75665, -13.67046), 0),
        _shell(3631, (6.8143, -1.66273, -1.18531), (14.4947, -1.47089), (8.16616, -1.58206)),
        _shell(5611, (6.8143, -1.66273, -1.18531), (25.1486, -41.1538, 51.9932,
        -26.6083), (12.9303, -21.259, 27.8988, -14.108)),
        _shell(5711, (6.8143, -1.66273, -1.18531), (25.96984, -16.93412), (20.7689, -16.53147)),
        _shell(5961, (11.11978, -7.87054), (29.38896, -21.40656), (17.70732, -13.50652)),
        _shell(6161, (7.15855, -3.85999), (30.78765, -23.25415), (15.24213, -11.08552)),
        _shell(6251, (7.15855, -3.85999), (25.41389, -17.69722), (5.7502, -1.2742)),
        _shell(6336, (7.15855, -3.85999), (8.78541, -0.74953), (6.706231, -2.248585)),
        _shell(6351, 2.92, 6.5, 3.75),
        _shell(6371, 2.72, 5.8, 3.36),
    ]  # fmt: skip
    return {
        1: usual,
        2: _with_q([*prem[:2], *light_mantle], *q_of_core, 312, 312, 143, 600),
        3: uniform_core + light_mantle,
        4: [*uniform_core, lower, middle, _shell(6151, 3.48, 8.7, 4.7), _shell(6371, 3.36, 8, 4.45)],
        5: [*uniform_core, _up_to(5406, lower), _up_to(6371, middle)],
        6: anisotropic,
        7: [*prem[:9], _up_to(6371, prem[9])],
        8: _with_q(iasp91, *[300] * len(iasp91), q_kappa=600),
        9: _with_q(light_base, *q_of_core, *[312] * 5, 143, 143, 80, 80, 600, 600, 600),
        12: _with_q(
            [*prem[:10], _shell(6371, 2.7, 6.15, 3.32)], *q_of_core, *[312] * 4, 156, 156, 70, 191, 300
        ),
        13: [*prem[:7], _shell(6371, 3.5, 8.55, 4.72)],
    }


def main(_: Options) -> None:
    questions, models = Questions(), _models()
    name = questions.ask_name("the name of the file to write")
    line = questions.ask("the model (1 PREM, 2-5 7 12 13 simpler ones, 6 anisotropic, 8 IASP91, 9 light D'')")
    if (choice := line.numbers(["the model"])[0]) not in models:
        reason = ", whose Vs exceeds its Vp above the core" * (choice == 10)
        raise line.error(f"the model is {choice:g}{reason}; choose from {', '.join(map(str, models))}")
    shells = models[int(choice)]
    if choice == 1:
        line = questions.ask("the ocean (1 with, 2 without)")
        if (
            whole_number(line, "the choice of an ocean", line.numbers(["the choice of an ocean"])[0], 1, 2)
            == 2
        ):
            shells = [*shells[:-1], without_ocean(shells)[-1]]
    line = questions.ask("the number of knots")
    total = whole_number(
        line, "the number of knots", line.numbers(["the number of knots"])[0], 1, MAX_KNOTS // 2
    )
    if logical(questions.ask("whether to cancel attenuation (T or F)"), "the choice to cancel attenuation"):
        shells = _with_q(shells, *[_ELASTIC] * len(shells))
    widths = np.diff([0, *(shell.top_km for shell in shells)])
    knots = np.floor(widths / 6371 * total + 0.5).astype(int).clip(2)
    model = RadialModel(**tabulate(shells, knots.tolist(), 6371), name=name)
    with writing(Path(name)) as stream:
        stream.write(card_deck_text(model).encode())
    log.info("wrote %s, with %d knots", name, len(model))
