"""asctosac: a SAC file as binary, in this machine's byte order."""

import sys

from seisbatch.legacy.flags import Options
from seisbatch.legacy.traces import sactoasc

FLAGS = sactoasc.FLAGS


def main(options: Options) -> None:
    sactoasc.main(options, sys.byteorder)
