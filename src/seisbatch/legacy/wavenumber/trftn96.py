"""trftn96: hrftn96, with this program's own scale, ratio for S, and name of file."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.wavenumber import hrftn96

FLAGS = hrftn96.FLAGS


def main(options: Options) -> None:
    hrftn96.main(options, "trftn96")
