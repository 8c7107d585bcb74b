"""Everything that happened to one account, in order of effect, with a running balance."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

from sqlalchemy import select

from ledger.events.account import AccountEvent
from ledger.store import codec, log
from ledger.store.statements import Statement, is_one_of, keys, number, pack
from ledger.times import Instant, datetime_of
from projections.balances import entries_between, holdings_of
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
    account = customer_of(reading, account).account
    balance = holdings_of(reading, [account], since - 1)[account].cash
    posted = entries_between(reading, [account], since - 1, reading.at)[account]
    records = log.records_at(reading.session, (each.sequence for each in posted))
    commands = pack(record.command_id for record in records.values())
    cancelled = {target for (target,) in reading.rows(_cancelled, commands=commands)}
    lines = []
    for at, sequence, _, entry in posted:
        recorded = codec.decode(records[sequence])
        balance += entry.cash
        lines.append(
            HistoryLine(
                at=datetime_of(at),
                kind=entry.kind,
                symbol=entry.symbol or None,
                quantity=entry.quantity,
                price=entry.price or None,
                amount=entry.cash,
                balance=balance,
                note=cast("AccountEvent", recorded.event).note(),
                is_correction=entry.kind in _CORRECTIONS,
                is_cancelled=recorded.command_id in cancelled,
                sequence=sequence,
                recorded_at=datetime_of(recorded.recorded_at),
                actor=recorded.actor,
                command_id=recorded.command_id,
            )
        )
    return lines


@Statement
def _cancelled() -> Any:
    return select(cancellations.c.target).where(
        is_one_of(cancellations.c.target, keys("commands")),
        cancellations.c.sequence <= number("known"),
    )
