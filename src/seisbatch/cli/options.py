"""The options that a user has given, as keyword arguments."""

from argparse import Namespace
from typing import Any


def given_options(given: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(given, name) for name in names if getattr(given, name) is not None}
