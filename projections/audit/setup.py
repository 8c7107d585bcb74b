"""The steps from an empty ledger to its first closed day. Each is derived from the log."""

from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import or_, select

from ledger.events.account import CashDeposited, CashWithdrawn
from ledger.events.fills import PositionsSettled, TradeRecorded
from ledger.events.market import FileImported
from ledger.store.sql import SqlStatement
from ledger.streams import MARKET_STREAM
from ledger.times import day_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import account_codes, customers
from projections.as_of.event_lookups import uncancelled_events
from projections.as_of.log_events import events_of_topics
from projections.as_of.proposals import policy_in_force
from projections.as_of.view import AsOfView
from projections.building.tables import entries, in_view

StepKind = Literal[
    "history", "customers", "opening", "terms", "second_person", "approvals", "reconcile", "close"
]

_DAILY_BUSINESS = (CashDeposited, CashWithdrawn, TradeRecorded, PositionsSettled)


@dataclass(frozen=True)
class SetupStep:
    """For `terms`, `products` are the listed products that still lack their trade fees or caps."""

    kind: StepKind
    is_done: bool
    products: tuple[str, ...] = ()


def setup_steps(view: AsOfView, *, has_second_person: bool) -> list[SetupStep]:
    """Tokens are outside the log, so the caller says whether two people can sign in."""
    has_history, accounts = bool(view.market.symbols()), account_codes(view)
    holdings = holdings_of(view, accounts, view.at).values()
    incomplete = _with_incomplete_terms(view)
    return [
        SetupStep("history", has_history and view.market.last_close(view.at) is not None),
        SetupStep("customers", bool(accounts)),
        SetupStep("opening", any(each.cash or each.positions for each in holdings)),
        SetupStep("terms", has_history and not incomplete, incomplete),
        SetupStep("second_person", has_second_person),
        SetupStep("approvals", policy_in_force(view) is not None),
        SetupStep("reconcile", _has_reconciled(view)),
        SetupStep("close", is_established(view)),
    ]


def is_established(view: AsOfView) -> bool:
    """Whether a day with customers' business has been closed. The exchange's history has none."""
    close = view.market.last_close(view.at)
    return close is not None and bool(view.rows(_any_business, at=close.at))


def missing_essentials(view: AsOfView) -> int:
    """Any trade needs a contract and a customer. This counts which of the two the ledger lacks."""
    return (not view.market.symbols()) + (not customers(view, limit=1))


def _with_incomplete_terms(view: AsOfView) -> tuple[str, ...]:
    market = view.market
    close = market.last_close(view.at)
    day = close.value if close else day_of(view.at)
    listings = (it for it in map(market.listing, market.symbols()) if it.last_day >= day)
    terms = (market.terms(edition) for edition in sorted({it.edition for it in listings}))
    return tuple(it.edition_name for it in terms if not (it.trade_fee and it.caps))


def _has_reconciled(view: AsOfView) -> bool:
    receipts = events_of_topics(view.session, MARKET_STREAM, [FileImported], 0, view.known)
    reconciled = (it.sequence for it in receipts if vars(it.event)["kind"] == "reconcile")
    return any(uncancelled_events(view, reconciled))


@SqlStatement
def _any_business() -> Any:
    is_business = or_(*(entries.c.kind == it.KIND for it in _DAILY_BUSINESS))
    return select(entries.c.sequence).where(is_business, *in_view(entries)).limit(1)
