"""The imports and commands that gave a fact: the one that recorded it and any that confirm it."""

from collections.abc import Collection, Iterable, Iterator
from itertools import takewhile
from typing import Any, cast

from sqlalchemy import Table, select, union_all

from ledger.events import Recorded
from ledger.events.account import CashDeposited, CashWithdrawn
from ledger.events.fills import TradeRecorded
from ledger.events.market import IMPORTED, FileImported, MarketTraded
from ledger.events.sources import FactsConfirmed
from ledger.store import codec, log
from ledger.store.schema import events, starts_a_command
from ledger.store.sql import SqlStatement, is_one_of, keys, number, pack
from ledger.times import Instant
from projections.as_of.cancellations import cancelled_among, is_cancelled
from projections.as_of.imports import ImportLookup
from projections.as_of.view import AsOfView
from projections.building.tables import cancellations, confirmations, is_retracted, retentions

_MOVEMENTS = [it.TOPIC for it in (TradeRecorded, CashDeposited, CashWithdrawn, MarketTraded)]


def confirmations_of(view: AsOfView, command_ids: Iterable[str]) -> list[tuple[str, int]]:
    """Each uncancelled confirmation of these commands: the command's id, and its own position."""
    return view.rows(_confirmations, ids=pack(command_ids))


def retained_events(view: AsOfView, command_ids: Iterable[str]) -> list[int]:
    return [event for (event,) in view.rows(_retained, ids=pack(command_ids))]


def uncancelled_starts(
    view: AsOfView, command_ids: Iterable[str]
) -> list[tuple[str, int, Instant]]:
    """The id, the position and the time of each uncancelled trade, deposit or withdrawal."""
    rows = view.rows(_uncancelled_starts, ids=pack(command_ids))
    return [(name, sequence, at) for name, sequence, at, topic in rows if topic in _MOVEMENTS]


def imports_giving(
    view: AsOfView, command_ids: Collection[str]
) -> Iterator[tuple[Recorded, set[str]]]:
    """The receipt of each uncancelled import that gave any of these facts, and all that it gave."""
    positions = sorted(it for (it,) in view.rows(_giving, ids=pack(command_ids)))
    receipts = {it.command_id: it for it in map(ImportLookup(view).last_before, positions) if it}
    cancelled = cancelled_among(view, receipts.keys())
    for receipt in (it for name, it in receipts.items() if name not in cancelled):
        given = _given_by(view, receipt)
        if not given.isdisjoint(command_ids):
            yield receipt, given


def replaced_among(view: AsOfView, command_ids: Iterable[str]) -> dict[str, str]:
    """By the id of each fact that an import cancelled, the id of that import."""
    lookup = ImportLookup(view)
    found = dict(view.rows(_cancelled_at, ids=pack(command_ids)))
    records = log.records_at(view.session, found.values())
    receipts = {name: lookup.receipt_of(records[sequence]) for name, sequence in found.items()}
    return {name: it.command_id for name, it in receipts.items() if it}


def has_replaced(view: AsOfView, import_id: str) -> bool:
    """Whether an import cancelled any fact."""
    record = log.first_record_of(view.session, import_id)
    return bool(record and cast("FileImported", codec.decode(record).event).replaced)


def _given_by(view: AsOfView, receipt: Recorded) -> set[str]:
    last = log.known_at_time(view.session, receipt.recorded_at, view.known)
    later = view.rows(_commands_between, after=receipt.sequence, until=last)
    given: set[str] = set()
    for sequence, name, topic in takewhile(lambda it: it[2] != FileImported.TOPIC, later):
        if not name.startswith(IMPORTED):
            break
        if topic == FactsConfirmed.TOPIC:
            record = log.records_at(view.session, [sequence])[sequence]
            given.update(cast("FactsConfirmed", codec.decode(record).event).targets)
        elif topic in _MOVEMENTS:
            given.add(name)
    return given


def _targets_any(table: Table) -> Any:
    return is_one_of(table.c.target, keys("ids")) & (table.c.sequence <= number("known"))


def _is_named() -> Any:
    is_known = events.c.sequence <= number("known")
    return is_one_of(events.c.command_id, keys("ids")) & starts_a_command & is_known


@SqlStatement
def _confirmations() -> Any:
    columns = confirmations.c["target", "sequence"]
    return select(*columns).where(_targets_any(confirmations), ~is_retracted(confirmations))


@SqlStatement
def _giving() -> Any:
    confirming = select(confirmations.c.sequence).where(_targets_any(confirmations)).distinct()
    return union_all(select(events.c.sequence).where(_is_named()), confirming)


@SqlStatement
def _retained() -> Any:
    return select(retentions.c.event).where(_targets_any(retentions))


@SqlStatement
def _uncancelled_starts() -> Any:
    columns = events.c["command_id", "sequence", "effective_at", "topic"]
    return select(*columns).where(_is_named(), ~is_cancelled(events.c.command_id))


@SqlStatement
def _cancelled_at() -> Any:
    return select(cancellations).where(_targets_any(cancellations))


@SqlStatement
def _commands_between() -> Any:
    is_between = (events.c.sequence > number("after")) & (events.c.sequence <= number("until"))
    found = select(*events.c["sequence", "command_id", "topic"]).where(is_between, starts_a_command)
    return found.order_by(events.c.sequence)
