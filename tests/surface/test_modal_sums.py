"""Sums of modes, against wavenumber integration and reciprocity."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal.windows import tukey
from support.cps import relative_l2
from support.models import CRUST, MODEL_TEXT, OCEAN_TEXT, TI_TEXT

from seisbatch import (
    InputError,
    LayeredModel,
    Survey,
    greens_functions,
    modal_greens_functions,
    read_model96,
    surface_waves,
)
from seisbatch.surface.summation import ModalSum
from seisbatch.waveforms.mechanisms import FUNCTIONS, SLOPES


def misfits(model, survey, band_hz, speeds, strain=False):
    """In a band of frequencies, between two group velocities, over the source's strongest component."""
    times, frequencies = survey.start_s[0] + survey.dt_s * np.arange(survey.npts), survey.frequencies_hz
    inside = (times > survey.distances_km[0] / speeds[1]) & (times < survey.distances_km[0] / speeds[0])
    passed = (frequencies > band_hz[0]) & (frequencies < band_hz[1])
    window, band = np.zeros(len(times)), np.zeros(len(frequencies))
    window[inside], band[passed] = tukey(inside.sum(), 0.2), tukey(passed.sum(), 0.5)
    ours, truth = (
        window * np.fft.irfft(band * np.fft.rfft(method(model, survey, strain=strain).traces()))
        for method in (modal_greens_functions, greens_functions)
    )
    sizes, sources = (
        np.linalg.norm(truth, axis=-1),
        np.array([name[1:] for name in FUNCTIONS + SLOPES * strain]),
    )
    strongest = (sizes[..., None, :] * (sources[:, None] == sources)).max(axis=-1)
    return np.linalg.norm(ours - truth, axis=-1) / strongest


@pytest.mark.parametrize("spherical", [False, True])
def test_modal_sums_match_wavenumber_integration_at_long_range(spherical):
    """What is left is the next term in 1/(kr), where kr is 150 or more, and second order in 1/Q."""
    model = replace(CRUST, qp=[1000, 2000, 0], qs=[500, 1000, 0], spherical=spherical)
    survey = Survey(source_depths_km=[2, 12], receiver_depths_km=[0, 7], distances_km=2000, dt_s=2, npts=1024)
    assert misfits(model, survey, (0.04, 0.2), (2, 4.0)).max() < 0.02


def test_a_backward_mode_carries_its_energy_outward():
    """One frequency, with next to no damping, at which soil on rock has a backward mode."""
    model = LayeredModel(
        [0.01, 0], [0.4, 5.0], [0.15, 2.8], [1.8, 2.6], qp=3000, qs=3000, fref_p_hz=9, fref_s_hz=9
    )
    periods = np.linspace(0.09, 0.14, 501)
    slowest = np.nanmin(surface_waves(model, periods).rayleigh.group_velocity, axis=0)
    assert slowest.min() < 0
    period = periods[slowest.argmin()]
    survey = Survey(source_depths_km=0.004, distances_km=3, dt_s=period / 2, npts=2, damping=5e-5)
    ours, truth = (
        method(model, survey).spectra[0, 0, 0, :, 1] for method in (modal_greens_functions, greens_functions)
    )
    assert (abs(ours - truth) < 0.1 * abs(truth)).all()


def test_swapping_source_and_receiver_changes_no_force_response():
    model = LayeredModel(
        [1, 5, 0],
        [1.5, 5, 8],
        [0, 2.8, 4.5],
        [1, 2.5, 3.3],
        vph=[1.5, 5.4, 8],
        vsh=[0, 3, 4.6],
        vpf=[1.5, 3, 4.6],
    )
    survey = Survey(source_depths_km=[1, 9], receiver_depths_km=[1, 9], distances_km=300, dt_s=0.5, npts=64)
    library = modal_greens_functions(model, survey)
    there, back = (dict(zip(library.functions, library.spectra[s, 1 - s, 0], strict=True)) for s in (0, 1))
    for one, other in (("ZVF", "ZVF"), ("RHF", "RHF"), ("THF", "THF"), ("RVF", "ZHF")):
        assert relative_l2(there[one], back[other]) < 1e-6


def test_tiles_cover_the_library_and_do_not_depend_on_their_neighbours():
    depths = np.linspace(0, 40, 18)
    survey = Survey(source_depths_km=depths, distances_km=[200, 300], dt_s=1, npts=64, reduction_km_s=5)
    total = ModalSum(CRUST, survey, modes=2, functions=("RDD", "TSS"))
    spectra = np.full((18, 1, 2, 2, 33), np.nan, np.complex64)
    for number in range(len(total.estimate()[0])):
        spectra[total[number].in_spectra] = total.compute(total[number])
    alone = modal_greens_functions(CRUST, replace(survey, source_depths_km=depths[17]), modes=2)
    assert np.isfinite(spectra).all()
    assert relative_l2(total.library(spectra).traces()[17], alone.traces()[0][..., [1, 7], :]) < 1e-6


@pytest.mark.parametrize(
    ("change", "message"),
    [({"distances_km": [0, 5]}, "infinite at 0 km"), ({"receiver_depths_km": -1}, "above the top")],
)
def test_what_cannot_be_summed_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        modal_greens_functions(
            CRUST, Survey(**{"source_depths_km": 5, "distances_km": 99} | change, dt_s=1, npts=8)
        )


@pytest.mark.parametrize("name", ["crust", "ocean", "anisotropic"])
def test_derivatives_are_differences_of_displacement(tmp_path, name):
    (tmp_path / "model").write_text({"crust": MODEL_TEXT, "ocean": OCEAN_TEXT, "anisotropic": TI_TEXT}[name])
    model, step = replace(read_model96(tmp_path / "model"), qp=0, qs=0), 0.01
    around = np.array([-step, 0, step])
    survey = Survey(
        source_depths_km=9, receiver_depths_km=5.5 + around, distances_km=80 + around, dt_s=1, npts=64
    )
    library = modal_greens_functions(model, survey, strain=True)
    (traces,) = library.traces()
    assert traces.any()
    for place, function in enumerate(FUNCTIONS):
        for ending, (before, _, after) in (("_dr", traces[1, :, place]), ("_dz", traces[:, 1, place])):
            slope = traces[1, 1, library.functions.index(function + ending)]
            # Spectra have seven digits, and the step costs two or three of them.
            difference = (after - before) / (2 * step)
            assert np.linalg.norm(slope - difference) <= 1e-3 * np.linalg.norm(difference), function + ending


@pytest.mark.parametrize("spherical", [False, True])
def test_strain_matches_wavenumber_integration_at_long_range(spherical):
    model = replace(CRUST, qp=[1000, 2000, 0], qs=[500, 1000, 0], spherical=spherical)
    survey = Survey(source_depths_km=12, receiver_depths_km=7, distances_km=2000, dt_s=2, npts=1024)
    assert misfits(model, survey, (0.04, 0.2), (2, 4.0), strain=True).max() < 0.02
