"""sacfilt: an instrument of poles and zeros, put into a SAC file or taken out."""

from pathlib import Path

from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.traces.responses import POLE_ZERO_FLAG, SAC_FLAGS, filter_sac, sac_input

FLAGS = (POLE_ZERO_FLAG, *SAC_FLAGS, Flag("-V", "list the poles and zeros"))


def main(options: Options) -> None:
    name = options.required("-PZ", "the pole-zero file")
    response = read_pole_zero(Path(name))
    if "-V" in options:
        for title, roots in (("ZEROS", response.zeros), ("POLES", response.poles)):
            print(title, len(roots), *(f"\n{root.real:15.7e} {root.imag:15.7e}" for root in roots))
        print(f"CONSTANT {response.constant:.7e}")
    filter_sac(sac_input(options), response, name, options)
