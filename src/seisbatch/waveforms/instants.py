"""Times as the calendar has them, and as seconds after 1970."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple


def date_of(time: float) -> datetime:
    """To the millisecond, from seconds after 1970."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(time, 3))


class Instant(NamedTuple):
    """A calendar time. Synthetics have no date, and their `second` counts from the origin time."""

    year: int = 0
    month: int = 0
    day: int = 0
    hour: int = 0
    minute: int = 0
    second: float = 0.0

    @classmethod
    def of(cls, time: datetime) -> "Instant":
        return cls(*time.timetuple()[:5], time.second + time.microsecond / 1e6)

    def timestamp(self) -> float:
        """Seconds after 1970, where an undated time starts."""
        midnight = datetime(self.year, self.month, self.day, tzinfo=UTC).timestamp() if self.year else 0.0
        return midnight + 3600 * self.hour + 60 * self.minute + self.second
