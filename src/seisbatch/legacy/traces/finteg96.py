"""finteg96: dt times the running sum."""

from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.traces.pipes import filter_traces
from seisbatch.waveforms.filters import differenced

FLAGS = (Flag("-DC", "subtract the first sample from all, before summing"),)


def main(options: Options) -> None:
    levelled = "-DC" in options
    filter_traces(lambda samples, dt: differenced(samples - levelled * samples[:, :1], dt, -1))
