"""Everything that happened to one account, in order of effect, with a running balance."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

from sqlalchemy import select

from ledger.events.account import AccountEvent
from ledger.store import codec, log
from ledger.store.statements import Statement, is_one_of, keys, number, pack
from ledger.times import Instant, datetime_of
from projections.balances import Posted, entries_between, holdings_of
from projections.customers import customer_of
from projections.reading import Reading
from projections.tables import cancellations

_CORRECTIONS = frozenset({"cancellation", "restatement"})


@dataclass(frozen=True)
class HistoryLine:
    """`quantity` is the change in the position and `amount` the change in cash."""

    at: datetime
    kind: str
    symbol: str | None
    quantity: int
    price: int | None
    amount: int
    balance: int
    note: str
    is_correction: bool
    is_cancelled: bool
    sequence: int
    recorded_at: datetime
    actor: str
    command_id: str


def history(reading: Reading, account: str, since: Instant) -> list[HistoryLine]:
    return [line for line, _, _ in traced_history(reading, account, since)]


def traced_history(
    reading: Reading, account: str, since: Instant
) -> Iterator[tuple[HistoryLine, Posted, AccountEvent]]:
    """Each line with the entry and the event that it comes from."""
    account = customer_of(reading, account).account
    balance = holdings_of(reading, [account], since - 1)[account].cash
    entries = entries_between(reading, [account], since - 1, reading.at)[account]
    records = log.records_at(reading.session, (each.sequence for each in entries))
    commands = pack(record.command_id for record in records.values())
    cancelled = {target for (target,) in reading.rows(_cancelled, commands=commands)}
    for posted in entries:
        entry, recorded = posted.entry, codec.decode(records[posted.sequence])
        event = cast("AccountEvent", recorded.event)
        balance += entry.cash
        line = HistoryLine(
            at=datetime_of(posted.at),
            kind=entry.kind,
            symbol=entry.symbol or None,
            quantity=entry.quantity,
            price=entry.price or None,
            amount=entry.cash,
            balance=balance,
            note=event.note(),
            is_correction=entry.kind in _CORRECTIONS,
            is_cancelled=recorded.command_id in cancelled,
            sequence=posted.sequence,
            recorded_at=datetime_of(recorded.recorded_at),
            actor=recorded.actor,
            command_id=recorded.command_id,
        )
        yield line, posted, event


@Statement
def _cancelled() -> Any:
    return select(cancellations.c.target).where(
        is_one_of(cancellations.c.target, keys("commands")),
        cancellations.c.sequence <= number("known"),
    )
