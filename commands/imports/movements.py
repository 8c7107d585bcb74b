"""Trades, the tape and cash: files in which each row is one command.

A row with a reference (a trade number, a bank reference) is known by it, within its day and its
account, symbol and direction. Met again it is skipped, and with other figures it is refused. A row
without one is known by all that it says and by how many rows before it said the same, so two
identical fills both count.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from commands.files.problems import FieldError
from commands.files.records import Record
from commands.files.table import Progress, Table
from commands.imports.ids import command_id
from commands.imports.plan import Command, Plan, skip_repeat
from commands.imports.rows import require_not_void
from commands.imports.scale import Scale
from commands.imports.spool import Spool
from ledger.errors import InputError
from ledger.store import codec, log
from ledger.text import quoted
from ledger.times import Instant, datetime_of, day_of
from projections.reading import Reading

_ROWS_PER_LOOKUP = 5_000
_PARTIES = ("account", "symbol", "side")
_FIGURES = ("quantity", "price", "amount")
_TALLIES = {
    "trade": ("trades", "contracts traded", "quantity"),
    "market_trade": ("market trades", "contracts traded", "quantity"),
    "deposit": ("deposits", "rials deposited", "amount"),
    "withdraw": ("withdrawals", "rials withdrawn", "amount"),
}


class _Movement(NamedTuple):
    row: int
    at: Instant
    command: Command
    reference: str | None


class Movements:
    def __init__(
        self, table: Table, describe: Callable[[Record], Command], spool: Spool, progress: Progress
    ) -> None:
        self._table = table
        self._describe = describe
        self._spool = spool
        self._progress = progress

    def add(self, record: Record) -> None:
        if not isinstance(record.when, int):
            raise FieldError(
                "time", "the row has no time of day. Add one, or pass --default time=12:00."
            )
        require_not_void(record)
        command, reference = self._describe(record), record.values["reference"]
        reference = None if reference == "0" else reference  # what exports write for "none"
        if reference and command["type"] != "market_trade":
            command["reference"] = reference
        is_withdrawal = command["type"] == "withdraw"  # it may need a deposit of the same moment
        if is_withdrawal and record.values["force_reason"]:
            command["force_reason"] = record.values["force_reason"]
        self._spool.add(record.when, is_withdrawal, record.row, (command, reference))

    def plan(self, reading: Reading) -> Plan:
        plan, scale, total = Plan(), Scale(reading), self._table.summary.rows
        left_out: set[int] = set()
        movements, done = self._identified(left_out), 0
        while chunk := list(islice(movements, _ROWS_PER_LOOKUP)):
            recorded = log.digests_of(reading.session, [each.command["id"] for each in chunk])
            for movement in chunk:
                if movement.command["id"] not in recorded:
                    self._check_price(scale, movement)
                    things, figures, figure = _TALLIES[movement.command["type"]]
                    plan.changes[things] += 1
                    plan.changes[figures] += movement.command[figure]
                elif _is_surely_the_same(reading, movement):
                    left_out.add(movement.row)
                    plan.already_recorded += 1
            done += len(chunk)
            self._progress("Checking", done, total)
        plan.lines = self._lines(left_out, total)
        if self._table.has("amount") and not self._table.has("type"):
            plan.notes.append("With no type column, an amount is a deposit unless it is negative.")
        return plan

    def _lines(self, left_out: set[int], total: int) -> Iterator[tuple[int, Command]]:
        for done, (row, at, command, _) in enumerate(self._identified(left_out), start=1):
            if done % _ROWS_PER_LOOKUP == 0:
                self._progress("Recording", done, total)
            if row not in left_out:
                command["at"] = datetime_of(at).isoformat()
                if self._table.problems and command["type"] == "withdraw":
                    # The file is refused already, and a refused row may be what funds this one.
                    command["force_reason"] = "only rehearsed"
                yield row, command

    def _identified(self, left_out: set[int]) -> Iterator[_Movement]:
        """The rows in time order, with ids. Repeats of a referenced row go to `left_out`."""
        instant, occurrences, first_rows = None, Counter[tuple[object, ...]](), {}
        for at, row, (command, reference) in self._spool:
            if at != instant:
                instant, first_rows = at, dict[tuple[object, ...], int]()
                occurrences.clear()
            parties = [command[name] for name in _PARTIES if name in command]
            figures = [command[name] for name in _FIGURES if name in command]
            said = (command["type"], reference, *parties, *figures)
            if reference is None:
                occurrences[said] += 1
                identity = (at, *parties, *figures, occurrences[said])
            elif first_rows.setdefault(said, row) == row:
                identity = (day_of(at), *parties, reference)
            else:
                if row not in left_out:
                    left_out.add(row)
                    skip_repeat(self._table, row, first_rows[said], quoted(reference))
                continue
            command["id"] = command_id(command["type"], *identity)
            yield _Movement(row, at, command, reference)

    def _check_price(self, scale: Scale, movement: _Movement) -> None:
        command = movement.command
        try:
            if "price" in command:
                scale.check(command["symbol"], day_of(movement.at), command["price"])
        except InputError as error:
            self._table.refuse(movement.row, error)


def _is_surely_the_same(reading: Reading, movement: _Movement) -> bool:
    """Of a row whose id is recorded. Where this says no, the batch compares the contents."""
    if movement.reference is None:
        return True
    if movement.command["type"] != "withdraw":
        return False
    # A withdrawal is the same one whether or not it is forced this time.
    record = log.first_record_of(reading.session, movement.command["id"])
    if record is None or record.effective_at != movement.at:
        return False
    amount: int = codec.decode(record).event.model_dump()["amount"]
    return amount == int(movement.command["amount"])
