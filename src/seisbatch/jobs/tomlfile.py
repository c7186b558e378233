"""A TOML file: read, checked against a schema, and blamed by line."""

import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import pydantic

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.text import quoted, read_text

# What shows in a line that TOML refuses, and its cure.
_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": "write straight quotes",
    r'"[^"]*\\': "write / in paths, or put them in single quotes",
    r"=\s*[-+]?[0-9]+,[0-9]": "write decimal points, not commas",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"^[^\"'#]*;": "write blanks and commas, not semicolons, and decimal points",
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
            problem = f"there is no such key; {suggestion(key, unused or schema.model_fields)}"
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

    def refuse(self, keys: Table, names: str, reason: str, table: str = "") -> None:
        """Of these keys, none may be given."""
        for name in names.split():
            if name in keys.model_fields_set:
                raise self.error(f"{table}.{name}" if table else name, f"{reason}; remove this key")

    @contextmanager
    def blaming_keys(self, table: str = "") -> Iterator[None]:
        """Arguments are named as keys are, so a bad argument is reported as a bad key."""
        try:
            yield
        except FieldError as error:
            raise self.error(f"{table}.{error.field}" if table else error.field, error.problem) from None


def _syntax_error(path: Path, text: str, complaint: str) -> InputError:
    if not (place := re.search(r" \(at line ([0-9]+), column [0-9]+\)", complaint)):
        return InputError.at(path, None, f"{complaint}; close the last quotes or brackets")
    line = text.split("\n")[int(place[1]) - 1]
    cure = next(cure for slip, cure in _SLIPS.items() if re.search(slip, line))
    return InputError.at(path, int(place[1]), f"{complaint[: place.start()]} in {quoted(line)}; {cure}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(choices), n=1, cutoff=0.5)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
