"""The ways in which people save a text file. Each turns a clean text into bytes that mean the same."""

import re

_DECIMAL = re.compile(r"(?<![A-Za-z\d])(\d+)\.(?=\d)")
_ISO_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d+)?)")


def _is_csv(text):
    return " " not in text and "," in text


def _tabs(text):
    return text.replace(",", "\t") if _is_csv(text) else re.sub(r"(?<=\S) +(?=\S)", "\t", text)


def _decimal_commas(text):
    return _DECIMAL.sub(r"\1,", text)


def _semicolons(text):
    """In the lines that hold a decimal number."""
    if _is_csv(text):
        return _decimal_commas(text.replace(",", ";"))
    rows = (re.sub(", *| +", ";", row.strip()) if _DECIMAL.search(row) else row for row in text.split("\n"))
    return _decimal_commas("\n".join(rows))


def _dates(form):
    def spelt(match):
        year, month, day, hour, minute, second = match.groups()
        name = "JanFebMarAprMayJunJulAugSepOctNovDec"[3 * int(month) - 3 :][:3]
        parts = {"Y": year, "M": month, "D": day, "h": int(hour), "m": minute, "s": second, "name": name}
        return form.format(**parts, h12=(int(hour) - 1) % 12 + 1, half="AP"[int(hour) >= 12] + "M")

    return lambda text: _ISO_TIME.sub(spelt, text).encode()


def _joined(text):
    """As from cat, of files that each begin with a mark."""
    rows = text.splitlines(keepends=True)
    return b"".join(
        "".join(part).encode("utf-8-sig") for part in (rows[: len(rows) // 2], rows[len(rows) // 2 :])
    )


HARMLESS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "BOMs of joined files": _joined,
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).encode(),
    "Latin-1 in comments": lambda text: re.sub(r"(?m)^((?:[#*]|' )(?! *\d).*)", r"\1 révisé", text).encode(
        "latin-1"
    ),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "typeset minus": lambda text: re.sub(r"(?<![\w-])-(?=\d)", "\u2212", text).encode(),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "trailing blanks": lambda text: text.replace("\n", "  \n").encode(),
    "blank lines around": lambda text: f"\n{text}\n \n".encode(),
}
"""No reader may refuse these."""

DOUBTFUL = {
    "Latin-1 comment": lambda text: f"# modèle révisé\n{text}".encode("latin-1"),
    "title rows": lambda text: f"Survey of the northern basin\nExported 2024-01-05 10:30\n\n{text}".encode(),
    "double spaced": lambda text: text.replace("\n", "\n\n").encode(),
    "tabs": lambda text: _tabs(text).encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "D exponents": lambda text: re.sub(r"(?<=\d)[Ee](?=[-+]\d)", "D", text).encode(),
    "semicolons": lambda text: _semicolons(text).encode(),
    "decimal commas": lambda text: _decimal_commas(_tabs(text) if _is_csv(text) else text).encode(),
    "dates with slashes": _dates("{Y}/{M}/{D} {h}:{m}:{s}"),
    "dates with points": _dates("{D}.{M}.{Y} {h}:{m}:{s}"),
    "dates with names": _dates("{D}-{name}-{Y} {h}:{m}:{s}"),
    "American dates": _dates("{M}/{D}/{Y} {h12}:{m}:{s} {half}"),
}
"""Some formats cannot hold these, and must then say so."""

HABITS = HARMLESS | DOUBTFUL
