"""MT5's instruments, and its seven types of data with their defaults."""

from typing import NamedTuple

from seisbatch.formats.text import Line

WWSSN_15_100, WWSSN_30_100, WWSSN_SHORT, DIGITAL_LONG, DIGITAL_SHORT, BROADBAND = 1, 2, 3, 4, 5, 7
OTHER_PAPER = 9
"""In a .DIG file: digitised from paper, and of an instrument that is not built in."""

MICRON = 1e-6


class DataType(NamedTuple):
    """Times are in s. The last three are what mt5int keeps of a record, and how it samples paper."""

    label: str
    plot_gain: float
    computed_s: float
    plotted_s: float
    dt_s: float
    tstar_s: float
    reference_magnification: float
    window_s: float
    kept_s: float
    lead_s: float
    paper_dt_s: float

    @property
    def is_short_period(self) -> bool:
        return self.label.endswith("SP")


DATA_TYPES = (
    DataType("WWLP", 1, 50, 60, 0.5, 1.0, 3000, 30, 60, 10, 0.5),
    DataType("WWLS", 1, 60, 60, 0.5, 4.0, 3000, 30, 80, 15, 1.0),
    DataType("WWSP", 1, 15, 12, 0.1, 0.7, 25000, 10, 15, 3, 0.1),
    DataType("GDLP", 1, 60, 60, 1.0, 1.0, 6000, 40, 100, 15, 1.0),
    DataType("GDLS", 1, 70, 60, 1.0, 4.0, 6000, 50, 120, 20, 1.0),
    DataType("GDSP", 1, 15, 12, 0.1, 0.7, 25000, 10, 15, 3, 0.05),
    DataType("GDBP", 1, 50, 60, 0.1, 1.0, 3000, 30, 60, 10, 0.2),
)
LABELS = tuple(each.label for each in DATA_TYPES)

_OF_P = {
    WWSSN_15_100: "WWLP",
    WWSSN_30_100: "WWLP",
    WWSSN_SHORT: "WWSP",
    DIGITAL_LONG: "GDLP",
    DIGITAL_SHORT: "GDSP",
    BROADBAND: "GDBP",
}


def is_digital(instrument: int) -> bool:
    return instrument in (DIGITAL_LONG, DIGITAL_SHORT, BROADBAND)


def type_number(phase: str, instrument: int) -> int:
    """The place in `DATA_TYPES`. SH has only the long-period ones."""
    return LABELS.index(_OF_P[instrument] if phase == "P" else "GDLS" if is_digital(instrument) else "WWLS")


def require_instrument(line: Line, instrument: int, *others: int) -> None:
    if instrument not in (*_OF_P, *others):
        raise line.error(
            f"the instrument type is {instrument}; give 1, 2 or 3 for the WWSSN's 15-100, 30-100 or short "
            "period, or 4, 5 or 7 for a digital long period, short period or broad band"
        )
