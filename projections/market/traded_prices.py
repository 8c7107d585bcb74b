"""The last price at which a symbol is known to have traded. It never settles anything."""

from typing import Any

from sqlalchemy import Select, Table, select

from ledger.facts import value_at
from ledger.series import LISTING
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number, text
from ledger.times import HOUR, Instant, end_of, start_of
from projections.as_of.bounds import entries_from
from projections.as_of.cancellations import is_cancelled
from projections.as_of.view import AsOfView
from projections.building.tables import entries, tape, unretracted_in_view

_RECENT_PERIOD = 96 * HOUR


def last_traded(view: AsOfView, symbol: str) -> tuple[Instant, int] | None:
    """The time and price, from the market's tape or else from the broker's own fills."""
    listing = value_at(view.market.facts, LISTING, symbol)
    if listing is None:
        return None
    first, last = start_of(listing.first_day), min(view.at, end_of(listing.last_day))
    close = view.market.last_close(last)
    recently = max(first, close.at - _RECENT_PERIOD) if close else first
    for statement, since in dict.fromkeys(
        [(_on_tape, first), (_in_fills, recently), (_in_fills, first)]
    ):
        for at, price in view.rows(statement, symbol=symbol, since=since):
            return at, price
    return None


def _latest(table: Table) -> Select[Any]:
    return (
        select(table.c.at, table.c.price)
        .where(table.c.symbol == text("symbol"), table.c.price > 0, *unretracted_in_view(table))
        .order_by(table.c.at.desc(), table.c.sequence.desc())
        .limit(1)
    )


_on_tape = SqlStatement(lambda: _latest(tape))


@SqlStatement
def _in_fills() -> Any:
    """Cancelled fills are left out, because a wrong price may be why they were cancelled."""
    command_id = select(events.c.command_id).where(events.c.sequence == entries.c.sequence)
    was_cancelled = is_cancelled(command_id.correlate(entries).scalar_subquery())
    fills = _latest(entries).select_from(entries_from(number("since")))
    return fills.where(entries.c.unsettled_fills > 0, entries.c.quantity != 0, ~was_cancelled)
