"""Cells that hold a date, a time of day or both, and the time zones that they may be in.

Each is rewritten into the spelling that `ledger.times` reads, which alone knows the calendars.
"""

import re
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from commands.imports.tables.cells.text import Cell, key_of, text_of
from commands.imports.tables.settings import DateOrder
from ledger.errors import InputError
from ledger.text import fold
from ledger.times import ONE_DAY, format_day, parse_day

_LONGEST = 80
MIDNIGHT = "00:00:00"
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2}):(?P<minute>\d{1,2})(?::(?P<second>\d{1,2})(?P<part>[.,]\d+)?)?"
    r"\s*(?:(?P<am>am|ق\.?\s?ظ\.?)|(?P<pm>pm|ب\.?\s?ظ\.?))?"
    r"\s*(?P<offset>Z|[+-]\d\d(?::?\d\d)?$)?",
    re.IGNORECASE,
)
_PLAIN_CLOCK = re.compile(r"([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]")
_PACKED_CLOCK = re.compile(r"(\d{1,2})([0-5]\d)([0-5]\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4})")
_MONTH_BY_NAME = re.compile(r"(\d{1,2})[ -](\D+)[ -](\d{4})")
_SHORT_YEAR = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{1,2})")
_HOUR_AND_MINUTE = re.compile(r"([01]\d|2[0-3])([0-5]\d)")
_WEEKDAY = re.compile(
    r"(?:(?:یک|دو|سه|چهار|پنج)?\s?شنبه|جمعه|\b(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)"
    r"(?:day)?\b)",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"\d{5}(\.\d+)?")
_GREGORIAN_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_JALALI_MONTHS = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
_OFFSET = r"(?P<sign>[+-]) ?(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?"
_FIXED = re.compile(rf"(?:utc|gmt|(?=[+-])) ?(?:{_OFFSET})?", re.IGNORECASE)
_MENTION = re.compile(
    r"(?<![A-Za-z])(?:(?i:utc|gmt)(?: ?[+-] ?[\d:]+)?|(?i:zulu|greenwich)|CES?T|E[SD]T|GST|MSK"
    r"|(?:Africa|America|Asia|Australia|Europe)/\w+|(?i:(?:london|dubai|istanbul|new york) time))"
    r"(?![A-Za-z])|گرینویچ|(?:ساعت|وقت|زمان) جهانی|به وقت (?!تهران|ایران|محلی|رسمی)\w+"
    r"|(?i:time ?zone|منطقه زمانی) ?[:|][ |]*+(?!(?i:tehran|iran|ir[sd]t|local)|تهران|ایران|محلی)"
    r"(?:(?i:utc|gmt) ?)?[\w/+:-]+"
)
_TEHRAN = re.compile(r".*Asia/Tehran|.*\+ ?0?3:?30")
_ENDS_IN_CLOCK = re.compile(r"\d:\d\d ?$")
_HAS_OFFSET = re.compile("[Z+-]")


class DateAndTime(NamedTuple):
    """The date, the time of day or both, as one cell gives them."""

    day: date | None = None
    clock: str | None = None


def read_date_and_time(cell: Cell, order: DateOrder | None = None) -> DateAndTime:
    if isinstance(cell, datetime):
        return DateAndTime(parse_day(cell.date()), cell.time().isoformat())
    if isinstance(cell, date):
        return DateAndTime(parse_day(cell))
    if isinstance(cell, timedelta) and timedelta(0) <= cell < ONE_DAY:
        cell = (datetime.combine(date.min, time.min) + cell).time()
    text = text_of(cell)
    clock = _CLOCK.search(text) if len(text) <= _LONGEST else None
    if clock is None:
        return DateAndTime(_read_day(text, order))
    day_text = (text[: clock.start()] + text[clock.end() :]).strip(" \u00a0T,،_-")
    return DateAndTime(_read_day(day_text, order) if day_text else None, _spell_clock(clock))


def read_clock(cell: Cell, order: DateOrder | None = None) -> DateAndTime:
    """Read a cell of a time column, where 103000 is half past ten and not a date."""
    text = text_of(cell)
    if _PLAIN_CLOCK.fullmatch(text):  # The usual form needs no rewriting.
        return DateAndTime(None, text)
    if packed := _PACKED_CLOCK.fullmatch(text) or _HOUR_AND_MINUTE.fullmatch(text):
        return read_date_and_time(":".join(packed.groups()))
    if len(text) < len("14020105") and ":" not in text:
        raise InputError("cell.not_a_time", text=cell)
    return read_date_and_time(cell, order)


def respelled(text: str) -> str:
    """Rewrite a typed time in the form that `ledger.times` reads. Other text is left alone."""
    day_text, _, last_word = text_of(text).rpartition(" ")
    if day_text and (packed := _PACKED_CLOCK.fullmatch(last_word)):
        text = f"{day_text} {':'.join(packed.groups())}"
    try:
        day, clock = read_date_and_time(text)
    except InputError:
        return text
    return f"{format_day(day)} {clock or ''}".strip() if day else text


def _spell_clock(match: re.Match[str]) -> str:
    hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
    if hour > (12 if match["am"] else 23) or minute > 59 or second > 59:
        raise InputError("cell.no_such_time", text=match[0])
    if match["am"] or match["pm"]:
        hour = hour % 12 + (12 if match["pm"] else 0)
    part = (match["part"] or "").replace(",", ".").rstrip("0").rstrip(".")
    return f"{hour:02}:{minute:02}:{second:02}{part}{(match['offset'] or '').upper()}"


@lru_cache(maxsize=4096)
def _read_day(text: str, order: DateOrder | None) -> date:
    text = _WEEKDAY.sub("", text).strip(" ,،-()") or text
    if match := _SHORT_YEAR.fullmatch(text):
        if order is None:
            raise InputError("cell.short_year", text=text)
        parts = dict(zip(order, map(int, match.group(1, 3, 4)), strict=True))
        return parse_day(f"{_full_year(parts['y'])}/{parts['m']}/{parts['d']}")
    if match := _YEAR_LAST.fullmatch(text):
        order = None if order == "ymd" else order
        first, second, year = int(match[1]), int(match[3]), match[4]
        if order is None and first != second and max(first, second) <= 12:
            raise InputError("cell.date_order", text=text)
        is_month_first = order == "mdy" if order else second > 12
        month, day = (first, second) if is_month_first else (second, first)
        return parse_day(f"{year}/{month}/{day}")
    if (match := _MONTH_BY_NAME.fullmatch(text)) and (named := _month(match[2], int(match[3]))):
        return parse_day(f"{match[3]}/{named}/{match[1]}")
    if _SERIAL.fullmatch(text):
        raise InputError("cell.serial_date", text=text)
    return parse_day(text.removesuffix(".0"))


def _full_year(year: int) -> int:
    """Choose the century that puts a two-digit year within the exchange's lifetime."""
    return year + (1400 if year < 20 else 2000 if year < 70 else 1300)


def _month(name: str, year: int) -> int | None:
    months, key = (_JALALI_MONTHS, name) if year < 1700 else (_GREGORIAN_MONTHS, name[:3])
    numbers = {key_of(month): number for number, month in enumerate(months.split(), start=1)}
    return numbers.get(key_of(key).removesuffix("ماه"))


def zone_named(name: str) -> tzinfo:
    if fixed := _FIXED.fullmatch(fold(name)):
        offset = timedelta(hours=int(fixed["hours"] or 0), minutes=int(fixed["minutes"] or 0))
        return timezone(-offset if fixed["sign"] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError("file.no_such_zone", field="timezone", name=name) from None


def foreign_zone_in(text: str) -> str | None:
    """Find a zone other than Tehran's. "Printed 09:00 UTC" says nothing about the rows."""
    text = fold(text)
    for mention in _MENTION.finditer(text):
        if not _TEHRAN.fullmatch(mention[0]) and not _ENDS_IN_CLOCK.search(text[: mention.start()]):
            return mention[0]
    return None


def is_foreign_offset(text: str) -> bool:
    """Tehran has been +04:30 in summer, too."""
    return re.fullmatch(r"[+-](?!0[34]:30)[01]\d:[03]0", text) is not None


def has_offset(clock: str) -> bool:
    return _HAS_OFFSET.search(clock) is not None


def with_offset(day: date, clock: str, zone: tzinfo) -> str:
    if has_offset(clock):
        return clock
    moment = datetime.combine(day, time.fromisoformat(clock), zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise InputError("cell.clocks_changed", text=clock)
    return clock + moment.isoformat()[-len("+03:30") :]
