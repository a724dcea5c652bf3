"""Running totals that the totals noted before make doubtful."""

from ..history import DAY_S, Total
from .terms import Query, Reading, Setting

# Our choice, not from a source. Gallons taken for litres are 3.8 times too many; every other slip
# is larger.
_RATE_RATIO = 3.5
# Our choice, not from a source. A total that was rounded once and not the other time may fall by
# this share.
_ROUNDING = 0.02


class TotalCheck:
    """Takes the readings of one position in time order, over all its lives.

    A total may count from a replacement or never reset, so it may fall only at one of `resets_s`.
    `most_per_s` is the design flow around the clock, or zero if there is none.
    """

    def __init__(
        self, total: Total, setting: Setting, resets_s: list[float], most_per_s: float
    ) -> None:
        self._total = total
        self._setting = setting
        self._resets_s = resets_s
        self._most_per_s = most_per_s
        self._seen_per_s = 0.0
        self._last: tuple[float, float] | None = None

    def take(self, reading: Reading) -> Query | None:
        ts_s, amount = reading.ts_s, reading.entry.total(self._total)
        if amount is None:
            return None
        if not reading.is_confirmed("total") and (text := self._doubt(ts_s, amount)):
            return Query("total", text, reading.entry.without_totals())
        since_s, before = self._last or (self._setting.in_service_s or ts_s, 0.0)
        if ts_s > since_s:
            self._seen_per_s = max(self._seen_per_s, (amount - before) / (ts_s - since_s))
        self._last = ts_s, amount
        return None

    def _doubt(self, ts_s: float, amount: float) -> str | None:
        if self._last is None:
            return None
        last_s, before = self._last
        day, in_hours = self._setting.written(last_s), self._total == "running_h"
        if amount < before * (1 - _ROUNDING):
            if any(last_s <= reset_s <= ts_s for reset_s in self._resets_s):
                return None
            return (
                f"comes with a total {'of running hours' if in_hours else 'throughput'} below that "
                f"of {day}. Is the total right, or was a replacement not recorded?"
            )
        if in_hours:
            # A bare date leaves the hour open at both ends.
            clock_h = (ts_s - last_s + DAY_S) / 3600 * (1 + _ROUNDING)
            if amount - before <= clock_h:
                return None
            return (
                f"comes with {amount - before:,.0f} running hours since {day}, more than have "
                "passed. Check the total and the date."
            )
        usual_per_s = self._seen_per_s or self._most_per_s
        too_fast = amount - before > _RATE_RATIO * usual_per_s * (ts_s - last_s)
        if usual_per_s and too_fast and amount > 2 * before:
            return (
                f"comes with a total throughput {amount / max(before, 1.0):,.1f} times that of "
                f"{day}, far more than is usual for the time. Check the total and its unit."
            )
        return None
