"""Holidays and days set by the operator, compared with the installed holiday table."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from ledger.calendar import FRIDAY, holiday_table
from ledger.errors import InputError
from ledger.series import DAY_IS_OPEN, HOLIDAYS
from ledger.times import LAST_DAY, ONE_DAY, day_of
from projections.as_of.view import AsOfView

_DEFAULT_LENGTH = 365 * ONE_DAY

Source = Literal["operator", "log", "table"]
Remedy = Literal["open", "closed"]


@dataclass(frozen=True)
class CalendarDay:
    """`source` is what decides the day: `set_calendar`, the log's holidays, or the installed table.

    `differs` is whether the table alone would decide it otherwise. Unless the operator has set the
    day, `remedy` then names the list of `set_calendar` that would follow the table.
    """

    day: date
    is_open: bool
    source: Source
    estimated: bool
    differs: bool
    remedy: Remedy | None
    name: str | None
    name_fa: str | None


def calendar_days(view: AsOfView, since: date | None, until: date | None) -> list[CalendarDay]:
    """By default the coming year, after any earlier day that still needs a remedy."""
    today = day_of(view.at)
    first = since or today
    last = until or min(max(first, today) + _DEFAULT_LENGTH, LAST_DAY)
    if first > last:
        raise InputError("calendar.period_backwards", field="since")
    years = set(range(first.year, last.year + 1))
    if since is None:
        years.update(map(int, view.market.facts.keys(HOLIDAYS)))
    days = (_described(view, day) for day in sorted(_notable_days(view, years)))
    return [
        each
        for each in days
        if each.day <= last and (each.day >= first or (since is None and each.remedy))
    ]


def remedies(days: list[CalendarDay]) -> dict[str, list[date]]:
    """The fields of the one `set_calendar` that brings these days in line with the table."""
    fields: dict[str, list[date]] = {}
    for each in days:
        if each.remedy:
            fields.setdefault(each.remedy, []).append(each.day)
    return fields


def _notable_days(view: AsOfView, years: set[int]) -> set[date]:
    facts = view.market.facts
    recorded = list(facts.keys(DAY_IS_OPEN))
    for year in years:
        if adopted := facts.latest(HOLIDAYS, str(year)):
            recorded += adopted.value
    days = {day for day in map(date.fromisoformat, recorded) if day.year in years}
    return days.union(*map(holiday_table, years))


def _described(view: AsOfView, day: date) -> CalendarDay:
    source, holiday = _source(view, day), holiday_table(day.year).get(day)
    is_open = view.market.calendar.is_working_day(day)
    differs = is_open != (holiday is None and day.weekday() != FRIDAY)
    by_operator = source == "operator"
    to_follow_table: Remedy = "closed" if is_open else "open"
    return CalendarDay(
        day=day,
        is_open=is_open,
        source=source,
        estimated=holiday is not None and holiday.is_estimated and not by_operator,
        differs=differs,
        remedy=to_follow_table if differs and not by_operator else None,
        name=holiday.name if holiday else None,
        name_fa=holiday.name_fa if holiday else None,
    )


def _source(view: AsOfView, day: date) -> Source:
    facts = view.market.facts
    if facts.latest(DAY_IS_OPEN, day.isoformat()):
        return "operator"
    return "log" if facts.latest(HOLIDAYS, str(day.year)) else "table"
