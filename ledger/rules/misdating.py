"""When a file repeats an earlier import under another date.

Trade numbers restart each day, and customers repeat their orders and standing deposits. So rows
that agree prove nothing, unless they agree in details that no routine would repeat.
"""

from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import TypeVar

from ledger.rules.duplicates import DAYS_IN_TRANSIT, MovementDetails
from ledger.times import MINUTE, Instant, datetime_of, day_of, instant_on

T = TypeVar("T")

_SAMPLE_SIZE = 7
_POINTS_BEYOND_CHANCE = 5
_ROUND_TIME = 5 * MINUTE


def samples_of(rows: Sequence[T]) -> list[Sequence[T]]:
    """The first rows, the last rows and an even spread, as an import may hold only a part."""
    step = max(1, len(rows) // _SAMPLE_SIZE)
    return [rows[:_SAMPLE_SIZE], rows[-_SAMPLE_SIZE:], rows[::step][:_SAMPLE_SIZE]]


def near_times(at: Instant) -> list[Instant]:
    """The same time of day, on each of the other near days."""
    moment, shifts = datetime_of(at), range(-DAYS_IN_TRANSIT, DAYS_IN_TRANSIT + 1)
    return [instant_on(moment.date() + timedelta(it), moment.time()) for it in shifts if it]


def days_apart(row: MovementDetails, fact: MovementDetails) -> int:
    """The days between a row and a fact that differs only in its date, or else zero."""
    # Market trades are recorded without their numbers, and a copy may have lost that column.
    references_differ = row.reference and fact.reference and row.reference != fact.reference
    if row.match_key != fact.match_key or references_differ:
        return 0
    both_untimed = row.is_untimed and fact.is_untimed
    if not both_untimed and datetime_of(row.at).time() != datetime_of(fact.at).time():
        return 0
    return (day_of(row.at) - day_of(fact.at)).days


def is_misdated(facts: Collection[MovementDetails], *, compared: int, is_same_file: bool) -> bool:
    """`facts` are those of one import that the `compared` rows repeat, equally many days apart."""
    if is_same_file:
        return bool(facts)
    return 2 * len(facts) > compared and _points(facts) >= _POINTS_BEYOND_CHANCE


def _points(facts: Collection[MovementDetails]) -> int:
    """Each time, price and trade number counts once. Standing deposits repeat all but odd times."""
    trades = [it for it in facts if it.symbol]
    prices = {it.rials for it in trades}
    numbers = {it.reference for it in trades if it.reference}
    trade_times = {it.at for it in trades if not it.is_untimed}
    # A bank pays its standing orders in one run, so cash counts once in a minute.
    cash_times = {it.at // MINUTE: it.at for it in facts if not (it.symbol or it.is_untimed)}
    time_points = sum(max(1, _rarity(it)) for it in trade_times)
    return len(prices) + len(numbers) + time_points + sum(map(_rarity, cash_times.values()))


def _rarity(at: Instant) -> int:
    """A time with seconds is the least likely to recur, and a round time the most likely."""
    if at % MINUTE:
        return 3
    return 2 if at % _ROUND_TIME else 0
