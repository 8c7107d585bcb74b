"""The marks and open interest that the exchange has published between closes."""

from datetime import date
from typing import Any

from sqlalchemy import Select, select

from ledger import series
from ledger.events.market import OpenInterestPublished
from ledger.store import log
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number, text
from ledger.times import FOREVER, Instant, end_of, start_of
from projections.as_of.view import AsOfView
from projections.building.tables import tape, unretracted_in_view


def marks_on(view: AsOfView, symbol: str, day: date) -> list[tuple[Instant, int]]:
    """The day's published instantaneous prices, in order."""
    return view.rows(_marks, symbol=symbol, since=start_of(day), at=end_of(day))


def next_published_at(
    view: AsOfView, symbol: str, after: Instant, id_prefix: str
) -> Instant | None:
    """The time of the next mark or open interest whose command's id starts with `id_prefix`."""
    bounds = {"since": after + 1, "at": FOREVER}
    marks = view.rows(_first_mark, symbol=symbol, pattern=f"{id_prefix}%", **bounds)
    times = [at for at, _ in marks]
    for fact in view.market.facts.between(series.OPEN_INTEREST, symbol, after, *times):
        record = log.record_at(view.session, fact.sequence)
        is_live = record and record.topic == OpenInterestPublished.TOPIC
        if record and is_live and record.command_id.startswith(id_prefix):
            return fact.at
    return min(times, default=None)


def _marks_in_order() -> Select[Any]:
    is_wanted = (tape.c.symbol == text("symbol"), tape.c.at >= number("since"))
    return (
        select(tape.c.at, tape.c.price)
        .where(*is_wanted, tape.c.quantity == 0, *unretracted_in_view(tape))
        .order_by(tape.c.at, tape.c.sequence)
    )


_marks = SqlStatement(_marks_in_order)


@SqlStatement
def _first_mark() -> Any:
    command_id = select(events.c.command_id).where(events.c.sequence == tape.c.sequence)
    is_of_prefix = command_id.correlate(tape).scalar_subquery().like(text("pattern"))
    return _marks_in_order().where(is_of_prefix).limit(1)
