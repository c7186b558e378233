"""The programs of CPS that convert and filter traces."""

PROGRAMS = {
    "f96tosac": "convert file96 to SAC files",
}
