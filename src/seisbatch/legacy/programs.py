"""The list of legacy programs, and the links that put them on a user's path."""

import os
import shlex
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from seisbatch.batch.launch import launched_rank, own_command
from seisbatch.errors import InputError
from seisbatch.files import replacing
from seisbatch.legacy.flags import parse_flags, usage

# Each family is a package here. Its PROGRAMS lists its modules that have FLAGS and main(options); one that
# shares its work out sets ON_ALL_RANKS. MODULES, if it has that, names those that serve a second program.
# A program whose words are not all flags and values has respell(arguments), which makes them so.
_FAMILIES = [
    import_module(f"seisbatch.legacy.{name}")
    for name in ("wavenumber", "surface", "rays", "traces", "models", "plots", "modes", "tomography", "mt5")
]
PROGRAMS: dict[str, str] = {name: about for family in _FAMILIES for name, about in family.PROGRAMS.items()}

_LINK_MARK = "# Made by: seisbatch legacy --link"


def run_program(name: str, arguments: Sequence[str]) -> None:
    if name not in PROGRAMS:
        raise InputError(
            f"there is no legacy program {name!r}; {_suggestion(name)}list them with: seisbatch legacy"
        )
    (family,) = (family for family in _FAMILIES if name in family.PROGRAMS)
    module = getattr(family, "MODULES", {}).get(name, name.lower())
    program = import_module(f"{family.__name__}.{module}")
    is_root = not launched_rank()
    if {"-h", "-?", "--help"} & set(arguments):
        if is_root:
            print(usage(name, PROGRAMS[name], program.FLAGS))
    elif is_root or getattr(program, "ON_ALL_RANKS", False):
        options = parse_flags(name, program.FLAGS, getattr(program, "respell", list)(arguments))
        options.words = arguments
        program.main(options)


def _suggestion(name: str) -> str:
    from difflib import get_close_matches

    return "".join(f"try {match}, or " for match in get_close_matches(name, PROGRAMS, 1))


def link_programs(folder: Path) -> None:
    """Write a script for each program. A file that is not such a script is never replaced."""
    for path in (folder / name for name in PROGRAMS):
        if path.is_symlink() or (path.exists() and not _is_link(path)):
            raise InputError(f"{path} exists and is not seisbatch's; link into a folder of its own")
    folder.mkdir(parents=True, exist_ok=True)
    for name in PROGRAMS:
        with replacing(folder / name) as draft:
            draft.write_text(
                f'#!/bin/sh\n{_LINK_MARK}\nexec {shlex.join(own_command())} legacy {name} "$@"\n'
            )
            draft.chmod(0o755)


def original_program(name: str) -> Path | None:
    """The real program of this name, which a link may hide on the path."""
    candidates = (Path(folder, name).absolute() for folder in os.get_exec_path())
    usable = (path for path in candidates if os.access(path, os.R_OK | os.X_OK) and path.is_file())
    return next((path for path in usable if not _is_link(path)), None)


def _is_link(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return _LINK_MARK.encode() in stream.read(100)
