"""Time zones, as named by a user or mentioned in a file."""

import re
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ledger.errors import InputError
from ledger.text import fold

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
    return clock + moment.strftime("%z")[:3] + ":" + moment.strftime("%z")[3:5]
