"""What changed for a period between two known times: by which command, by whom, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any, cast

from sqlalchemy import or_, select

from ledger.events import Event, Recorded
from ledger.events.account import AccountEvent
from ledger.events.fills import SettlementRestated
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number, text
from ledger.streams import account_of, account_stream, is_account_stream
from ledger.times import Instant, datetime_of
from projections.accounts.statements.statement import reason_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of
from projections.as_of.log_events import events_at
from projections.as_of.view import AsOfView

_ACCOUNTS_AT_A_TIME = 64


@dataclass(frozen=True)
class Correction:
    """One command's effect: on cash before the period, on cash within it, and on positions."""

    command_id: str
    kind: str
    effective_at: datetime
    recorded_at: datetime
    sequence: int
    actor: str
    reason: str | None
    opening_change: int
    period_change: int
    position_changes: dict[str, int]


@dataclass(frozen=True)
class Restatement:
    account: str
    opening_before: int
    opening_after: int
    closing_before: int
    closing_after: int
    corrections: list[Correction]


def restatements(
    view: AsOfView, account: str | None, since: Instant, before: int
) -> Iterator[Restatement]:
    """The accounts whose period differs between the position `before` and the view's.

    They come in order of their codes, and are worked out a few at a time.
    """
    stream = "" if account is None else account_stream(customer_of(view, account).account)
    later: defaultdict[str, list[int]] = defaultdict(list)
    for its_stream, sequence in view.rows(_later_events, stream=stream, after=before):
        later[its_stream].append(sequence)
    streams = sorted(filter(is_account_stream, later))
    for start in range(0, len(streams), _ACCOUNTS_AT_A_TIME):
        some = streams[start : start + _ACCOUNTS_AT_A_TIME]
        positions = sorted(sequence for each in some for sequence in later[each])
        yield from _restatements_by(view, events_at(view.session, positions), since, before)


def _restatements_by(
    view: AsOfView, later: Iterator[Recorded], since: Instant, before: int
) -> list[Restatement]:
    corrections: defaultdict[str, list[Correction]] = defaultdict(list)
    for _, its_events in groupby(later, lambda it: it.command_id):
        by_account: defaultdict[str, list[Recorded]] = defaultdict(list)
        for recorded in its_events:
            by_account[account_of(recorded.originator_id)].append(recorded)
        for code, own in by_account.items():
            change = _correction(own, since)
            has_effect = change.opening_change or change.period_change or change.position_changes
            if has_effect or _is_a_remedy(own[0].event, change):
                corrections[code].append(change)
    codes, earlier = sorted(corrections), AsOfView(view.session, view.at, before)
    balances = [
        holdings_of(each, codes, at) for at in (since - 1, view.at) for each in (earlier, view)
    ]
    return [
        _restatement(code, [each[code].cash for each in balances], corrections[code])
        for code in codes
    ]


def _is_a_remedy(event: Event, change: Correction) -> bool:
    """These are listed even where they leave the period's totals as they were."""
    return event.remedy() is not None or change.kind == "late_close"


def _restatement(account: str, cash: list[int], corrections: list[Correction]) -> Restatement:
    opening_before, opening_after, closing_before, closing_after = cash
    return Restatement(
        account, opening_before, opening_after, closing_before, closing_after, corrections
    )


def _correction(own: list[Recorded], since: Instant) -> Correction:
    first = own[0]
    # A late close settles first and restates after, and it is the restatement that says why.
    late_closes = (it.event for it in own if getattr(it.event, "cause", None) == "late_close")
    event = cast("AccountEvent", next(late_closes, first.event))
    entries = [(each.at, entry) for each in own for entry in each.event.entries()]
    positions: Counter[str] = Counter()
    for _, entry in entries:
        positions[entry.symbol] += entry.quantity
    return Correction(
        command_id=first.command_id,
        kind=event.cause if isinstance(event, SettlementRestated) else event.KIND,
        effective_at=datetime_of(first.at),
        recorded_at=datetime_of(first.recorded_at),
        sequence=first.sequence,
        actor=first.actor,
        reason=reason_of(event),
        opening_change=sum(entry.cash for at, entry in entries if at < since),
        period_change=sum(entry.cash for at, entry in entries if at >= since),
        position_changes={symbol: change for symbol, change in positions.items() if change},
    )


@SqlStatement
def _later_events() -> Any:
    return select(events.c.stream, events.c.sequence).where(
        events.c.sequence > number("after"),
        events.c.sequence <= number("known"),
        events.c.effective_at <= number("at"),
        or_(text("stream") == "", events.c.stream == text("stream")),
    )
