"""fderiv96: backward differences over dt. The first sample is 0."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.traces.pipes import filter_traces
from seisbatch.waveforms.filters import differenced

FLAGS = ()


def main(options: Options) -> None:
    filter_traces(lambda samples, dt: differenced(samples, dt, 1))
