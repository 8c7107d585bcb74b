"""Working days: Saturday to Thursday less official holidays, unless the operator says otherwise."""

from datetime import date
from functools import cache

from ledger.facts import Facts, value_at
from ledger.series import DAY_IS_OPEN, HOLIDAYS
from ledger.times import ONE_DAY

THURSDAY, FRIDAY = 3, 4


@cache
def official_holidays(year: int) -> tuple[date, ...]:
    import holidays  # slow to load, and rarely needed: a ledger records the years it trades in

    return tuple(sorted(holidays.country_holidays("IR", years=year)))


class Calendar:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts

    def is_working_day(self, day: date) -> bool:
        is_open = value_at(self._facts, DAY_IS_OPEN, day.isoformat())
        if is_open is not None:
            return is_open
        return day.weekday() != FRIDAY and not self._is_holiday(day)

    def add_working_days(self, day: date, count: int) -> date:
        """The `count`th working day after `day`, or before it if `count` is negative."""
        step = ONE_DAY if count > 0 else -ONE_DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_working_day(day):
                day += step
        return day

    def _is_holiday(self, day: date) -> bool:
        recorded = value_at(self._facts, HOLIDAYS, str(day.year))
        if recorded is None:
            return day in official_holidays(day.year)
        return day.isoformat() in recorded
