"""What changed for a period between two known times: by which command, by whom, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import groupby
from typing import Any, cast

from sqlalchemy import or_, select

from ledger.events import Event, Recorded
from ledger.events.account import AccountEvent
from ledger.events.fills import SettlementRestated
from ledger.events.locks import PeriodRestated
from ledger.rules.locks import ClosedBooks, reach_of
from ledger.rules.timeline import margin_status_at
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number, text
from ledger.streams import RESTATEMENTS_STREAM, account_of, account_stream, is_account_stream
from ledger.times import Instant, datetime_of
from projections.accounts.statements.statement import reason_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of
from projections.as_of.log_events import events_at, events_of_topics
from projections.as_of.paging import batched
from projections.as_of.valuations import revaluations, revalued_accounts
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


_Corrections = defaultdict[str, dict[str, Correction]]  # By account, and then by command.


@dataclass(frozen=True)
class Restatement:
    """The equity and the required margin are those at the end of the period."""

    account: str
    opening_before: int
    opening_after: int
    closing_before: int
    closing_after: int
    corrections: list[Correction]
    equity_before: int = 0
    equity_after: int = 0
    required_margin_before: int | None = None
    required_margin_after: int | None = None


def restatements(
    view: AsOfView, account: str | None, since: Instant, before: int
) -> Iterator[Restatement]:
    """The accounts whose period differs between the position `before` and the view's.

    They come in order of their codes, and are worked out a few at a time.
    """
    only = None if account is None else customer_of(view, account).account
    later: defaultdict[str, list[int]] = defaultdict(list)
    wanted = "" if only is None else account_stream(only)
    for stream, sequence in view.rows(_later_events, stream=wanted, after=before):
        if is_account_stream(stream):
            later[account_of(stream)].append(sequence)
    reasons = _reasons_to_restate(view, before)
    by_market = _corrections_by_the_market(view, before, reasons)
    codes = sorted(code for code in later.keys() | by_market.keys() if only in (None, code))
    earlier = AsOfView(view.session, view.at, before)
    for some in batched(codes, _ACCOUNTS_AT_A_TIME):
        positions = sorted(sequence for code in some for sequence in later[code])
        own = _own_corrections(events_at(view.session, positions), since, reasons)
        changed = {code: found for code in some if (found := by_market[code] | own[code])}
        yield from _compared(earlier, view, since, changed)


def _reasons_to_restate(view: AsOfView, before: int) -> dict[str, str]:
    """By the id of the command that gave it."""
    found = events_of_topics(
        view.session, RESTATEMENTS_STREAM, [PeriodRestated], before, view.known
    )
    return {it.command_id: cast("PeriodRestated", it.event).reason for it in found}


def _own_corrections(
    later: Iterator[Recorded], since: Instant, reasons: Mapping[str, str]
) -> _Corrections:
    corrections: _Corrections = defaultdict(dict)
    for command_id, its_events in groupby(later, lambda it: it.command_id):
        by_account: defaultdict[str, list[Recorded]] = defaultdict(list)
        for recorded in its_events:
            by_account[account_of(recorded.originator_id)].append(recorded)
        for code, own in by_account.items():
            change = _correction(own, since, reasons.get(command_id))
            has_effect = change.opening_change or change.period_change or change.position_changes
            if has_effect or command_id in reasons or _is_a_remedy(own[0].event, change):
                corrections[code][command_id] = change
    return corrections


def _corrections_by_the_market(
    view: AsOfView, before: int, reasons: Mapping[str, str]
) -> _Corrections:
    """A backdated margin or mark changes a statement although it moves no cash."""
    corrections: _Corrections = defaultdict(dict)
    for was, now in revaluations(view, before):
        its_events = list(events_at(view.session, range(was.known + 1, now.known + 1)))
        first, reach = its_events[0], reach_of(its_events, partial(events_at, view.session))
        if reach > ClosedBooks.of(was.market).until:
            continue  # It changed a day that was still open, so it is not a correction.
        change = Correction(
            command_id=first.command_id,
            kind="revaluation",
            effective_at=datetime_of(reach),
            recorded_at=datetime_of(first.recorded_at),
            sequence=first.sequence,
            actor=first.actor,
            reason=_joined(reasons.get(first.command_id), getattr(first.event, "reason", None)),
            opening_change=0,
            period_change=0,
            position_changes={},
        )
        for code in revalued_accounts(was, now):
            corrections[code][first.command_id] = change
    return corrections


def _compared(
    was: AsOfView, now: AsOfView, since: Instant, changed: Mapping[str, dict[str, Correction]]
) -> Iterator[Restatement]:
    codes = list(changed)
    opening_was, opening_now = (holdings_of(it, codes, since - 1) for it in (was, now))
    closing_was, closing_now = (holdings_of(it, codes, now.at) for it in (was, now))
    for code, corrections in changed.items():
        old = margin_status_at(closing_was[code], was.market, now.at)
        new = margin_status_at(closing_now[code], now.market, now.at)
        yield Restatement(
            account=code,
            opening_before=opening_was[code].cash,
            opening_after=opening_now[code].cash,
            closing_before=old.cash,
            closing_after=new.cash,
            corrections=sorted(corrections.values(), key=lambda it: it.sequence),
            equity_before=old.equity,
            equity_after=new.equity,
            required_margin_before=old.required,
            required_margin_after=new.required,
        )


def _is_a_remedy(event: Event, change: Correction) -> bool:
    """These are listed even where they leave the period's totals as they were."""
    return event.remedy() is not None or change.kind == "late_close"


def _joined(*reasons: str | None) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, reasons))) or None


def _correction(own: list[Recorded], since: Instant, restate: str | None) -> Correction:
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
        reason=_joined(restate, reason_of(event)),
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
