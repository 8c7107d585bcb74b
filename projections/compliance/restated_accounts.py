"""The accounts that need a new statement, because their locked period has changed."""

from typing import Any

from sqlalchemy import distinct, func, select

from ledger.rules.locks import LockSpan, locks_awaiting_acceptance
from ledger.store import log
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number
from ledger.streams import RESTATEMENTS_STREAM, account_of, is_account_stream
from ledger.times import Instant
from projections.as_of.locks import lock_spans
from projections.as_of.log_events import records_of_stream
from projections.as_of.valuations import revalued_accounts
from projections.as_of.view import AsOfView

_Changes = dict[str, tuple[Instant, int]]


def restated_accounts(view: AsOfView) -> _Changes:
    """The accounts that changed under a lock, until a later lock accepts the change.

    Each has the time at which its first change was recorded, and the number of commands.
    """
    found: _Changes = {}
    for lock in locks_awaiting_acceptance(lock_spans(view)):
        found |= _changed_under(view, lock)
    return found


def _changed_under(view: AsOfView, lock: LockSpan) -> _Changes:
    last = view.known
    if lock.cancelled_at:
        last = log.known_at_position(view.session, lock.cancelled_at - 1, view.known)
    # Only a command with a reason can change a locked period, so the search starts at the first.
    reasons = records_of_stream(view.session, RESTATEMENTS_STREAM, lock.sequence, last, limit=1)
    if not reasons:
        return {}
    before = log.known_at_position(view.session, reasons[0].sequence - 1, view.known)
    was, now = (AsOfView(view.session, lock.until, known) for known in (before, last))
    found = dict.fromkeys(revalued_accounts(was, now), (reasons[0].recorded_at, 1))
    for stream, since, commands in view.rows(_changes, after=before, known=last, at=lock.until):
        if is_account_stream(stream):
            found[account_of(stream)] = since, commands
    return found


@SqlStatement
def _changes() -> Any:
    figures = func.min(events.c.recorded_at), func.count(distinct(events.c.command_id))
    return (
        select(events.c.stream, *figures)
        .where(events.c.sequence > number("after"), events.c.sequence <= number("known"))
        .where(events.c.effective_at <= number("at"))
        .group_by(events.c.stream)
    )
