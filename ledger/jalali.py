"""Tehran's time zone, and days and times written in the Jalali calendar."""

from datetime import date, datetime
from functools import lru_cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from persiantools.jdatetime import JalaliDate


class _Tehran(ZoneInfo):
    def __reduce__(self) -> str:
        return "TEHRAN"  # a zone read from a file could not otherwise be pickled or copied


# Not ZoneInfo("Asia/Tehran"), which prefers the system's rules: old ones still have summer time.
with files("tzdata").joinpath("zoneinfo/Asia/Tehran").open("rb") as _rules:
    TEHRAN = _Tehran.from_file(_rules, key="Asia/Tehran")


@lru_cache(maxsize=16_384)
def format_day(day: date) -> str:
    jalali = JalaliDate(day)
    return f"{jalali.year:04}/{jalali.month:02}/{jalali.day:02}"


def format_datetime(moment: datetime) -> str:
    local = moment.astimezone(TEHRAN)
    return f"{format_day(local.date())} {local:%H:%M:%S}"
