"""The kinds of job. Each is a package here with the same modules, imported only when needed:

- `schema.prepare(job, output)` checks a job file and returns its `Work`;
- `store.read(file)` turns a result file into a typed result;
- `outputs.export` and `outputs.plot` serve those commands;
- `example/` holds what `init` writes.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType

KINDS = {
    "greens": "Green's functions of a layered model",
    "dispersion": "the surface waves of layered models",
    "rays": "generalized and asymptotic rays, and their arrivals",
    "modes": "the normal modes of a planet",
    "seismograms": "sums of normal modes",
    "relocate": "hypocentres from arrival times",
    "tomography": "a 3-D model and hypocentres from arrival times",
    "source": "earthquake sources from teleseismic P and SH waves",
}


def kind_module(kind: str, part: str) -> ModuleType:
    return import_module(f"seisbatch.jobs.{kind}.{part}")


def example_files(kind: str) -> list[Path]:
    return sorted((Path(__file__).parent / kind / "example").iterdir())
