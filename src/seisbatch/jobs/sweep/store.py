"""A sweep's result: an index, and beside it a folder with an ordinary result for each member."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from seisbatch.batch.folder import parts_folder
from seisbatch.errors import InputError
from seisbatch.files import refuse_existing, sync

KIND, FORMAT_VERSION = "sweep", 1

LAYOUT = """
- @member_kind: The kind of every member
- members [member]: Its file's name
- settings [member]: As JSON, the keys that the sweep gave it
"""


class Sweep:
    """The results of a job with a [sweep] table. `sweep[k]` opens the result of member k.

    Attributes:
        kind: That of every member.
        settings: For each member, the values that the sweep gave its keys.
        paths: Each member's result file.
    """

    def __init__(
        self, kind: str, settings: list[dict[str, Any]], paths: list[Path], open_member: Callable[[Path], Any]
    ) -> None:
        self.kind, self.settings, self.paths, self._open = kind, settings, paths, open_member

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, number: int) -> Any:
        if not (path := self.paths[number]).exists():
            raise InputError(
                f"{path} does not exist; keep that folder beside the sweep's index, under that name"
            )
        return self._open(path)

    def __iter__(self) -> Iterator[Any]:
        return (self[number] for number in range(len(self)))


def members_folder(output: Path) -> Path:
    return output.with_name(output.name + ".members")


def as_text(changes: Mapping[str, Any]) -> str:
    return json.dumps(changes, default=str)


def describe_settings(changes: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value!r}" for key, value in changes.items())


def check_members_folder(output: Path, overwrite: bool) -> None:
    """Only a sweep's folder is replaced, and unasked only if this job was killed in putting it there."""
    place = members_folder(output)
    if not place.exists():
        return
    if not place.is_dir() or not all(re.fullmatch(r"\d+\.h5", path.name) for path in place.iterdir()):
        raise InputError(
            f"{place} holds other things than a sweep's results; move them, or choose another output"
        )
    if not output.exists() and not any(parts_folder(output).glob("*.part")):
        refuse_existing(place, overwrite)


@contextmanager
def writing(
    output: Path, draft: Path, kind: str, settings: Sequence[Mapping[str, Any]]
) -> Iterator[tuple[Any, list[Path]]]:
    """The index and the members' drafts.

    At the end the members are in place, and the index is ready to be.
    """
    import h5py

    from seisbatch.batch.results import create_result

    drafts, place = draft.with_name("members.draft"), members_folder(output)
    drafts.mkdir()
    paths = [drafts / f"{number:0{len(str(len(settings) - 1))}}.h5" for number in range(len(settings))]
    with create_result(draft, KIND, FORMAT_VERSION) as file:
        file.attrs["member_kind"] = kind
        file.create_dataset("members", data=[path.name for path in paths], dtype=h5py.string_dtype())
        file.create_dataset("settings", data=list(map(as_text, settings)), dtype=h5py.string_dtype())
        yield file, paths
    for scratch in drafts.glob("*.draft"):
        scratch.unlink()
    for path in paths:
        sync(path)
    check_members_folder(output, overwrite=True)
    # An old index must never be seen beside new members.
    output.unlink(missing_ok=True)
    if place.exists():
        place.rename(draft.with_name("replaced.draft"))
    drafts.rename(place)


def read(file: Any, open_member: Callable[[Path], Any]) -> Sweep:
    from seisbatch.batch.results import require_version

    with file:
        require_version(file, FORMAT_VERSION)
        place = members_folder(Path(file.filename))
        paths = [place / Path(name).name for name in file["members"].asstr()]
        return Sweep(
            file.attrs["member_kind"], list(map(json.loads, file["settings"].asstr())), paths, open_member
        )
