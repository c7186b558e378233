"""hpulse96strain: from the spectra in hspec96ss.grn to SAC files of motion, strain, stress and rotation."""

import h5py

from seisbatch.errors import InputError
from seisbatch.formats.hspec96_dat import CONTROL_PATH
from seisbatch.formats.hspec96_grn import STRAIN_PATH
from seisbatch.formats.text import require_output
from seisbatch.jobs.api import open_result
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.staleness import warn_if_stale
from seisbatch.legacy.wavenumber.strain_files import STRAIN_FLAGS, write_strain_files
from seisbatch.waveforms.cylindrical import has_strain
from seisbatch.waveforms.library import GreensLibrary

FLAGS = (*STRAIN_FLAGS, Flag("-d", "not needed: the distances are those of hprep96", str))


def main(options: Options) -> None:
    options.warn_unused("-d", "here; the distances are those that hprep96 was given")
    require_output(STRAIN_PATH, "hspec96strain")
    warn_if_stale(STRAIN_PATH, CONTROL_PATH)
    library = open_result(STRAIN_PATH) if h5py.is_hdf5(STRAIN_PATH) else None
    if not isinstance(library, GreensLibrary) or not has_strain(library.functions):
        raise InputError(f"{STRAIN_PATH} is damaged, or is from CPS's own program; run hspec96strain again")
    write_strain_files([library], options)
