"""Job keys: the default from the schema, and the meaning from the docstring under the key.

Where the code has no value to show, the docstring may end with "Default: " and what happens instead.
"""

import ast
import inspect
import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args, get_origin

from manual import UndocumentedError, table
from seisbatch.earth.layered import LayeredModel
from seisbatch.jobs.tomlfile import Table


class Key(NamedTuple):
    schema: type[Table]
    name: str
    default: str
    meaning: str
    prefix: str = ""


def keys_of(
    schema: type[Table],
    *,
    prefix: str = "",
    required: Collection[str] = (),
    fallback: Callable[..., Any] | None = None,
) -> list[Key]:
    """A key that is left as None has the default of that argument of `fallback`."""
    docstrings, keys = _docstrings(schema), []
    arguments = inspect.signature(fallback).parameters if fallback else {}
    for name, field in schema.model_fields.items():
        where = f"{schema.__module__}.{schema.__name__}.{name}"
        if not docstrings.get(name):
            raise UndocumentedError(f"{where} has no meaning; put a docstring under it")
        meaning, _, described = (part.rstrip(". ") for part in docstrings[name].partition("Default: "))
        if field.is_required() or name in required:
            default = "required"
        else:
            value = field.get_default(call_default_factory=True)
            default = _shown(arguments[name].default if value is None and name in arguments else value)
        if default and described:
            raise UndocumentedError(f"{where} has the default {default}; take that out of its docstring")
        for choice in _choices(field.annotation):
            if f'"{choice}"' not in (default + meaning).lower():
                raise UndocumentedError(f'{where} may be "{choice}"; say so in its docstring')
        keys.append(Key(schema, name, default or described, meaning, prefix))
    return sorted(keys, key=_place)


def _place(key: Key) -> tuple[bool, ...]:
    """The kind, what is required, the method, and then the rest as the schema has them."""
    optional, inherited = key.default != "required", key.name not in key.schema.__annotations__
    return key.name != "kind", optional, key.name != "method", inherited and not optional


def with_table(keys: list[Key], name: str, schema: type[Table], **options: Any) -> list[Key]:
    """With the keys of the table `name` after it."""
    end = [key.name for key in keys].index(name) + 1
    return [*keys[:end], *keys_of(schema, prefix=f"{name}.", **options), *keys[end:]]


def key_table(keys: list[Key], flags: Mapping[str, str] | None = None) -> str:
    rows = [[f"`{key.prefix}{key.name}`", key.default, key.meaning] for key in keys]
    if flags is None:
        return table(["Key", "Default", "Meaning"], rows)
    for key, row in zip(keys, rows, strict=True):
        row.insert(1, flags.get(key.name, ""))
    return table(["Key", "Flag", "Default", "Meaning"], rows)


def _docstrings(schema: type[Table]) -> dict[str, str]:
    """Python drops those of attributes, so they are read from the source."""
    found = {}
    for owner in reversed(schema.__mro__[: schema.__mro__.index(Table)]):
        (definition,) = ast.parse(inspect.cleandoc("\n" + inspect.getsource(owner))).body
        for statement, following in pairwise([*definition.body, None]):
            if isinstance(statement, ast.AnnAssign):
                text = ast.literal_eval(following.value) if isinstance(following, ast.Expr) else ""
                found[statement.target.id] = " ".join(text.split())
    return found


def _choices(annotation: Any) -> Iterator[str]:
    for argument in get_args(annotation):
        yield from [argument] if get_origin(annotation) is Literal else _choices(argument)


def _shown(value: Any) -> str:
    """As a job would have it; nothing if it is empty."""
    if isinstance(value, LayeredModel):
        return f"Vp {value.vp.item():g}, Vs {value.vs.item():g}, density {value.density.item():g}"
    if value is inspect.Parameter.empty or repr(value) in ("None", "''", "()", "[]", "{}", "<factory>"):
        return ""
    return f"`{_toml(value)}`"


def _toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return re.sub(r"e-0", "e-", repr(value).removesuffix(".0"))
    return json.dumps(value)
