"""A TOML job file: read, checked against a kind's schema, and blamed by line."""

import copy
import difflib
import glob
import hashlib
import json
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import pydantic

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.text import quoted, read_text
from seisbatch.jobs.kinds import KINDS

_ANY_KIND = ("slurm", "sweep")
# What shows in a line that TOML refuses, and its cure.
_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": "write straight quotes",
    r'"[^"]*\\': "write / in paths, or put them in single quotes",
    r"=\s*[-+]?[0-9]+,[0-9]": "write decimal points, not commas",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    "^[A-Za-z][^=]*$": "write key = value, or put # before a title",
    "": "text goes in quotes, and numbers are like 0.5 or 1e-3",
}


class Table(pydantic.BaseModel):
    """Base of every schema: no unknown keys, and no text or booleans where numbers belong."""

    model_config = pydantic.ConfigDict(extra="forbid", strict=True, frozen=True)

    @pydantic.field_validator("*", mode="before")
    @classmethod
    def _choices_in_any_case(cls, value: Any, info: pydantic.ValidationInfo) -> Any:
        annotation = cls.model_fields[str(info.field_name)].annotation
        is_choice = Literal in map(get_origin, (annotation, *get_args(annotation)))
        return value.lower() if is_choice and isinstance(value, str) else value


T = TypeVar("T", bound=Table)


class TomlFile:
    def __init__(self, path: Path, noun: str) -> None:
        self.path, self.text = path, read_text(path, noun)
        try:
            self.data = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            raise _syntax_error(path, self.text, str(error)) from None

    def parse_table(self, schema: type[T], data: Any, name: str = "") -> T:
        """Check the whole file, or the table under the key `name`."""
        try:
            return schema.model_validate(data)
        except pydantic.ValidationError as invalid:
            # A misspelt key is also a missing one, and the misspelling is the news.
            first = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        key = str(first["loc"][0])
        if first["type"] == "extra_forbidden":
            unused = [field for field in schema.model_fields if field not in data]
            problem = f"there is no such key; {_suggestion(key, unused or schema.model_fields)}"
        elif first["type"] == "missing":
            problem = "this key is missing; add it"
        else:
            problem = (
                f"{first['input']!r} cannot be used; {first['msg'].replace('Input should', 'it should')}"
            )
        raise self.error(f"{name}.{key}" if name else key, problem)

    def error(self, key: str, problem: str) -> InputError:
        """A complaint about a key, such as `npts` or `pulse.shape`, with its line if it has one."""
        line, position = None, 0
        for name in key.split("."):
            pattern = re.compile(
                rf"""(?:^[ \t\[]*|[{{,.]\s*)["']?{re.escape(name)}["']?\s*[=\].]""", re.MULTILINE
            )
            if match := pattern.search(self.text, position):
                position = match.end() - 1
                line = self.text.count("\n", 0, position) + 1
        return InputError.at(self.path, line, f"{key}: {problem}")

    @contextmanager
    def blaming_keys(self, table: str = "") -> Iterator[None]:
        """Arguments are named as keys are, so a bad argument is reported as a bad key."""
        try:
            yield
        except FieldError as error:
            raise self.error(f"{table}.{error.field}" if table else error.field, error.problem) from None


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
            raise self.error("kind", f"{found}; {_suggestion(str(kind), KINDS)}")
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


def _syntax_error(path: Path, text: str, complaint: str) -> InputError:
    if not (place := re.search(r" \(at line ([0-9]+), column [0-9]+\)", complaint)):
        return InputError.at(path, None, f"{complaint}; close the last quotes or brackets")
    line = text.split("\n")[int(place[1]) - 1]
    cure = next(cure for slip, cure in _SLIPS.items() if re.search(slip, line))
    return InputError.at(path, int(place[1]), f"{complaint[: place.start()]} in {quoted(line)}; {cure}")


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(choices), n=1, cutoff=0.5)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
