"""saciterd: a receiver function by iterative deconvolution, to decon.out, with traces that show its fit."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from seisbatch.files import filling
from seisbatch.formats.fortran import e_format
from seisbatch.formats.sac import SacFile
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.traces.pairs import SAC_PAIR_FLAGS, read_sac_pair
from seisbatch.waveforms.deconvolution import Spike, SpikeTrain, iterative_deconvolution
from seisbatch.waveforms.filters import padded_length

# One of the manual's scripts gives the files with -N and -D, and the ray parameter with -P.
FLAGS = (
    *SAC_PAIR_FLAGS,
    Flag("-ALP -ALPHA", "a of the Gaussian filter exp(-(pi f / a)^2) (default 1)", float),
    Flag("-N", "the most spikes (default 100)", int, for_text="-FN"),
    Flag("-E", "stop at a spike that gains no more than this, in per cent (default 0.001)", float),
    Flag("-D", "start this many seconds before lag 0 (default 5)", float, for_text="-FD"),
    Flag("-POS", "allow only positive spikes"),
    Flag("-2", "transform at twice the length, so that nothing wraps around"),
    Flag("-RAYP -P", "the ray parameter in s/km, for USER4", float),
    Flag("-V -v", "also write each step: d001 the result, p001 its prediction, r001 what is left"),
)


def main(options: Options) -> None:
    numerator, denominator = read_sac_pair(options)
    flags = {"gaussian": "-ALP", "max_spikes": "-N", "least_gain": "-E", "delay_s": "-D"}
    with blamed_on(**flags, numerator=options["-FN"], denominator=options["-FD"]):
        train = iterative_deconvolution(
            numerator.samples,
            denominator.samples,
            numerator.number("delta"),
            positive="-POS" in options,
            doubled="-2" in options,
            **{name: options[flag] for name, flag in flags.items() if flag in options},
        )
    words: dict[str, float | str] = {
        "b": 0 - train.delay_s,
        "nzsec": np.nan,
        "user0": train.gaussian,
        "user5": train.fit,
    }
    words |= {"kevnm": "Rftn", "kevnmc": "", "kuser0": "Rftn", "kuser1": "IT_DECON"}
    if options.get("-RAYP", -1) >= 0:
        words["user4"] = options["-RAYP"]
    observed, length = numerator.rewritten(train.numerator), padded_length(len(numerator.samples))
    files = {
        "decon.out": numerator.rewritten(train.receiver_function()[:length], **words),
        "numerator": observed,
        "observed": observed,
        "denominator": denominator.rewritten(train.denominator),
        "predicted": numerator.rewritten(train.predicted()),
    }
    with filling(Path(), overwrite=True) as draft:
        for name, content in chain(files.items(), _steps(train, numerator) if "-V" in options else ()):
            (draft / name).write_bytes(content)
    print(*_report(train), sep="\n")


def _tried(train: SpikeTrain) -> tuple[Spike, ...]:
    return train.spikes if train.rejected is None else (*train.spikes, train.rejected)


def _steps(train: SpikeTrain, template: SacFile) -> Iterator[tuple[str, bytes]]:
    start, tried = 0 - train.delay_s, _tried(train)
    yield (
        "thefilter",
        template.rewritten(replace(train, spikes=(Spike(1, 0, 0),)).receiver_function(), b=start),
    )
    yield "r000", template.rewritten(train.numerator)
    for count in range(1, len(tried) + 1):
        so_far = replace(train, spikes=tried[:count])
        predicted = so_far.predicted()
        yield f"d{count:03d}", template.rewritten(so_far.receiver_function(), b=start)
        yield f"p{count:03d}", template.rewritten(predicted)
        yield f"r{count:03d}", template.rewritten(train.numerator - predicted)


def _report(train: SpikeTrain) -> Iterator[str]:
    """Scripts search the table and the closing lines, so those are laid out as CPS's are."""
    yield f"The maximum spike delay is {len(train.numerator) // 2 * train.dt_s:10.5f}\n"
    yield " File         Spike amplitude   Spike delay   Misfit   Improvement"
    before = 100.0
    for count, (amplitude, lag, misfit) in enumerate(_tried(train), 1):
        name = f"r{count:03d}"
        yield f" {name:<12}{e_format(amplitude, 16, 9)}{lag:12.3f}{misfit:10.2f}%{before - misfit:12.4f}%"
        before = misfit
    reason = "max number of bumps" if train.rejected is None else "min improvement tolerance"
    yield f"\n Hit the {reason} - halting."
    yield f" Number of bumps in final result: {len(train.spikes):12d}"
    yield f" The final deconvolution reproduces {train.fit:6.1f}% of the signal."
