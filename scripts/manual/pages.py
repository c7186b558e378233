"""Which tables there are, and how they get into the pages.

A page asks for one with the lines `<!-- write-docs: NAME -->` and `<!-- end -->`.
"""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path

from manual import UndocumentedError, quoted, table
from manual.keys import Key, key_table, keys_of, with_table
from manual.layouts import layout_table
from seisbatch.batch.slurm.scripts import Request
from seisbatch.cli.parser import build_parser
from seisbatch.jobs import layout
from seisbatch.jobs.dispersion.schema import DispersionKeys
from seisbatch.jobs.greens import record_store, scenario, traces
from seisbatch.jobs.greens import schema as greens
from seisbatch.jobs.kinds import KINDS, kind_module
from seisbatch.jobs.modes.schema import ModesKeys
from seisbatch.jobs.rays.schema import RaysKeys
from seisbatch.jobs.relocate.model import BlockKeys
from seisbatch.jobs.relocate.schema import RelocateKeys
from seisbatch.jobs.seismograms.schema import SeismogramsKeys
from seisbatch.jobs.slurm import SlurmKeys
from seisbatch.jobs.source.schema import GuessKeys, RuptureKeys, SourceKeys
from seisbatch.jobs.sweep import schema as sweep
from seisbatch.jobs.tomlfile import Table
from seisbatch.jobs.tomography.schema import TomographyKeys
from seisbatch.source.settings import Settings
from seisbatch.waveforms.faults import FiniteFault

DOCS = Path(__file__).resolve().parents[2] / "docs"

_TAKEN = {method: " ".join(names).split() for method, names in greens._KEYS.items()}
_EXTENDS = {"tomography": "relocate", "rays": "greens"}
_MARKED = re.compile(r"^(<!-- write-docs: (.+?) -->\n)(?:(?!<!-- ).*\n)*(?=<!-- end -->$)", re.MULTILINE)


def key_lists() -> dict[str, list[Key]]:
    """By the name of their table."""
    return _greens_key_lists() | {
        "dispersion keys": keys_of(DispersionKeys),
        "rays keys": _own_keys(RaysKeys),
        "modes keys": keys_of(ModesKeys),
        "seismograms keys": keys_of(SeismogramsKeys),
        "relocate keys": keys_of(RelocateKeys),
        "tomography keys": _own_keys(TomographyKeys),
        "blocks keys": keys_of(BlockKeys),
        "source keys": with_table(keys_of(SourceKeys, fallback=Settings), "rupture", RuptureKeys),
        "subevents keys": keys_of(GuessKeys),
        "slurm keys": keys_of(SlurmKeys, fallback=Request),
    }


def _own_keys(schema: type[Table]) -> list[Key]:
    return [key for key in keys_of(schema) if key.name in schema.__annotations__]


def _greens_key_lists() -> dict[str, list[Key]]:
    """The methods are spread over three pages."""
    needed = ["distances_km", *(name for names, _ in greens._KEYS.values() for name in names.split())]
    keys = keys_of(greens.GreensKeys, required=needed)

    def only_for(*methods: str) -> list[Key]:
        own = {name for method in methods for name in _TAKEN[method]} - set(_TAKEN["wavenumber"])
        return [key for key in keys if key.name in own]

    plane, superposition = only_for("plane_waves", "receiver_functions"), only_for("superposition")
    rest = [key for key in keys if key not in plane + superposition]
    return {
        "greens keys": with_table(rest, "pulse", traces.PulseKeys),
        "plane-wave keys": plane,
        "superposition keys": with_table(superposition, "fibre", scenario.FibreKeys),
        "sources keys": keys_of(scenario.SourceKeys, fallback=FiniteFault.rectangle),
    }


def key_tables() -> dict[str, str]:
    lists = key_lists()
    fixed = quoted([name for name in sweep._FIXED_KEYS if name != "sweep"])
    return {name: key_table(keys) for name, keys in lists.items()} | {
        "slurm keys": key_table(lists["slurm keys"], _submit_flags()),
        "rays keys": f"{_shared_with_greens()}\n\n{key_table(lists['rays keys'])}",
        "greens methods": _method_table(lists["greens keys"]),
        "sweep keys": f"Up to {sweep.MOST_MEMBERS:,} members may differ in any keys but these: {fixed}.\n\n"
        + table(["Under `[sweep]`", "The key takes"], list(map(list, sweep.FORMS.items()))),
    }


def _shared_with_greens() -> str:
    names = quoted([name for name in traces.TraceKeys.model_fields if name != "kind"])
    return textwrap.fill(f"These are as in [a `greens` job](greens.md#keys): {names}. Its own are:", 120)


def _method_table(keys: list[Key]) -> str:
    """What each method takes of the `keys`, or else what it does not if that is shorter."""
    above, rows = [key.name for key in keys if not key.prefix and key.name not in greens._ALWAYS], []
    for method, taken in _TAKEN.items():
        used, unused = ([name for name in above if (name in taken) == is_used] for is_used in (True, False))
        shared = f"All but {quoted(unused)}" if len(unused) < len(used) else quoted(used)
        rows.append([f"`{method}`", shared, quoted([name for name in taken if name not in above])])
    return table(["Method", f"Of those keys, besides {quoted(greens._ALWAYS)}", "Its own"], rows)


def _submit_flags() -> dict[str, str]:
    (commands,) = build_parser()._subparsers._group_actions
    return {action.dest: quoted(action.option_strings[:1]) for action in commands.choices["submit"]._actions}


def layout_tables(results: Mapping[str, Path]) -> dict[str, str]:
    """From the `results` of the sample jobs."""
    stores = {kind: kind_module(kind, "store") for kind in (*KINDS, "sweep")}
    outlines = {kind: store.LAYOUT for kind, store in stores.items()}
    outlines |= {"field": record_store.FIELD_LAYOUT, "receiver": record_store.RECEIVER_FUNCTION_LAYOUT}
    samples = {"greens": "library parts modal plane static", "field": "field fibre"}
    tables = {"common layout": layout_table(layout.LAYOUT, [results["sweep"]], outlines["sweep"])}
    for name, outline in outlines.items():
        files = [results[sample] for sample in samples.get(name, name).split()]
        inherited = [outlines[_EXTENDS[name]]] if name in _EXTENDS else []
        version = stores.get(name, stores["greens"]).FORMAT_VERSION
        tables[f"{name} layout"] = (
            f"Format {version}, with [what every result has](running.md#result-files) and:\n\n"
            + layout_table(outline, files, layout.LAYOUT, *inherited)
        )
    return tables


def stale_pages(tables: Mapping[str, str], folder: Path = DOCS) -> dict[Path, str]:
    """The new text of each page whose tables are not these."""
    texts = {page: page.read_text("utf-8") for page in sorted(folder.glob("*.md"))}
    asked = [name for text in texts.values() for _, name in _MARKED.findall(text)]
    for name in (*tables, *asked):
        if name not in tables or asked.count(name) != 1:
            raise UndocumentedError(f"the table '{name}' must be made here, and be marked in just one page")
    fresh = {
        page: _MARKED.sub(lambda match: f"{match[1]}\n{tables[match[2]]}\n\n", text)
        for page, text in texts.items()
    }
    return {page: text for page, text in fresh.items() if text != texts[page]}
