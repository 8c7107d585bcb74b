"""A statement: an opening balance, each movement with its cause and arithmetic, and the close."""

from dataclasses import dataclass, field
from datetime import datetime

from ledger.events.account import AccountEvent
from ledger.events.fills import PositionTransferred
from ledger.events.retractions import EventCancelled
from ledger.store import log
from ledger.times import Instant, datetime_of
from projections.accounts.gains import Gain, gains
from projections.accounts.history import HistoryLine, traced_history
from projections.accounts.statements.customer_copy import for_customer, reference_of
from projections.accounts.statements.workings import Explainer, Working
from projections.accounts.states import AccountState, OpenPosition, account_state, open_positions
from projections.as_of.customers import customer_of
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class Movement(HistoryLine):
    """`reason` is a user's words.

    `cause` is why a close was restated or a contract defaulted, which way a transfer went, or the
    kind of movement that a cancellation undoes.
    """

    cause: str | None
    reason: str | None
    workings: list[Working]


@dataclass(frozen=True)
class Statement:
    """`known_seq` and `known_at` are those of the last event known when it was made."""

    account: str
    name: str
    since: datetime
    until: datetime
    known_seq: int
    known_at: datetime | None
    opening_balance: int
    movements: list[Movement]
    closing_balance: int
    positions: list[OpenPosition]
    closing: AccountState
    gains: list[Gain] = field(default_factory=list)


def statement(view: AsOfView, account: str, since: Instant, *, customer_copy: bool) -> Statement:
    customer = customer_of(view, account)
    account, since = customer.account, max(since, customer.opened_at)
    explainer, closing = Explainer(view, customer), account_state(view, account)
    movements = [
        Movement(
            **vars(for_customer(line, event) if customer_copy else line),
            cause=_cause_of(event, posted.line),
            reason=reference_of(event) if customer_copy else reason_of(event),
            workings=explainer.workings(posted, event),
        )
        for line, posted, event in traced_history(view, account, since)
        if line.amount or line.symbol or event.remedy()
    ]
    last = log.record_at(view.session, view.known)
    return Statement(
        account=account,
        name=customer.name,
        since=datetime_of(since),
        until=datetime_of(view.at),
        known_seq=view.known,
        known_at=datetime_of(last.recorded_at) if last else None,
        opening_balance=movements[0].balance - movements[0].amount if movements else closing.cash,
        movements=movements,
        closing_balance=closing.cash,
        positions=open_positions(view, account, None),
        closing=closing,
        gains=gains(view, account, None, since),
    )


def _cause_of(event: AccountEvent, line: int) -> str | None:
    if isinstance(event, EventCancelled):
        return event.undone[line].kind
    return event.side if isinstance(event, PositionTransferred) else getattr(event, "cause", None)


def reason_of(event: AccountEvent) -> str | None:
    """Whatever the user wrote on the command."""
    fields = vars(event)
    written = (fields.get(name) for name in ("reason", "force_reason", "reference"))
    return "; ".join(filter(None, written)) or None
