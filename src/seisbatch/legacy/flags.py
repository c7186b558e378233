"""Command lines in the old programs' style: one dash, any order, and the last of a kind wins."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.text import parse_number

log = logging.getLogger(__name__)


class Flag(NamedTuple):
    """`names` holds the spellings, the usual one first; an operand's has no dash.

    `value` is the type of the `arity` words that follow. A flag without `help` is listed by name alone.
    """

    names: str
    help: str
    value: type | None = None
    refusal: str | None = None
    arity: int = 1
    for_text: str | None = None  # the flag that is meant if the value is not a number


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

    def in_order(self) -> list[str]:
        """The flags as they were given, repeats included."""
        return [name for name, _ in self._history]

    def last(self, *names: str) -> str | None:
        return next((name for name in reversed(self) if name in names), None)

    def required(self, name: str, what: str) -> Any:
        if name not in self:
            cure = f"give it with {name}" if name.startswith("-") else f"see: {self.program} -h"
            raise InputError(f"{what} is missing; {cure}")
        return self[name]

    def positive(self, name: str, default: float) -> Any:
        if (value := self.get(name, default)) <= 0:
            raise InputError(f"{name} {value:g} cannot be used; give a value above 0")
        return value

    def within(self, name: str, default: float, least: float, most: float = math.inf) -> Any:
        if not least <= (value := self.get(name, default)) <= most:
            allowed = f"{least:g} to {most:g}" if most < math.inf else f"{least:g} or more"
            raise InputError(f"{name} {value:g} cannot be used; give {allowed}")
        return value

    def warn_unused(self, names: str, reason: str) -> None:
        for name in names.split():
            if name in self:
                log.warning("%s has no effect %s", name, reason)


def parse_flags(program: str, flags: Sequence[Flag], arguments: Sequence[str]) -> Options:
    known = {name: flag for flag in flags for name in flag.names.split()}
    operands = [name for name in known if not name.startswith("-")]
    options, words = Options(arguments, program), iter(arguments)
    for word in words:
        if not word.startswith("-") and operands:
            operand = next((name for name in operands if name not in options), None)
            if operand is None:
                raise InputError(f"{word!r} is one name too many; give only: {' '.join(operands)}")
            options[operand] = word
            continue
        if not word.startswith("-") or word not in known:
            raise InputError(f"{word!r} is not one of this program's flags; list them with: {program} -h")
        flag = known[word]
        if flag.refusal:
            raise InputError(f"{word}: {flag.refusal}")
        name = flag.names.split()[0]
        if flag.value is None:
            options.record(name, True)
        elif flag.arity > 1:
            if len(given := list(islice(words, flag.arity))) < flag.arity:
                raise InputError(f"{word} needs {flag.arity} values after it, not {len(given)}; add the rest")
            options.record(name, tuple(_value(word, flag.value, each) for each in given))
        elif (value := next(words, None)) and flag.for_text and parse_number(value) is None:
            if flag.for_text in options:
                _value(word, flag.value, value)  # With that one given, this is a mistyped number.
            options.record(flag.for_text, value)
        else:
            options.record(name, _value(word, flag.value, value))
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


@contextmanager
def blamed_on(**sources: str) -> Iterator[None]:
    """Let a function's complaints name the flag or the file that each argument came from."""
    try:
        yield
    except FieldError as error:
        raise InputError(f"{sources.get(error.field, error.field)}: {error.problem}") from None


def usage(program: str, summary: str, flags: Sequence[Flag]) -> str:
    words: dict[type | None, str] = {None: "", str: " name", int: " n", float: " x"}
    offered = {
        flag.names.split()[0]: flag for flag in (*flags, Flag("-h", "show this help")) if not flag.refusal
    }
    operands = "".join(f" {name}" for name in offered if not name.startswith("-"))
    lines = [f"usage: {program} [flags]{operands}", f"{summary[0].upper()}{summary[1:]}.", ""]
    helps = {
        name + words[flag.value] * flag.arity * name.startswith("-"): flag.help
        for name, flag in offered.items()
        if flag.help
    }
    width = max(11, *map(len, helps))
    lines += (f"  {label:<{width}} {text}" for label, text in helps.items())
    if bare := [name for name, flag in offered.items() if not flag.help]:
        from textwrap import wrap

        lines += "", *wrap(" ".join(bare), 100, initial_indent="  ", subsequent_indent="  ")
    return "\n".join(lines)
