"""Recorded trades and cash, found by their details and not by the ids of their commands."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, NamedTuple, cast

from sqlalchemy import func, select

from ledger.events import Event, Recorded
from ledger.events.account import CashDeposited, CashWithdrawn
from ledger.events.fills import TradeRecorded, fees_of
from ledger.events.market import IMPORTED, FileImported, MarketTraded
from ledger.rules.duplicates import DAYS_IN_TRANSIT, MovementDetails, details_of
from ledger.rules.misdating import near_times
from ledger.store import codec, log
from ledger.store.schema import events, starts_a_command
from ledger.store.sql import SqlStatement, is_one_of, keyed_numbers, keys, number, pack, text
from ledger.streams import account_of
from ledger.times import ONE_DAY, datetime_of, day_of, end_of, start_of
from ledger.wording import Message
from projections.as_of.cancellations import cancelled_among
from projections.as_of.imports import ImportLookup
from projections.as_of.view import AsOfView
from projections.building.tables import entries, movements, tape, totals

_MOST_SHARING = 8  # A reference that more facts of one day share does not identify any of them.


class RecordedMovement(NamedTuple):
    details: MovementDetails
    command_id: str
    sequence: int
    is_cancelled: bool = False
    fees: tuple[int, ...] = ()
    """A trade's fees as they were first recorded, by recipient."""
    import_id: str | None = None
    stated_recipients: tuple[str, ...] = ()
    """The recipients whose fees were stated. The others' fees follow the tariff."""

    @property
    def description(self) -> Message:
        details = self.details
        return Message(
            "identity.trade" if details.symbol else "identity.cash",
            id=self.command_id,
            account=details.account or "-",
            at=datetime_of(details.at),
            quantity=details.quantity,
            rials=details.rials,
            reference=details.reference or "-",
        )


def has_movements(view: AsOfView, day: date, *, of_cash: bool) -> bool:
    """Whether a day has had any deposit or withdrawal, or else any trade. Cancelled ones count."""
    kinds = (CashDeposited, CashWithdrawn) if of_cash else (TradeRecorded,)
    return bool(view.rows(_any, day=day.toordinal(), topics=pack(it.TOPIC for it in kinds)))


def may_have_imported(view: AsOfView, kind: str, day: date) -> bool:
    """A quick test on the index of ids. If it is false, no file gave such a command that day."""
    prefix = f"{IMPORTED}{kind}:{day}"
    return bool(view.rows(_any_imported, first=f"{prefix}:", last=f"{prefix};"))


def of_accounts(view: AsOfView, day: date, accounts: Iterable[str]) -> list[int]:
    rows = view.rows(_of_accounts, day=day.toordinal(), accounts=pack(accounts))
    return [sequence for (sequence,) in rows]


def referenced(
    view: AsOfView, day: date, references: Iterable[str], accounts: Collection[str]
) -> list[int]:
    """Find movements by reference: all those of `accounts`, and others' if it is a rare one."""
    rows = _with_references(view, [day], references)
    sharing = Counter(reference for reference, _, _ in rows)
    return [
        sequence
        for reference, account, sequence in rows
        if account in accounts or sharing[reference] <= _MOST_SHARING
    ]


def related(
    view: AsOfView, day: date, accounts: Collection[str], references: Iterable[str]
) -> list[int]:
    """Find the movements of a day that have any of these accounts or references."""
    return of_accounts(view, day, accounts) + referenced(view, day, references, accounts)


def on_near_days(
    view: AsOfView, day: date, new: Iterable[MovementDetails]
) -> list[RecordedMovement]:
    """Find uncancelled transfers under other dates, by tracking number, account and amount."""
    wanted = {(it.match_key, it.reference) for it in new if it.has_tracking_number}
    if not wanted:
        return []
    shifts = range(-DAYS_IN_TRANSIT, DAYS_IN_TRANSIT + 1)
    days = [day + shift * ONE_DAY for shift in shifts if shift]
    found = _with_references(view, days, {reference for _, reference in wanted})
    uncancelled = uncancelled_at(view, [sequence for *_, sequence in found])
    return [it for it in uncancelled if (it.details.match_key, it.details.reference) in wanted]


def at_near_times(view: AsOfView, rows: Iterable[MovementDetails]) -> list[RecordedMovement]:
    """Find uncancelled movements that may be these rows, at their times of day on near days."""
    found: set[int] = set()
    for row in rows:
        times = near_times(row.at)
        if row.is_untimed and row.reference and row.account:  # Its default time may have differed.
            near = _with_references(view, map(day_of, times), [row.reference])
        else:
            near = view.rows(
                _of_account_at_times if row.account else _on_the_tape_at_times,
                owner=row.account or row.symbol,
                since=min(times),
                times=pack({str(it): it for it in times}),
                rials=row.rials,
                topics=pack(it.TOPIC for it, name in _TYPES.items() if name == row.type),
            )
        found.update(sequence for *_, sequence in near)
    return uncancelled_at(view, found)


def on_the_tape(view: AsOfView, day: date, symbols: Iterable[str]) -> list[int]:
    rows = view.rows(_on_the_tape, symbols=pack(symbols), since=start_of(day), at=end_of(day))
    return [sequence for (sequence,) in rows]


def uncancelled_at(view: AsOfView, sequences: Collection[int]) -> list[RecordedMovement]:
    return [it for it in at_positions(view, sequences) if not it.is_cancelled] if sequences else []


def at_positions(
    view: AsOfView, sequences: Iterable[int], imports: ImportLookup | None = None
) -> list[RecordedMovement]:
    """Read the movements that the functions above found, oldest first.

    A caller that asks many times can pass one `imports` for all its calls.
    """
    records, imports = log.records_at(view.session, sequences), imports or ImportLookup(view)
    cancelled = cancelled_among(view, (each.command_id for each in records.values()))
    return [
        _movement(codec.decode(it), imports.receipt_of(it), is_cancelled=it.command_id in cancelled)
        for _, it in sorted(records.items())
    ]


def _with_references(
    view: AsOfView, days: Iterable[date], references: Iterable[str]
) -> list[tuple[str, str, int]]:
    """Give the reference, the account and the position of each movement."""
    ordinals = pack({str(day): day.toordinal() for day in days})
    return view.rows(_referenced, days=ordinals, references=pack(references))


def _movement(
    recorded: Recorded, receipt: Recorded | None, *, is_cancelled: bool
) -> RecordedMovement:
    event, fields = recorded.event, dict(vars(recorded.event))
    fees: tuple[int, ...] = ()
    fields["type"] = _TYPES[type(event)]
    if type(event) is not MarketTraded:
        fields["account"] = account_of(recorded.originator_id)
    if type(event) is TradeRecorded:
        fields |= {"side": "buy" if event.quantity > 0 else "sell", "quantity": abs(event.quantity)}
        fees = fees_of(event)
    details = details_of(
        fields,
        recorded.at,
        fields.get("reference"),
        is_imported=receipt is not None,
        is_untimed=bool(receipt and cast("FileImported", receipt.event).default_time),
    )
    import_id = receipt.command_id if receipt else None
    return RecordedMovement(
        details,
        recorded.command_id,
        recorded.sequence,
        is_cancelled,
        fees,
        import_id,
        fields.get("stated", ()),
    )


_TYPES: dict[type[Event], str] = {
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


@SqlStatement
def _on_the_tape_at_times() -> Any:
    return select(tape.c.sequence).where(
        tape.c.symbol == text("owner"),
        is_one_of(tape.c.at, select(keyed_numbers("times").c.value)),
        tape.c.price == number("rials"),
        tape.c.quantity > 0,
        tape.c.sequence <= number("known"),
    )


@SqlStatement
def _of_account_at_times() -> Any:
    """The entries that an earlier total covers are all too early, so they are not read."""
    covered = (
        select(totals.c.version)
        .where(totals.c.account == text("owner"), totals.c.at < number("since"))
        .order_by(totals.c.at.desc(), totals.c.version.desc())
        .limit(1)
    )
    topic = select(events.c.topic).where(events.c.sequence == entries.c.sequence)
    return select(entries.c.sequence).where(
        entries.c.account == text("owner"),
        entries.c.version > func.coalesce(covered.scalar_subquery(), -1),
        entries.c.sequence <= number("known"),
        entries.c.at.in_(select(keyed_numbers("times").c.value)),
        topic.scalar_subquery().in_(keys("topics")),
    )
