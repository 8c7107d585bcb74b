"""Events to rows. A live write and a rebuild both go through here, so they cannot differ."""

import json
from collections import defaultdict
from typing import cast

from sqlalchemy import Table

from ledger.aggregates import Aggregate, CustomerAccount, Effects
from ledger.events import EVENT_TYPES, Recorded
from ledger.events.account import AccountOpened, Cancellation, MarginCallIssued
from ledger.events.delivery import ContractsDefaulted, ContractsEnded
from ledger.events.market import MarketTraded, PriceMarked
from ledger.holdings import TOTAL_EVERY
from ledger.store.backend import Row
from ledger.store.repository import Aggregates
from ledger.store.session import Session
from projections import tables
from projections.customers import search_text

_encode = json.JSONEncoder(separators=(",", ":")).encode


class Projector:
    """Gathers rows in memory, and writes them when asked."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._rows: defaultdict[Table, list[Row]] = defaultdict(list)
        self._entries: list[Row] = []
        self._moved: dict[str, CustomerAccount] = {}
        self._changed: dict[str, Aggregate] = {}
        self._snapshots: dict[str, tuple[str, int, bytes]] = {}

    def project(self, recorded: Recorded, aggregate: Aggregate, effects: Effects) -> None:
        """Project an event that has just been applied to its aggregate."""
        sequence, at, event = recorded.sequence, recorded.at, recorded.event
        stream, version, (entries, facts) = aggregate.id, aggregate.version, effects
        owner = ""
        if isinstance(aggregate, CustomerAccount):
            owner = aggregate.customer.account
            for line, entry in enumerate(entries):
                self._entries.append((owner, version, line, at, sequence, *entry))
            self._keep_totals(aggregate, owner, at)
        for series, key, since, value in facts:
            self._rows[tables.facts].append((owner, series, key, since, sequence, _encode(value)))
        for line, (rule, symbol, figure, bound) in enumerate(event.flags):
            finding = (at, sequence, line, owner, rule, symbol, str(figure), str(bound))
            self._rows[tables.findings].append(finding)
        if type(event) in _LISTED_TYPES:
            table, row = _listing_row(recorded, owner)
            self._rows[table].append(row)
        if aggregate.SNAPSHOT_EVERY is None:
            self._changed[stream] = aggregate
        elif version % aggregate.SNAPSHOT_EVERY == 0:
            self._snapshots[stream] = (stream, version, aggregate.snapshot())

    def write_rows(self) -> None:
        self._session.insert(tables.entries, self._entries)
        self._entries.clear()
        for table, rows in self._rows.items():
            self._session.insert(table, rows)
        self._rows.clear()

    def write_balances(self) -> None:
        """Kept apart from the rows, since an account's many events need only one write here."""
        rows = [
            (name, account.latest_at, account.sequence, account.holdings.to_json())
            for name, account in self._moved.items()
        ]
        self._session.upsert(tables.balances, rows)
        self._moved.clear()

    def finish(self, sequence: int) -> None:
        """Write everything, and mark the projections as current up to `sequence`."""
        self.write_rows()
        self.write_balances()
        for stream, aggregate in self._changed.items():
            self._snapshots[stream] = (stream, aggregate.version, aggregate.snapshot())
        Aggregates(self._session).save_snapshots(self._snapshots.values())
        self._session.upsert(tables.projection_state, [(tables.LAYOUT, sequence)])

    def _keep_totals(self, account: CustomerAccount, name: str, at: int) -> None:
        self._moved[name] = account
        if at < account.totalled_at:
            self._rows[tables.late_events].append((name, account.version, at))
        if account.version % TOTAL_EVERY == 0:
            total = (account.latest_at, account.sequence, account.holdings.to_json())
            self._rows[tables.totals].append((name, account.version, *total))


_Listed = (
    AccountOpened | MarginCallIssued | Cancellation | ContractsEnded | MarketTraded | PriceMarked
)
_LISTED_TYPES = frozenset(each for each in EVENT_TYPES.values() if issubclass(each, _Listed))


def _listing_row(recorded: Recorded, account: str) -> tuple[Table, Row]:
    """The row of an event whose kind has a table to itself."""
    at, sequence, event = recorded.at, recorded.sequence, cast("_Listed", recorded.event)
    match event:
        case AccountOpened(name=name):
            profile = (name, search_text(f"{account} {name}"), event.kind, event.registered_capital)
            return tables.accounts, (account, *profile, at, sequence)
        case MarginCallIssued():
            return tables.calls, (account, at, sequence, event.due_at, event.equity, event.required)
        case Cancellation():
            return tables.cancellations, (event.target, sequence)
        case MarketTraded():
            return tables.tape, (event.symbol, at, sequence, event.quantity, event.price)
        case PriceMarked():
            return tables.tape, (event.symbol, at, sequence, 0, event.price)
        case ContractsEnded():
            cause = event.cause if isinstance(event, ContractsDefaulted) else ""
            lot = (event.KIND, cause, event.quantity, event.final_price, event.spot)
            fees = event.broker_fee + event.exchange_fee
            charges = (event.payment, event.penalty, event.spot_difference, fees)
            return tables.deliveries, (event.symbol, account, sequence, at, *lot, *charges)
