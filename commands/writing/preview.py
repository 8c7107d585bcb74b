"""What a batch would do, worked out inside its transaction before that is rolled back."""

from dataclasses import replace
from typing import Any

from sqlalchemy import func, select

from commands.writing.lines_and_results import AccountChange, Applied, Preview
from commands.writing.unit_of_work import UnitOfWork
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number
from ledger.streams import MARKET_STREAM, TAPE_STREAM, account_of, is_account_stream
from ledger.times import Instant, datetime_of
from projections.accounts.states import AccountState, states_of
from projections.as_of.customers import customers, customers_among
from projections.as_of.view import AsOfView
from projections.audit.cancellation_notes import cancellation_notes
from projections.compliance.findings import flagged


def preview_of(work: UnitOfWork, applied: Applied, last: int) -> Preview:
    """`last` is the log's position before the batch."""
    touched = work.session.rows(_streams_after, after=last)
    if not touched:
        return Preview(applied.applied, applied.duplicates, last, [], [])
    at = max(work.now, *(latest for _, _, latest in touched))
    after = AsOfView(work.session, at, work.sequence)
    # A price or a margin can change the status of an account that the batch never names.
    streams = {stream for stream, _, _ in touched}
    named = list(map(account_of, filter(is_account_stream, streams)))
    codes = None if streams & {MARKET_STREAM, TAPE_STREAM} else named
    since = min(earliest for _, earliest, _ in touched)
    findings = flagged(after, None, None, since, 0, None, recorded_after=last)
    changes = _changes(work, last, at, codes)
    if since <= work.last_close_at:  # The next close offsets a change to an earlier one.
        past = _changes(work, last, since, codes).items()
        changes = {code: replace(it, at=datetime_of(since)) for code, it in past} | changes
    return Preview(
        applied.applied,
        applied.duplicates,
        last,
        findings=[each for each in findings if not each.is_cancelled],
        accounts=[changes[code] for code in sorted(changes)],
        notes=tuple(cancellation_notes(after, last)),
    )


def _changes(
    work: UnitOfWork, last: int, at: Instant, codes: list[str] | None
) -> dict[str, AccountChange]:
    was, would_be = (
        _states(AsOfView(work.session, at, known), codes) for known in (last, work.sequence)
    )
    changes = (_change(code, was.get(code), would_be.get(code)) for code in was | would_be)
    return {change.account: change for change in changes if change}


def _states(view: AsOfView, codes: list[str] | None) -> dict[str, AccountState]:
    found = customers(view) if codes is None else customers_among(view, codes)
    return {it.account: it for it in states_of(view, found)}


def _change(code: str, was: AccountState | None, now: AccountState | None) -> AccountChange | None:
    fields = ("cash", "status", "account_status")
    pairs = [(getattr(was, field, None), getattr(now, field, None)) for field in fields]
    if all(before == after for before, after in pairs):
        return None
    return AccountChange(code, *(each for pair in pairs for each in pair))


@SqlStatement
def _streams_after() -> Any:
    at = events.c.effective_at
    later = select(events.c.stream, func.min(at), func.max(at)).where(
        events.c.sequence > number("after")
    )
    return later.group_by(events.c.stream)
