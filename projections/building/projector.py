"""Events to rows. A live write and a rebuild both go through here, so they cannot differ."""

import json
import secrets
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from sqlalchemy import Table

from ledger.aggregates import Aggregate, CustomerAccount, Effects
from ledger.events import EVENT_TYPES, Recorded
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
from ledger.events.fills import FeesRestated, SettlementRestated, TradeRecorded
from ledger.events.market import MarketTraded, PriceMarked
from ledger.events.sources import FactsConfirmed, FactsRetained
from ledger.facts import Fact
from ledger.holdings import TOTAL_EVERY
from ledger.series import PROFILE
from ledger.store.backend import Row
from ledger.store.repository import Aggregates
from ledger.store.session import Session
from ledger.text import search_text
from ledger.times import MINUTE, day_of
from projections.building import tables
from projections.building.portfolios import summary_of

_encode = json.JSONEncoder(separators=(",", ":")).encode
_MOVEMENTS = frozenset({TradeRecorded, CashDeposited, CashWithdrawn})
_STEP = 30 * MINUTE  # Tehran's days begin on the hour or the half hour


class Projector:
    """Gathers rows in memory, and writes them when asked."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._rows: defaultdict[Table, list[Row]] = defaultdict(list)
        self._pending: list[tuple[Recorded, Aggregate, Effects]] = []
        self._moved: dict[str, CustomerAccount] = {}
        self._changed: dict[str, Aggregate] = {}
        self._snapshots: dict[str, tuple[str, int, bytes]] = {}
        self._last_remedy = ""

    def project(self, recorded: Recorded, aggregate: Aggregate, effects: Effects) -> None:
        """Project an event that has just been applied to its aggregate."""
        self._pending.append((recorded, aggregate, effects))
        # These rows need the aggregate's state at this version, so they cannot wait for the write.
        if isinstance(aggregate, CustomerAccount):
            if recorded.at < aggregate.totalled_at:
                lateness = aggregate.totalled_at - recorded.at
                reach = next(name for name, most in tables.REACHES.items() if lateness <= most)
                place = (reach, aggregate.customer.account, recorded.at, aggregate.version)
                self._rows[tables.late_entries] += [
                    (*place, line, recorded.sequence, *entry.to_row())
                    for line, entry in enumerate(effects[0])
                ]
            if aggregate.version % TOTAL_EVERY == 0:
                name, *total = _total_row(aggregate)
                self._rows[tables.totals].append((name, aggregate.version, *total))
        elif aggregate.SNAPSHOT_EVERY and aggregate.version % aggregate.SNAPSHOT_EVERY == 0:
            self._snapshots[aggregate.id] = (aggregate.id, aggregate.version, aggregate.snapshot())

    def write_rows(self) -> None:
        entry_rows, movement_rows = self._rows[tables.entries], self._rows[tables.movements]
        for recorded, aggregate, (entries, facts) in self._pending:
            self._changed[aggregate.id], event, owner = aggregate, recorded.event, ""
            if isinstance(aggregate, CustomerAccount):
                owner = aggregate.customer.account
                self._moved[owner] = aggregate
                version, at, sequence = recorded.originator_version, recorded.at, recorded.sequence
                for line, entry in enumerate(entries):
                    entry_rows.append((owner, version, line, at, sequence, *entry.to_row()))
                if type(event) in _MOVEMENTS:
                    reference = (event.__dict__["reference"] or "").lstrip("0")
                    movement_rows.append((_day_number(at // _STEP), reference, sequence, owner))
            if facts or event.flags or type(event) in _INDEXED_TYPES:
                self._add_other_rows(recorded, owner, facts)
        if self._pending:
            self._renew_stamps(self._pending[-1][0].sequence)
        self._pending.clear()
        for table, rows in self._rows.items():
            self._session.insert(table, rows)
        self._rows.clear()

    def write_balances(self) -> None:
        """Separate from `write_rows`, so that an account with many events is written once."""
        rows = [(*_total_row(it), *summary_of(it.holdings)) for it in self._moved.values()]
        self._session.upsert(tables.balances, rows)
        self._moved.clear()

    def finish(self, sequence: int) -> None:
        """Write everything, and mark the projections as current up to `sequence`."""
        self.write_rows()
        self.write_balances()
        for stream, aggregate in self._changed.items():
            if aggregate.SNAPSHOT_EVERY is None:
                self._snapshots[stream] = (stream, aggregate.version, aggregate.snapshot())
        Aggregates(self._session).save_snapshots(self._snapshots.values())
        self._session.upsert(tables.projection_state, [(tables.LAYOUT, sequence)])

    def _renew_stamps(self, sequence: int) -> None:
        """Tell readers that the market's facts or tapes, which they may have kept, have changed."""
        if self._rows[tables.market_changes] or self._rows[tables.retractions]:
            changed = [tables.facts, tables.tape]
        else:
            changed = [tables.tape] if self._rows[tables.tape] else []
        stamps = [(table.name, secrets.token_hex(16), sequence) for table in changed]
        self._session.upsert(tables.market_stamps, stamps)

    def _add_other_rows(self, recorded: Recorded, owner: str, facts: tuple[Fact, ...]) -> None:
        at, sequence = recorded.at, recorded.sequence
        for series, key, since, value, announced_at, is_date_alone in facts:
            place = (owner, series, key, since, announced_at, sequence)
            self._rows[tables.facts].append((*place, int(is_date_alone), _encode(value)))
            if (series, key) == (PROFILE.name, "name"):
                self._rows[tables.later_names].append((sequence, since, owner, search_text(value)))
        if not owner:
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


def _total_row(account: CustomerAccount) -> Row:
    holdings = account.holdings
    held = sum(abs(position.quantity) for position in holdings.positions.values())
    place = (account.customer.account, account.latest_at, account.sequence)
    return *place, holdings.to_json(), held, account.traded


_Indexed = (
    AccountOpened
    | MarginCallIssued
    | CallNotified
    | LiquidationMarked
    | FindingReviewed
    | ContractsEnded
    | MarketTraded
    | PriceMarked
    | Cancellation
    | Retracting
    | SettlementRestated
    | FeesRestated
    | FactsConfirmed
    | FactsRetained
)
_INDEXED_TYPES = frozenset(each for each in EVENT_TYPES.values() if issubclass(each, _Indexed))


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
