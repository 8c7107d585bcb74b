"""Events to rows. A live write and a rebuild both go through here, so they cannot differ."""

import json
import secrets
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from sqlalchemy import Table

from ledger.aggregates import Aggregate, CustomerAccount, Effects
from ledger.events import Recorded
from ledger.events.account import (
    AccountOpened,
    Cancellation,
    CashDeposited,
    CashWithdrawn,
    MarginCallIssued,
)
from ledger.events.base import Retracting
from ledger.events.compliance import CallNotified, FindingReviewed, LiquidationMarked
from ledger.events.delivery import ContractsDefaulted, ContractsEnded
from ledger.events.fills import FeesRestated, PositionsSettled, SettlementRestated, TradeRecorded
from ledger.events.market import MarketTraded, PriceMarked
from ledger.events.sources import FactsConfirmed, FactsRetained
from ledger.facts import Fact
from ledger.holdings import TOTAL_EVERY, Entry
from ledger.rules.duplicates import comparable_reference
from ledger.series import PROFILE
from ledger.store.backend import Row
from ledger.store.schema import snapshots
from ledger.store.session import Session
from ledger.text import search_text
from ledger.times import MINUTE, day_of
from projections.building import tables
from projections.building.portfolios import summary_of

_encode = json.JSONEncoder(separators=(",", ":")).encode
_MOVEMENTS = frozenset({TradeRecorded, CashDeposited, CashWithdrawn})
_FREQUENT = _MOVEMENTS | {PositionsSettled}  # These types have no table of their own.
_STEP = 30 * MINUTE  # Tehran's days begin on the hour or the half hour


class Projector:
    """Gathers rows in memory, and writes them when asked."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._rows: defaultdict[Table, list[Row]] = defaultdict(list)
        self._sequence = 0
        self._moved: dict[str, CustomerAccount] = {}
        self._changed: dict[str, Aggregate] = {}
        self._snapshots: dict[str, Row] = {}
        self._last_remedy = ""

    def project(self, recorded: Recorded, aggregate: Aggregate, effects: Effects) -> None:
        """Project an event that has just been applied to its aggregate."""
        event, (entries, facts), owner = recorded.event, effects, ""
        self._sequence = recorded.sequence
        if type(aggregate) is CustomerAccount:
            owner = aggregate.code
            self._add_account_rows(recorded, aggregate, entries)
        elif aggregate.SNAPSHOT_EVERY is None:
            self._changed[aggregate.id] = aggregate
        elif aggregate.version % aggregate.SNAPSHOT_EVERY == 0:
            self._take_snapshot(aggregate)
        if facts or event.flags or type(event) not in _FREQUENT:
            self._add_other_rows(recorded, owner, facts)

    def write_rows(self) -> None:
        self._renew_stamps()
        for table, rows in self._rows.items():
            self._session.insert(table, rows)
        self._rows.clear()

    def write_balances(self) -> None:
        """Separate from `write_rows`, so that an account with many events is written once."""
        rows = [(it.code, *_total_of(it), *summary_of(it.holdings)) for it in self._moved.values()]
        self._session.upsert(tables.balances, rows)
        self._changed.update(self._moved)
        self._moved.clear()

    def finish(self) -> None:
        """Write everything, and mark the projections as current up to the last event."""
        self.write_rows()
        self.write_balances()
        for aggregate in self._changed.values():
            self._take_snapshot(aggregate)
        self._session.upsert(snapshots, list(self._snapshots.values()))
        self._session.upsert(tables.projection_state, [(tables.LAYOUT, self._sequence)])

    def _take_snapshot(self, aggregate: Aggregate) -> None:
        self._snapshots[aggregate.id] = (aggregate.id, aggregate.version, aggregate.snapshot())

    def _renew_stamps(self) -> None:
        """Tell readers that the market's facts or tapes, which they may have kept, have changed."""
        if tables.market_changes in self._rows or tables.retractions in self._rows:
            changed = [tables.facts, tables.tape]
        else:
            changed = [tables.tape] if tables.tape in self._rows else []
        stamps = [(table.name, secrets.token_hex(16), self._sequence) for table in changed]
        self._session.upsert(tables.market_stamps, stamps)

    def _add_account_rows(
        self, recorded: Recorded, account: CustomerAccount, entries: tuple[Entry, ...]
    ) -> None:
        code, version, at, sequence = account.code, account.version, recorded.at, recorded.sequence
        self._moved[account.id], rows = account, self._rows
        for line, entry in enumerate(entries):
            place: Row = (code, version, line, at, sequence)
            rows[tables.entries].append(place + entry.to_row())
            if at < account.totalled_at:
                lateness = account.totalled_at - at
                reach = next(name for name, most in tables.REACHES.items() if lateness <= most)
                place = (reach, code, at, version, line, sequence)
                rows[tables.late_entries].append(place + entry.to_row())
        if type(recorded.event) in _MOVEMENTS:
            reference = comparable_reference(recorded.event.__dict__["reference"])
            rows[tables.movements].append((_day_number(at // _STEP), reference, sequence, code))
        if version % TOTAL_EVERY == 0:
            rows[tables.totals].append((code, version, *_total_of(account)))

    def _add_other_rows(self, recorded: Recorded, owner: str, facts: tuple[Fact, ...]) -> None:
        at, sequence = recorded.at, recorded.sequence
        for series, key, since, value, announced_at, is_date_alone in facts:
            place = (owner, series, key, since, announced_at, sequence)
            self._rows[tables.facts].append((*place, int(is_date_alone), _encode(value)))
            if (series, key) == (PROFILE.name, "name"):
                self._rows[tables.later_names].append((sequence, since, owner, search_text(value)))
        if facts and not owner:
            self._rows[tables.market_changes] += {(fact.at, sequence) for fact in facts}
        for line, (rule, symbol, figure, bound) in enumerate(recorded.event.flags):
            finding = (at, sequence, line, owner, rule, symbol, str(figure), str(bound))
            self._rows[tables.findings].append(finding)
        for table, row in (*_index_rows(recorded, owner), *_compliance_rows(recorded, owner)):
            self._rows[table].append(row)
        if recorded.command_id != self._last_remedy and (remedy := recorded.event.remedy()):
            self._last_remedy = recorded.command_id
            row = (sequence, at, remedy.kind, remedy.subject or owner, remedy.reason or "")
            self._rows[tables.remedies].append(row)


@lru_cache(maxsize=4096)
def _day_number(step: int) -> int:
    return day_of(step * _STEP).toordinal()


def _total_of(account: CustomerAccount) -> Row:
    holdings = account.holdings
    held = sum(abs(position.quantity) for position in holdings.positions.values())
    return account.latest_at, account.sequence, holdings.to_json(), held, account.traded


def _index_rows(recorded: Recorded, account: str) -> Iterator[tuple[Table, Row]]:
    """The rows of an event whose type has its own table."""
    at, sequence, event = recorded.at, recorded.sequence, recorded.event
    if isinstance(event, Retracting):
        yield tables.retractions, (event.event, sequence)
    match event:
        case Cancellation():
            yield tables.cancellations, (event.target, sequence)
        case SettlementRestated() | FeesRestated():
            yield tables.restated, (at, sequence)
        case FactsConfirmed():
            yield from ((tables.confirmations, (target, sequence)) for target in event.targets)
        case FactsRetained():
            yield from ((tables.retentions, (*each, sequence)) for each in event.events)
        case AccountOpened(name=name):
            profile = (name, search_text(f"{account} {name}"), event.kind, event.registered_capital)
            yield tables.accounts, (account, sequence, *profile, at)
        case MarketTraded():
            yield tables.tape, (event.symbol, at, sequence, event.quantity, event.price)
        case PriceMarked():
            yield tables.tape, (event.symbol, at, sequence, 0, event.price)
        case ContractsEnded():
            cause = event.cause if isinstance(event, ContractsDefaulted) else ""
            lot = (event.KIND, cause, event.quantity, event.final_price, event.spot)
            fees = event.broker_fee + event.exchange_fee
            charges = (event.payment, event.penalty, event.spot_difference, fees)
            yield tables.deliveries, (account, event.symbol, sequence, at, *lot, *charges)


def _compliance_rows(recorded: Recorded, account: str) -> Iterator[tuple[Table, Row]]:
    """The rows of a margin call, and of what staff did about a call or a finding."""
    at, sequence, event = recorded.at, recorded.sequence, recorded.event
    match event:
        case MarginCallIssued():
            yield tables.calls, (account, at, sequence, event.equity, event.required)
        case CallNotified():
            yield tables.call_notices, (account, at, sequence)
        case LiquidationMarked():
            fill = (event.fill, event.contracts, event.target)
            yield tables.liquidations, (event.account, event.filled_at, sequence, at, *fill)
        case FindingReviewed():
            yield tables.reviews, (event.target, sequence, at, recorded.actor, event.note)
