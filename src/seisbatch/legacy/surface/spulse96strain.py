"""spulse96strain: from the eigenfunctions to SAC files of motion, strain, stress and rotation."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from seisbatch.formats.modal_distances import DistanceRow
from seisbatch.formats.surface_handover import Handover
from seisbatch.legacy.flags import Options
from seisbatch.legacy.surface.sums import SUM_FLAGS, chosen_terms, convolved, first_arrivals, read_inputs
from seisbatch.legacy.wavenumber.strain_files import STRAIN_FLAGS, write_strain_files
from seisbatch.surface.excitation import wave_of
from seisbatch.surface.stack import Wave
from seisbatch.surface.summation import UNDAMPED
from seisbatch.waveforms.filters import power_of_two
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import FUNCTIONS, PRESSURES, SLOPES
from seisbatch.waveforms.survey import Survey

FLAGS = (*SUM_FLAGS, *STRAIN_FLAGS)


def main(options: Options) -> None:
    write_strain_files(_libraries(options, *read_inputs(options)), options)


def _libraries(
    options: Options, rows: list[DistanceRow], handovers: Mapping[Wave, Handover]
) -> Iterator[GreensLibrary]:
    """One for each row, since rows may differ in their sampling."""
    first = next(iter(handovers.values()))
    model, sources, receivers = first.model, first.source_depths_km, first.receiver_depths_km
    in_fluid = bool(model.fluid[model.layers_at(receivers)].any())
    functions = tuple(
        name for name in FUNCTIONS + PRESSURES * in_fluid + SLOPES if wave_of(name) in handovers
    )
    terms = [chosen_terms(options, wave, handover, functions) for wave, handover in handovers.items()]
    for (dt, npts), run in groupby(rows, lambda row: row.window):
        impulse = np.eye(1, power_of_two(npts))[0]
        for row, traces in convolved(options, first, terms, functions, list(run), impulse):
            survey = Survey(
                source_depths_km=sources,
                receiver_depths_km=receivers,
                distances_km=row.distance_km,
                dt_s=dt,
                npts=len(impulse),
                start_s=row.start_s,
                damping=UNDAMPED,
            )
            arrivals = [
                [first_arrivals(options, model, s, r, survey.distances_km) for r in receivers]
                for s in sources
            ]
            spectra, media = np.fft.rfft(traces[:, :, None]), model.media_at(sources)
            yield GreensLibrary(
                survey, spectra, np.array(arrivals), media, model.name, "modes", functions, model=model
            )
