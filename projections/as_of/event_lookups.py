"""Finding the uncancelled events about an account, a symbol, a product or a time."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select, union

from ledger.events import Recorded
from ledger.events.fills import FeesRestated
from ledger.series import LISTING
from ledger.store import codec, log
from ledger.store.statements import SqlStatement, is_one_of, keyed_numbers, keys, number, pack, text
from ledger.times import FOREVER, Instant
from projections.as_of.bounds import entries_from
from projections.as_of.cancellations import cancelled_among, retracted_among
from projections.as_of.view import AsOfView
from projections.building.tables import entries, facts, restated, tape

_EVENTS_AT_A_TIME = 2_000


def uncancelled_events(view: AsOfView, sequences: Iterable[int]) -> Iterator[Recorded]:
    """In the order given. A derived event stays when its command is cancelled."""
    remaining = iter(sequences)
    while some := list(islice(remaining, _EVENTS_AT_A_TIME)):
        records, retracted = log.records_at(view.session, some), retracted_among(view, some)
        cancelled = cancelled_among(view, (each.command_id for each in records.values()))
        for recorded in (codec.decode(records[each]) for each in some if each not in retracted):
            if recorded.event.is_derived or recorded.command_id not in cancelled:
                yield recorded


def restatements_at(view: AsOfView, *times: Instant) -> Iterator[Recorded]:
    return _found(view, _restated_at, times=pack({str(at): at for at in times}))


def fee_restatements_of(view: AsOfView, fills: Collection[Recorded]) -> list[tuple[int, Recorded]]:
    """Each event that restates the fees of one of the fills, paired with that fill's position."""
    wanted = {fill.sequence for fill in fills}
    return [
        (each.event.fill, each)
        for each in restatements_at(view, *(fill.at for fill in fills))
        if isinstance(each.event, FeesRestated) and each.event.fill in wanted
    ]


def of_account(view: AsOfView, account: str, until: Instant) -> Iterator[Recorded]:
    return _found(view, _of_account, account=account, at=until)


def trading_in(
    view: AsOfView, symbols: list[str], since: Instant, until: Instant
) -> Iterator[Recorded]:
    """Fills, and the market's tape."""
    return _found(view, _trading, symbols=pack(symbols), since=since, at=until)


def facts_about(view: AsOfView, name: str) -> Iterator[Recorded]:
    """The market's and the customers' facts about a symbol, a product or an edition."""
    return _found(view, _facts, name=name, at=FOREVER)


def last_listing(view: AsOfView, symbol: str) -> int:
    """The position at which a symbol was last listed, even if that listing was cancelled."""
    [(sequence,)] = view.rows(_last_listing, symbol=symbol)
    return int(sequence)


def _found(view: AsOfView, statement: SqlStatement, **parameters: Any) -> Iterator[Recorded]:
    rows = view.rows(statement, **parameters)
    return uncancelled_events(view, sorted({sequence for (sequence,) in rows}))


@SqlStatement
def _restated_at() -> Any:
    return select(restated.c.sequence).where(
        is_one_of(restated.c.at, select(keyed_numbers("times").c.value))
    )


@SqlStatement
def _of_account() -> Any:
    is_its_own = entries.c.account == text("account")
    return select(entries.c.sequence).where(is_its_own, entries.c.at <= number("at"))


@SqlStatement
def _trading() -> Any:
    def in_period(table: Any, *more: ColumnElement[bool]) -> Any:
        is_wanted = table.c.symbol.in_(keys("symbols"))
        is_then = table.c.at.between(number("since"), number("at"))
        return select(table.c.sequence).where(is_wanted, is_then, *more)

    fills = in_period(entries, entries.c.unsettled_fills > 0, entries.c.quantity != 0)
    return union(fills.select_from(entries_from(number("since"))), in_period(tape))


@SqlStatement
def _facts() -> Any:
    # A hedge's key is its symbol, a space and more.
    is_about_it = or_(facts.c.key == text("name"), facts.c.key.like(text("name").concat(" %")))
    return select(facts.c.sequence).where(is_about_it)


@SqlStatement
def _last_listing() -> Any:
    is_its_own = (
        facts.c.owner == "",
        facts.c.series == LISTING.name,
        facts.c.key == text("symbol"),
    )
    return select(func.max(facts.c.sequence)).where(
        *is_its_own, facts.c.sequence <= number("known")
    )
