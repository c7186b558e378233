"""sacdecon: a spectral ratio with a water level, to sacdecon.bin or sacdecon.asc."""

from pathlib import Path

import numpy as np

from seisbatch.files import writing
from seisbatch.formats.sac_storage import TEXT
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.traces.pairs import SAC_PAIR_FLAGS, read_sac_pair
from seisbatch.waveforms.deconvolution import water_level_deconvolution

FLAGS = (
    *SAC_PAIR_FLAGS,
    Flag("-W", "the water level, as a fraction of the denominator's peak (default 0.01)", float),
    Flag("-ALPHA", "a of the Gaussian filter exp(-(pi f / a)^2); 0 for none (default 1)", float),
    Flag("-ALP", "damp by exp(-x) over the transform, and undo that afterwards (default 2.3)", float),
    Flag("-T", "taper the spectrum by a cosine, to a half at Nyquist's frequency"),
    Flag("-D", "start this many seconds before lag 0 (default 0)", float),
    Flag("-B", "write binary, to sacdecon.bin (default, if the numerator is binary)"),
    Flag("-A", "write text, to sacdecon.asc"),
)


def main(options: Options) -> None:
    numerator, denominator = read_sac_pair(options)
    delay = options.get("-D", 0.0)
    with blamed_on(
        water_level="-W", gaussian="-ALPHA", damping="-ALP", delay_s="-D", denominator=options["-FD"]
    ):
        samples = water_level_deconvolution(
            numerator.samples,
            denominator.samples,
            numerator.number("delta"),
            water_level=options.get("-W", 0.01),
            gaussian=options.get("-ALPHA", 1.0) or None,
            delay_s=delay,
            damping=options.get("-ALP", 2.3),
            cosine_taper="-T" in options,
        )
    # Without NZSEC there is no reference time, as befits an axis of lags.
    result = denominator.with_samples(
        samples, {"b": 0 - delay, "nzsec": np.nan, "kuser0": "Decon", "kuser1": "FD_DECON"}
    )
    chosen = options.last("-A", "-B")
    as_text = chosen == "-A" if chosen else numerator.form == TEXT
    with writing(Path("sacdecon.asc" if as_text else "sacdecon.bin")) as stream:
        stream.write(result.in_form(TEXT if as_text else "little"))
