"""Instants and Jalali days in Tehran.

An instant is a count of microseconds since 1970 UTC, so it compares and stores exactly. A day is
a plain `date`; it is Jalali only when read or written.
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache

from persiantools.jdatetime import JalaliDate

from ledger.errors import InputError
from ledger.jalali import TEHRAN as TEHRAN
from ledger.jalali import format_datetime
from ledger.jalali import format_day as format_day
from ledger.text import fold

Instant = int

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
ONE_DAY = timedelta(days=1)
BEGINNING: Instant = 0
FOREVER: Instant = 2**62
LAST_DAY = date(2099, 12, 31)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_FIRST_GREGORIAN_YEAR = 1700
_YEARS = range(1980, LAST_DAY.year + 1)  # The official holiday table covers these.
_DAY = re.compile(r"(\d{4})(?:([/.-])(\d{1,2})\2(\d{1,2})|(\d\d)(\d\d))", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,2}):(\d{1,2})(?::(\d{1,2})(?:[.,](\d{1,6})\d{0,3})?)?"
    r"\s*(?:(Z)|([+-])(\d\d)(?::?([0-5]\d))?)?",
    re.ASCII,
)
_DAY_CLOCK_SEPARATOR = re.compile(r"\s+|T")


def now() -> Instant:
    return instant_of(datetime.now(UTC))


def instant_of(moment: datetime) -> Instant:
    """Read a datetime, as Tehran's wall clock if it has no zone."""
    _require_known_year(moment)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=TEHRAN)
        if moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset():
            raise InputError("value.ambiguous_time", day=moment.date(), clock=f"{moment:%H:%M}")
    return (moment - _EPOCH) // _MICROSECOND


def datetime_of(instant: Instant) -> datetime:
    return (_EPOCH + instant * _MICROSECOND).astimezone(TEHRAN)


def day_of(instant: Instant) -> date:
    return datetime.fromtimestamp(instant // SECOND, TEHRAN).date()


@lru_cache(maxsize=16_384)
def instant_on(day: date, clock: time) -> Instant:
    return (datetime.combine(day, clock, TEHRAN) - _EPOCH) // _MICROSECOND


def start_of(day: date) -> Instant:
    return instant_on(day, time.min)


def end_of(day: date) -> Instant:
    return start_of(day + ONE_DAY) - 1


def parse_day(value: str | date) -> date:
    """Read 1402/01/20, 1402-1-20, 14020120 or a Gregorian date in the same forms."""
    day = value if isinstance(value, date) else _read_day(fold(value))
    if isinstance(day, datetime):
        return day_of(instant_of(day))
    _require_known_year(day)
    return day


def parse_time(value: str | date) -> Instant | date:
    """Read a time. A date alone comes back as a day, for the caller to give it a meaning."""
    if not isinstance(value, str):
        return instant_of(value) if isinstance(value, datetime) else parse_day(value)
    day_text, _, clock_text = value.partition(" ")
    midnight, elapsed = _plain_midnight(day_text), _plain_clock(clock_text)
    if midnight is not None and elapsed is not None:
        return midnight + elapsed
    day_text, *rest = _DAY_CLOCK_SEPARATOR.split(fold(value), maxsplit=1)
    day = parse_day(day_text)
    return instant_of(datetime.combine(day, _read_clock(rest[0]))) if rest else day


def parse_until(value: str | date) -> Instant:
    """Read a time; a date alone means the end of that day."""
    parsed = parse_time(value)
    return end_of(parsed) if isinstance(parsed, date) else parsed


def parse_since(value: str | date) -> Instant:
    """Read a time; a date alone means the start of that day."""
    parsed = parse_time(value)
    return start_of(parsed) if isinstance(parsed, date) else parsed


def format_time(when: Instant | datetime) -> str:
    return format_datetime(when if isinstance(when, datetime) else datetime_of(when))


def _require_known_year(day: date) -> None:
    if day.year not in _YEARS:
        raise InputError("value.year_out_of_range", day=f"{day:%Y-%m-%d}")


def _read_day(text: str) -> date:
    match = _DAY.fullmatch(text)
    if match is None:
        raise InputError("value.not_a_date", text=text)
    year, month, day = int(match[1]), int(match[3] or match[5]), int(match[4] or match[6])
    is_jalali = year < _FIRST_GREGORIAN_YEAR
    try:
        parsed: date = (
            JalaliDate(year, month, day).to_gregorian() if is_jalali else date(year, month, day)
        )
    except ValueError:
        if is_jalali:
            raise InputError("value.no_such_jalali_day", text=text) from None
        raise InputError("value.no_such_gregorian_day", text=text) from None
    return parsed


def _read_clock(text: str) -> time:
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise InputError("value.not_a_clock_time", text=text)
    hour, minute, second, fraction, utc, sign, offset_hours, offset_minutes = match.groups("")
    try:
        zone: tzinfo | None = UTC if utc else None
        if sign:
            offset = timedelta(hours=int(offset_hours), minutes=int(offset_minutes or 0))
            zone = timezone(-offset if sign == "-" else offset)
        return time(int(hour), int(minute), int(second or 0), int(fraction.ljust(6, "0")), zone)
    except ValueError:
        raise InputError("value.not_a_clock_time", text=text) from None


# A file repeats its days and its times of day, so each is parsed only once.
@lru_cache(maxsize=4096)
def _plain_midnight(text: str) -> Instant | None:
    """The start of a day, if the text is one and the clocks did not change on it."""
    try:
        day = parse_day(text)
    except InputError:
        return None
    return start_of(day) if end_of(day) + 1 - start_of(day) == 24 * HOUR else None


@lru_cache(maxsize=86_400)
def _plain_clock(text: str) -> int | None:
    """The time since midnight, if the text is a time of day without an offset."""
    try:
        clock = _read_clock(text)
    except InputError:
        return None
    if clock.tzinfo is not None:
        return None
    return clock.hour * HOUR + clock.minute * MINUTE + clock.second * SECOND + clock.microsecond
