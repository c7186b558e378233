"""A job file: its kind, the files that it reads and writes, and the members of its sweep."""

import copy
import glob
import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from seisbatch.errors import InputError
from seisbatch.jobs.kinds import KINDS
from seisbatch.jobs.tomlfile import T, TomlFile, suggestion

_ANY_KIND = ("slurm", "sweep")


class JobFile(TomlFile):
    """`ranks` is how many the job will run on, if that is not how this process was started."""

    def __init__(self, path: Path, ranks: int | None = None) -> None:
        self._swept: Iterable[str] = ()
        super().__init__(path, "job file")
        self.ranks = ranks
        self._inputs: list[Path] = []
        self._hashes: dict[Path, str] = {}  # of the inputs of every member of a sweep
        kind = self.data.get("kind")
        for key in (key for key in self.data if kind is None and key.lower() == "kind"):
            raise self.error(key, "keys are in lower case; write kind")
        if not isinstance(kind, str) or kind.lower() not in KINDS:
            found = "this key is missing" if kind is None else f"{kind!r} is not known"
            raise self.error("kind", f"{found}; {suggestion(str(kind), KINDS)}")
        self.kind: str = kind.lower()

    def parse(self, schema: type[T]) -> T:
        """Check the keys of the job's kind."""
        return self.parse_table(
            schema, {key: value for key, value in self.data.items() if key not in _ANY_KIND}
        )

    def with_keys(self, changes: Mapping[str, Any]) -> "JobFile":
        """A member of the job's sweep. Keys in tables have dotted names."""
        member = copy.copy(self)
        member.data = copy.deepcopy({key: value for key, value in self.data.items() if key not in _ANY_KIND})
        member._inputs, member._swept = [], changes
        for key, value in changes.items():
            *above, name = key.split(".")
            table = member.data
            for step in above:
                if not isinstance(table := table.setdefault(step, {}), dict):
                    raise member.error(key, f"{step} is not a table of keys; sweep {step} itself")
            table[name] = value
        return member

    def error(self, key: str, problem: str) -> InputError:
        return super().error(f"sweep.{key}" if key in self._swept else key, problem)

    @property
    def output_key(self) -> str | None:
        if not isinstance(name := self.data.get("output"), str | None):
            raise self.error("output", f"{name!r} cannot be used; give a file's name in quotes")
        return name

    def resolve(self, name: str) -> Path:
        if "\0" in name:
            raise InputError.at(
                self.path, None, f"{name!r} cannot be a file's name; remove the null character"
            )
        return self.path.parent / os.path.expanduser(name)  # noqa: PTH111 (pathlib raises for an unknown user)

    def input(self, key: str, name: str) -> Path:
        """A file that the job reads."""
        path = self.resolve(name)
        if not path.is_file():
            raise self.error(key, f"{path} does not exist; paths are relative to the job file")
        self.record_input(path)
        return path

    def record_input(self, path: Path) -> None:
        self._inputs.append(path)
        if path not in self._hashes:
            self._hashes[path] = _sha256(path)

    def is_pattern(self, name: str) -> bool:
        return bool(set(name) & set("*?[")) and not self.resolve(name).is_file()

    def matching(self, key: str, given: Any) -> list[str]:
        """The names of the files that a name, a pattern or a list of these stands for."""
        entries, names = given if isinstance(given, list) else [given], []
        if not entries or not all(isinstance(entry, str) for entry in entries):
            raise self.error(
                key, f"{given!r} cannot be used; give a file's name in quotes, or a list of them"
            )
        for entry in entries:
            if not self.is_pattern(entry):
                names.append(entry)
            # pathlib's glob takes no absolute pattern.
            elif found := glob.glob(os.path.expanduser(entry), root_dir=self.path.parent, recursive=True):  # noqa: PTH207, PTH111
                names += sorted(found)
            else:
                raise self.error(key, f"no file fits {entry!r}; paths are relative to the job file")
        return names

    def output(self, key_value: str | None, override: Path | None) -> Path:
        """Call this once all inputs are known."""
        path = override or (self.resolve(key_value) if key_value else self.path.with_suffix(".h5"))
        if path.exists() and any(path.samefile(other) for other in (self.path, *self._inputs)):
            raise InputError(f"the output {path} is one of the job's inputs; choose another name")
        return path

    def provenance(self) -> dict[str, str]:
        hashes = {
            str(path): self._hashes[path] for path in (self._hashes if "sweep" in self.data else self._inputs)
        }
        return {"job": self.text, "input_sha256": json.dumps(hashes)}


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
