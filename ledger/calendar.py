"""Working days: Saturday to Thursday less official holidays, unless the operator says otherwise."""

from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from ledger.facts import Facts, value_at
from ledger.series import DAY_IS_OPEN, HOLIDAYS
from ledger.times import FOREVER, ONE_DAY, Instant

THURSDAY, FRIDAY = 3, 4


class Holiday(NamedTuple):
    """A lunar holiday is an estimate until the table has that year's official calendar."""

    name: str
    name_fa: str
    is_estimated: bool


@cache
def holiday_table(year: int) -> Mapping[date, Holiday]:
    """A Gregorian year of the installed table, which may be newer than the log's copy."""
    from holidays.countries.iran import Iran  # It is slow to load, and rarely needed.

    english = Iran(years=year, language="en_US", islamic_show_estimated=False)
    persian = Iran(years=year, language="fa_IR", islamic_show_estimated=False)
    labelled = Iran(years=year, language="en_US", islamic_show_estimated=True)
    # `labelled` renames each estimated holiday. A day is an estimate only if all its holidays are.
    return {
        day: Holiday(
            name, persian[day], set(english.get_list(day)).isdisjoint(labelled.get_list(day))
        )
        for day, name in sorted(english.items())
    }


@cache
def official_holidays(year: int) -> tuple[date, ...]:
    import holidays  # It is slow to load, and a ledger records the years that it trades in.

    return tuple(sorted(holidays.country_holidays("IR", years=year)))


class Calendar:
    """The working days, without any change that was announced after `as_of`."""

    def __init__(self, facts: Facts, as_of: Instant = FOREVER) -> None:
        self._facts = facts
        self._as_of = as_of

    def is_working_day(self, day: date) -> bool:
        is_open = value_at(self._facts, DAY_IS_OPEN, day.isoformat(), self._as_of)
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

    def working_days_between(self, after: date, before: date) -> list[date]:
        days = (after + count * ONE_DAY for count in range(1, (before - after).days))
        return list(filter(self.is_working_day, days))

    def _is_holiday(self, day: date) -> bool:
        recorded = value_at(self._facts, HOLIDAYS, str(day.year))
        if recorded is None:
            return day in official_holidays(day.year)
        return day.isoformat() in recorded
