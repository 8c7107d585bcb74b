"""Recorded trades and cash, found by what they say and not by the ids of their commands."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from ledger.events import Recorded
from ledger.events.account import CashDeposited, CashWithdrawn
from ledger.events.fills import TradeRecorded, fee_postings
from ledger.events.market import MarketTraded
from ledger.store import codec, log
from ledger.store.schema import events, starts_a_command
from ledger.store.statements import SqlStatement, is_one_of, keyed_numbers, keys, number, pack, text
from ledger.streams import account_of
from ledger.times import MINUTE, SECOND, Instant, end_of, start_of
from projections.as_of.cancellations import cancelled_among
from projections.as_of.view import AsOfView
from projections.building.tables import movements, tape

IMPORTED = "import:"  # how the id of every command that an import makes begins

_MOST_SHARING = 8  # a reference that more facts of one day have does not pick out any of them
_SHORTEST_TRACKING_NUMBER = 6  # shorter ones are serials, which may start again each day
_DAYS_IN_TRANSIT = 7


class RecordedMovement(NamedTuple):
    """What a trade, a deposit, a withdrawal or a line of the tape says."""

    type: str
    account: str
    symbol: str
    side: str
    quantity: int
    rials: int
    """A price or an amount."""
    at: Instant
    reference: str
    """Without leading zeros, and empty for none."""

    @property
    def parties(self) -> tuple[object, ...]:
        return self[:4]

    @property
    def substance(self) -> tuple[object, ...]:
        """All but the time and the reference, which two doors may give differently."""
        return self[:6]

    @property
    def deal(self) -> tuple[object, ...]:
        """What stays the same when a fact is moved to another customer."""
        return self.type, self.symbol, self.side, self.reference


class Booked(NamedTuple):
    says: RecordedMovement
    command_id: str
    sequence: int
    is_cancelled: bool = False
    fees: tuple[int, ...] = ()

    @property
    def is_imported(self) -> bool:
        return self.command_id.startswith(IMPORTED)


def movement_of(fields: dict[str, Any], at: Instant, reference: str | None) -> RecordedMovement:
    """From the fields of a command."""
    return RecordedMovement(
        fields["type"],
        fields.get("account", ""),
        fields.get("symbol", ""),
        fields.get("side", ""),
        fields.get("quantity", 0),
        fields.get("price") or fields.get("amount", 0),
        at,
        (reference or "").lstrip("0"),
    )


def is_same_time(one: Instant, other: Instant, within: Instant = MINUTE) -> bool:
    """Whether one is the other with its seconds, or parts of a second, cut off."""
    early, late = sorted((one, other))
    return early in {late, late - late % SECOND, late - late % within}


def has_movements(view: AsOfView, day: date, *, of_cash: bool) -> bool:
    """Whether a day has had any deposit or withdrawal, or else any trade. Cancelled ones count."""
    kinds = (CashDeposited, CashWithdrawn) if of_cash else (TradeRecorded,)
    return bool(view.rows(_any, day=day.toordinal(), topics=pack(it.TOPIC for it in kinds)))


def has_imported(view: AsOfView, kind: str, day: date) -> bool:
    """Whether a file has given commands of a type for a day, which their ids tell."""
    prefix = f"{IMPORTED}{kind}:{day}"
    return bool(view.rows(_any_imported, first=f"{prefix}:", last=f"{prefix};"))


def of_accounts(view: AsOfView, day: date, accounts: Iterable[str]) -> list[int]:
    rows = view.rows(_of_accounts, day=day.toordinal(), accounts=pack(accounts))
    return [sequence for (sequence,) in rows]


def referenced(
    view: AsOfView, day: date, references: Iterable[str], accounts: Collection[str]
) -> list[int]:
    """Those of `accounts`, and anyone's where the reference is rare enough to mean something."""
    rows = view.rows(_referenced, day=day.toordinal(), references=pack(references))
    sharing = Counter(reference for reference, _, _ in rows)
    return [
        sequence
        for reference, account, sequence in rows
        if account in accounts or sharing[reference] <= _MOST_SHARING
    ]


def tracked_on_other_days(
    view: AsOfView, day: date, payments: Iterable[RecordedMovement]
) -> list[Booked]:
    """Standing twins under a near date: a bank dates one transfer when it is sent, or cleared."""
    tracked = {
        (it.substance, it.reference)
        for it in payments
        if len(it.reference) >= _SHORTEST_TRACKING_NUMBER
    }
    if not tracked:
        return []
    shifts = range(-_DAYS_IN_TRANSIT, _DAYS_IN_TRANSIT + 1)
    days = pack({str(shift): day.toordinal() + shift for shift in shifts if shift})
    references = pack({reference for _, reference in tracked})
    found = [it for (it,) in view.rows(_referenced_on_days, days=days, references=references)]
    standing = (it for it in booked_at(view, found) if not it.is_cancelled)
    return [it for it in standing if (it.says.substance, it.says.reference) in tracked]


def on_the_tape(view: AsOfView, day: date, symbols: Iterable[str]) -> list[int]:
    rows = view.rows(_on_the_tape, symbols=pack(symbols), since=start_of(day), at=end_of(day))
    return [sequence for (sequence,) in rows]


def booked_at(view: AsOfView, sequences: Iterable[int]) -> list[Booked]:
    """The movements at positions that the functions above gave, oldest first."""
    records = log.records_at(view.session, sequences)
    cancelled = cancelled_among(view, (each.command_id for each in records.values()))
    return [
        _booked(codec.decode(record), is_cancelled=record.command_id in cancelled)
        for _, record in sorted(records.items())
    ]


def _booked(recorded: Recorded, *, is_cancelled: bool) -> Booked:
    event, fields = recorded.event, dict(vars(recorded.event))
    fees: tuple[int, ...] = ()
    fields["type"] = _TYPES[type(event)]
    if not isinstance(event, MarketTraded):
        fields["account"] = account_of(recorded.originator_id)
    if isinstance(event, TradeRecorded):
        fields |= {"side": "buy" if event.quantity > 0 else "sell", "quantity": abs(event.quantity)}
        fees = tuple(fee_postings(event).values())
    says = movement_of(fields, recorded.at, fields.get("reference"))
    return Booked(says, recorded.command_id, recorded.sequence, is_cancelled, fees)


_TYPES: dict[type, str] = {
    TradeRecorded: "trade",
    CashDeposited: "deposit",
    CashWithdrawn: "withdraw",
    MarketTraded: "market_trade",
}


def _of_the_day() -> Any:
    return (movements.c.day == number("day")) & (movements.c.sequence <= number("known"))


@SqlStatement
def _any() -> Any:
    topic = select(events.c.topic).where(events.c.sequence == movements.c.sequence)
    is_wanted = topic.scalar_subquery().in_(keys("topics"))
    return select(movements.c.sequence).where(_of_the_day(), is_wanted).limit(1)


@SqlStatement
def _any_imported() -> Any:
    is_in_range = events.c.command_id.between(text("first"), text("last"))
    return select(events.c.sequence).where(is_in_range, starts_a_command).limit(1)


@SqlStatement
def _of_accounts() -> Any:
    return select(movements.c.sequence).where(
        _of_the_day(), movements.c.account.in_(keys("accounts"))
    )


@SqlStatement
def _referenced() -> Any:
    return select(*movements.c["reference", "account", "sequence"]).where(
        _of_the_day(), is_one_of(movements.c.reference, keys("references"))
    )


@SqlStatement
def _referenced_on_days() -> Any:
    return select(movements.c.sequence).where(
        is_one_of(movements.c.day, select(keyed_numbers("days").c.value)),
        is_one_of(movements.c.reference, keys("references")),
        movements.c.sequence <= number("known"),
    )


@SqlStatement
def _on_the_tape() -> Any:
    return select(tape.c.sequence).where(
        is_one_of(tape.c.symbol, keys("symbols")),
        tape.c.at.between(number("since"), number("at")),
        tape.c.quantity > 0,
        tape.c.sequence <= number("known"),
    )
