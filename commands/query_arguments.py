"""The arguments of queries: the two time axes, and checks on the rest."""

import re
from datetime import date
from typing import Any, TypedDict, cast, get_args

from ledger.errors import DamagedCacheError, InputError
from ledger.money import MAX_AMOUNT
from ledger.series import LOCK
from ledger.store import log
from ledger.store.session import Session
from ledger.text import fold, fold_symbol
from ledger.times import BEGINNING, Instant, now, parse_since, parse_until
from projections.as_of.view import AsOfView, is_projected

Moment = str | date

_WHOLE_NUMBER = r"\d{1,18}|\d{1,3}([,٬ ])\d{3}(?:\1\d{3}){0,4}"


class When(TypedDict, total=False):
    """`at` is the time asked about, by default now. The others leave out what was recorded later.

    A date alone means the end of that day.
    """

    at: Moment | None
    known_at: Moment | None
    known_seq: int | None


def take_time_axes(arguments: dict[str, Any]) -> When:
    """Remove the time axes from a call's keyword arguments, and return them."""
    return cast("When", {axis: arguments.pop(axis, None) for axis in When.__annotations__})


def open_view(
    session: Session,
    at: Moment | None = None,
    known_at: Moment | None = None,
    known_seq: int | None = None,
) -> AsOfView:
    last = log.head(session).sequence
    if not is_projected(session, last):
        raise DamagedCacheError
    known = known_position(session, last, known_at, known_seq)
    return AsOfView(session, now() if at is None else parse_until(at), known)


def known_position(
    session: Session, last: int, known_at: Moment | None, known_seq: int | None
) -> int:
    if known_at is not None and known_seq is not None:
        raise InputError("query.two_known_bounds", field="known_seq")
    if known_at is not None:
        return log.known_at_time(session, parse_until(known_at), last)
    require_number("known_seq", known_seq, 0)
    return last if known_seq is None else log.known_at_position(session, known_seq, last)


def comparison(
    view: AsOfView, since: Moment | None, before_at: Moment | None, before_seq: int | None
) -> tuple[AsOfView, Instant, int]:
    """The view at a period's end, the period's start, and the position to compare it with.

    By default the earlier position is the period's end, or the lock if that came later.
    A period that runs to the present has nothing to compare with, so it is cut to the locked one.
    """
    start = start_of_period(since, view)
    if before_at is not None or before_seq is not None:
        return view, start, _earlier_position(view, before_at, before_seq)
    before = log.known_at_time(view.session, view.at, view.known)
    lock = view.market.facts.latest(LOCK, "")
    if lock is None:
        return view, start, before
    if before == view.known and start <= lock.at:
        return AsOfView(view.session, lock.at, view.known), start, lock.sequence
    return view, start, max(before, lock.sequence)


def _earlier_position(view: AsOfView, before_at: Moment | None, before_seq: int | None) -> int:
    last = log.head(view.session).sequence
    before = known_position(view.session, last, before_at, before_seq)
    if before > view.known:
        raise InputError("query.known_bounds_swapped", before=before, known=view.known)
    return before


def ending_when_known(view: AsOfView, when: When) -> AsOfView:
    """End a report at its known time. Otherwise it would end now, and differ on every run."""
    is_known_in_the_past = when.get("known_at") is not None or when.get("known_seq") is not None
    last = log.record_at(view.session, view.known)
    if when.get("at") is None and is_known_in_the_past and last:
        return AsOfView(view.session, last.recorded_at, view.known)
    return view


def start_of_period(since: Moment | None, view: AsOfView) -> Instant:
    """A date alone means the start of that day."""
    start = BEGINNING if since is None else parse_since(since)
    if start > view.at:
        raise InputError("query.period_backwards", field="since")
    return start


def optional_symbol(symbol: str | None) -> str | None:
    return None if symbol is None else checked_symbol(symbol)


def checked_symbol(symbol: str) -> str:
    folded = fold_symbol(symbol)
    if not folded.isprintable():
        raise InputError("value.control_characters", field="symbol", text=symbol)
    return folded


def whole_number(value: str | int) -> int:
    """Digits of any script, with or without thousands marks."""
    text = fold(str(value))
    if not re.fullmatch(_WHOLE_NUMBER, text, re.ASCII):
        raise InputError("value.not_a_whole_number", text=value)
    return int("".join(filter(str.isdigit, text)))


def require_number(name: str, value: int | None, least: int) -> None:
    if value is not None and (type(value) is not int or not least <= value <= MAX_AMOUNT):
        raise InputError("query.bad_number", field=name, least=least, given=value)


def require_page(offset: int, limit: int | None) -> None:
    require_number("offset", offset, 0)
    require_number("limit", limit, 0)


def require_choice(name: str, value: str | None, literal: Any) -> None:
    if value is not None and value not in get_args(literal):
        raise InputError("query.bad_choice", field=name, choices=get_args(literal), given=value)
