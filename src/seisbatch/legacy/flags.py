"""Command lines in the old programs' style: one dash, any order, and the last of a kind wins."""

import logging
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.text import parse_number

log = logging.getLogger(__name__)


class Flag(NamedTuple):
    """`names` holds the spellings, the usual one first; an operand's has no dash. `value` is its type."""

    names: str
    help: str
    value: type | None = None
    refusal: str | None = None


class Options(dict[str, Any]):
    """The flags that were given, by their usual names, in the order of their last appearance."""

    def __init__(self, words: Sequence[str], program: str = "") -> None:
        self.words, self.program = words, program
        self._history: list[tuple[str, Any]] = []

    def record(self, name: str, value: Any) -> None:
        self.pop(name, None)
        self[name] = value
        self._history.append((name, value))

    def every(self, name: str) -> list[Any]:
        """The values of a flag that may be given many times."""
        return [value for given, value in self._history if given == name]

    def last(self, *names: str) -> str | None:
        return next((name for name in reversed(self) if name in names), None)

    def required(self, name: str, what: str) -> Any:
        if name not in self:
            raise InputError(f"{what} is missing; give it with {name}")
        return self[name]

    def positive(self, name: str, default: float) -> Any:
        if (value := self.get(name, default)) <= 0:
            raise InputError(f"{name} {value:g} cannot be used; give a value above 0")
        return value

    def warn_unused(self, names: str, reason: str) -> None:
        for name in names.split():
            if name in self:
                log.warning("%s has no effect %s", name, reason)


def parse_flags(program: str, flags: Sequence[Flag], arguments: Sequence[str]) -> Options:
    known = {name: flag for flag in flags for name in flag.names.split()}
    operand = next((name for name in known if not name.startswith("-")), None)
    options, words = Options(arguments, program), iter(arguments)
    for word in words:
        if not word.startswith("-") and operand and operand not in options:
            options[operand] = word
            continue
        if not word.startswith("-") or word not in known:
            raise InputError(f"{word!r} is not one of this program's flags; list them with: {program} -h")
        flag = known[word]
        if flag.refusal:
            raise InputError(f"{word}: {flag.refusal}")
        value = True if flag.value is None else _value(word, flag.value, next(words, None))
        options.record(flag.names.split()[0], value)
    return options


def _value(flag: str, kind: type, word: str | None) -> Any:
    if word is None:
        raise InputError(f"{flag} needs a value after it; add one")
    if kind is str:
        return word
    number = parse_number(word)
    if number is None or not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise InputError(f"{flag} needs a {'whole ' * (kind is int)}number, not {word!r}; mend it")
    return kind(number)


def usage(program: str, summary: str, flags: Sequence[Flag]) -> str:
    words: dict[type | None, str] = {None: "", str: " name", int: " n", float: " x"}
    lines = [f"usage: {program} [flags]", f"{summary[0].upper()}{summary[1:]}.", ""]
    for flag in (*flags, Flag("-h", "show this help")):
        name = flag.names.split()[0]
        if not flag.refusal:
            lines.append(f"  {name + words[flag.value] * name.startswith('-'):<12}{flag.help}")
    return "\n".join(lines)
