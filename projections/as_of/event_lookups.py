"""Finding the uncancelled events about an account, a symbol, a product or a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select, union

from ledger.events import Recorded
from ledger.events.account import Cancellation
from ledger.events.approvals import DECIDED
from ledger.events.fills import PositionsSettled
from ledger.facts import value_at
from ledger.series import LISTING
from ledger.store import codec, log
from ledger.store.sql import SqlStatement, is_one_of, keyed_numbers, keys, number, pack, text
from ledger.streams import account_of
from ledger.times import FOREVER, Instant
from projections.as_of import proposals, sources
from projections.as_of.bounds import entries_from
from projections.as_of.cancellations import cancelled_among, retracted_among
from projections.as_of.imports import ImportLookup
from projections.as_of.log_events import events_at
from projections.as_of.paging import batched
from projections.as_of.view import AsOfView
from projections.building.tables import entries, facts, in_view, restated, tape

_EVENTS_AT_A_TIME = 2_000


def uncancelled_events(view: AsOfView, sequences: Iterable[int]) -> Iterator[Recorded]:
    """In the order given. A derived event stays when its command is cancelled."""
    for some in batched(sequences, _EVENTS_AT_A_TIME):
        records, retracted = log.records_at(view.session, some), retracted_among(view, some)
        cancelled = cancelled_among(view, (each.command_id for each in records.values()))
        for recorded in (codec.decode(records[each]) for each in some if each not in retracted):
            if recorded.event.is_derived or recorded.command_id not in cancelled:
                yield recorded


class StoredHistory:
    """The `History` that decisions search. The methods are described there."""

    def __init__(self, view: AsOfView) -> None:
        self._view = view

    def first_event_of(self, command_id: str) -> Recorded | None:
        record = log.first_record_of(self._view.session, command_id)
        return codec.decode(record) if record else None

    def envelopes_after(self, sequence: int) -> Iterator[log.Record]:
        return log.records(self._view.session, sequence, self._view.known)

    def cancelled_among(self, command_ids: Iterable[str]) -> set[str]:
        return cancelled_among(self._view, command_ids)

    def recorded_among(self, command_ids: Iterable[str]) -> set[str]:
        return set(log.digests_of(self._view.session, command_ids))

    def confirmations_of(self, command_ids: Iterable[str]) -> list[tuple[str, int]]:
        return sources.confirmations_of(self._view, command_ids)

    def retained_events(self, command_ids: Iterable[str]) -> list[int]:
        return sources.retained_events(self._view, command_ids)

    def uncancelled(self, sequences: Iterable[int]) -> Iterator[Recorded]:
        return uncancelled_events(self._view, sequences)

    def restatements_at(self, *times: Instant) -> Iterator[Recorded]:
        return self._found(_restated_at, times=pack({str(at): at for at in times}))

    def of_account(self, account: str, until: Instant) -> Iterator[Recorded]:
        return self._found(_of_account, account=account, at=until)

    def trading_in(self, symbols: list[str], since: Instant, until: Instant) -> Iterator[Recorded]:
        return self._found(_trading, symbols=pack(symbols), since=since, at=until)

    def has_fills(self, symbols: list[str], since: Instant, until: Instant) -> bool:
        [(count,)] = self._view.rows(_fill_count, symbols=pack(symbols), since=since, at=until)
        return bool(count)

    def facts_about(self, name: str) -> Iterator[Recorded]:
        return self._found(_facts, name=name, at=FOREVER)

    def imports_before(self, sequences: Iterable[int]) -> Iterator[Recorded]:
        return filter(None, map(ImportLookup(self._view).last_before, sequences))

    def proposal_named(self, target: str) -> Recorded:
        return proposals.proposal_named(self._view, target)

    def proposals_holding(self, command_ids: Iterable[str]) -> list[Recorded]:
        positions = proposals.proposals_holding(self._view, command_ids).values()
        return list(events_at(self._view.session, sorted(set(positions))))

    def held_commands(self, proposal: int) -> Iterator[dict[str, Any]]:
        return proposals.commands_of_proposal(self._view, proposal)

    def was_approved(self, proposal_id: str) -> bool:
        return value_at(self._view.facts, DECIDED, proposal_id) is True

    def _found(self, statement: SqlStatement, **parameters: Any) -> Iterator[Recorded]:
        rows = self._view.rows(statement, **parameters)
        return self.uncancelled(sorted({sequence for (sequence,) in rows}))


def movements_by_account(
    view: AsOfView, accounts: Iterable[str]
) -> defaultdict[str, list[Recorded]]:
    """The movements of cash and contracts that people recorded.

    Settlements and restatements are left out, because they follow from the other movements.
    """
    found = defaultdict(list)
    sequences = sorted(it for (it,) in view.rows(_movements, accounts=pack(accounts)))
    for each in uncancelled_events(view, sequences):
        if not (each.event.is_derived or isinstance(each.event, Cancellation)):
            found[account_of(each.originator_id)].append(each)
    return found


def last_listing(view: AsOfView, symbol: str) -> int:
    """The position at which a symbol was last listed, even if that listing was cancelled."""
    [(sequence,)] = view.rows(_last_listing, symbol=symbol)
    return int(sequence)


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
def _movements() -> Any:
    is_wanted = is_one_of(entries.c.account, keys("accounts"))
    moves = or_(entries.c.cash != 0, entries.c.quantity != 0)
    conditions = is_wanted, moves, entries.c.kind != PositionsSettled.KIND, *in_view(entries)
    return select(entries.c.sequence).where(*conditions).distinct()


@SqlStatement
def _trading() -> Any:
    def in_period(table: Any, *more: ColumnElement[bool]) -> Any:
        is_wanted = table.c.symbol.in_(keys("symbols"))
        is_then = table.c.at.between(number("since"), number("at"))
        return select(table.c.sequence).where(is_wanted, is_then, *more)

    fills = in_period(entries, entries.c.unsettled_fills > 0, entries.c.quantity != 0)
    return union(fills.select_from(entries_from(number("since"))), in_period(tape))


@SqlStatement
def _fill_count() -> Any:
    """A cancellation counts as minus one."""
    return (
        select(func.sum(entries.c.unsettled_fills))
        .select_from(entries_from(number("since")))
        .where(entries.c.quantity != 0, entries.c.symbol.in_(keys("symbols")), *in_view(entries))
    )


@SqlStatement
def _facts() -> Any:
    # A hedge's key is its symbol, a space and more.
    is_about_it = or_(facts.c.key == text("name"), facts.c.key.like(text("name").concat(" %")))
    return select(facts.c.sequence).where(is_about_it)


@SqlStatement
def _last_listing() -> Any:
    is_listing = facts.c.owner == "", facts.c.series == LISTING.name, facts.c.key == text("symbol")
    is_known = facts.c.sequence <= number("known")
    return select(func.max(facts.c.sequence)).where(*is_listing, is_known)
