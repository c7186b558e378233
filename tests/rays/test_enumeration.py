from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sections import SAMPLE

from seisbatch import InputError
from seisbatch.earth.flattening import flatten
from seisbatch.earth.slowness import SH, SV, P
from seisbatch.rays import enumeration
from seisbatch.rays.codes import RayCode, headings
from seisbatch.rays.enumeration import Ends, RayChoice, enumerate_rays
from seisbatch.rays.flat import FlatRays, Span

CRUST = Ends(0, 0, True, True, (False, False))


def by_trial(choice, ends):
    """Every sequence of moves and waves, kept if it breaks no rule."""
    count, found = len(ends.bends), set()
    allowed = [wave for wave, name in enumerate(("P", "SV", "SH")) if name in choice.waves]
    for legs in range(1, 8):
        for down in product((False, True), repeat=legs):
            layers = [ends.source_layer]
            for before, after in pairwise(down):
                layers.append(layers[-1] + (before == after) * (1 if before else -1))
            met = [layer + 1 + heading for layer, heading in zip(layers[:-1], down, strict=False)]
            turns = [before != after for before, after in pairwise(down)]
            denied = [interface in choice.denied_interfaces for interface in met]
            if (
                min(layers) < 0
                or max(met, default=0) > count
                or layers[-1] != ends.receiver_layer
                or (legs == 1 and down[0] == ends.source_is_deeper)
                or (ends.on_surface and down[-1])
                or any(map(min, turns, denied))
                or legs - sum(denied) > choice.max_segments
                or any(layers.count(layer - 1) > most for layer, most in choice.reverberations.items())
            ):
                continue
            kinds = [("all", "reflection" if turn else "transmission") for turn in turns]
            for waves in product(allowed, repeat=legs):
                changes = [leg for leg in range(legs - 1) if waves[leg] != waves[leg + 1]]
                if not changes or (
                    SH not in waves
                    and all(choice.conversions in kinds[leg] and not denied[leg] for leg in changes)
                ):
                    found.add(RayCode(tuple(layers), waves, down))
    return found


@given(
    st.sampled_from([["P"], ["SH"], ["P", "SV"], ["P", "SH"], ["P", "SV", "SH"]]),
    st.sampled_from(["none", "reflection", "transmission", "all"]),
    st.sets(st.integers(1, 3), max_size=1),
    st.dictionaries(st.integers(1, 3), st.integers(1, 3), max_size=2),
    st.integers(0, 2),
    st.integers(-1, 2),
    st.booleans(),
)
def test_the_rays_and_their_count_are_those_found_by_trial(
    waves, conversions, denied, limits, source, receiver, deeper
):
    on_surface, receiver = receiver < 0, max(receiver, 0)
    deeper = on_surface or (deeper if source == receiver else source > receiver)
    choice, ends = (
        RayChoice(waves, conversions, 4, denied, limits),
        Ends(source, receiver, deeper, on_surface, (False,) * 3),
    )
    expected, rays = by_trial(choice, ends), enumerate_rays(choice, ends)
    assert len(rays) == len(expected)
    assert set(rays) == expected
    assert len({ray.name for ray in rays}) == len(rays)
    assert all(headings(ray.layers, ray.down[0]) == ray.down for ray in rays)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enumeration, "MAX_RAYS", 0)
        with pytest.raises(InputError, match=f"asks for {len(rays)} rays"):
            enumerate_rays(choice, ends)


def test_a_ray_may_have_any_number_of_segments():
    (ray,) = enumerate_rays(RayChoice("P", max_segments=500), Ends(499, 0, True, True, (False,) * 500))
    assert ray.layers == tuple(range(499, -1, -1))
    assert len(enumerate_rays(RayChoice("SH", max_segments=300), CRUST)) == 300


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (RayChoice(max_segments=40), f"asks for {2**41 - 2 + 40:,} rays, and the limit is 200,000"),
        (RayChoice(max_segments=10**9), r"asks for over \S+e\+30 rays"),
        (RayChoice("P", max_segments=5000), "5,000 rays with 12,502,500 legs"),
        (RayChoice(denied_interfaces=[3]), "no interface 3"),
        (RayChoice(reverberations={1: 0}), "no ray of up to 4 segments"),
    ],
)
def test_what_cannot_be_listed_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        enumerate_rays(choice, CRUST)


def test_names():
    assert RayCode((0, 0, 0), (SV, P, P), (False, True, False)).name == "S^1Pv2P"
    assert RayCode((2, 1, 0), (P, P, SV), (False,) * 3).name == "P2S"
    assert RayCode((0, 1, 1, 0), (SH,) * 4, (True, True, False, False)).name == "SHv3SH"


def test_rays_that_cross_the_same_heights_share_their_kinematics():
    span = Span.between(flatten(SAMPLE), 10.0, 0.0, 1e-6)
    rays = FlatRays(span, enumerate_rays(RayChoice(), span.ends))
    # A path of n legs has a first leg of P or S, and 0 to n − 1 whole legs of S. SH goes with SV.
    assert (len(rays.rays), len(rays.kinematics)) == (34, sum(2 * legs for legs in (1, 2, 3, 4)))
