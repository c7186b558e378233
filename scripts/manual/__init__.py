"""The manual's tables of job keys and of HDF5 layouts, made from the code."""


class UndocumentedError(Exception):
    """The code and what is said of it disagree."""


def table(titles: list[str], rows: list[list[str]]) -> str:
    """In Markdown."""
    lines = ("|".join(["", *(f" {cell} " if cell else " " for cell in row), ""]) for row in (titles, *rows))
    return "\n".join([next(lines), "|---" * len(titles) + "|", *lines])


def quoted(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
