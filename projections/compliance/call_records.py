"""What staff have recorded about margin calls: notices to customers, and liquidations."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from sqlalchemy import or_, select

from ledger.rules.calls import CallSpan, first_notice, is_oldest_unmet
from ledger.store.sql import SqlStatement, keyed_numbers, number, pack
from ledger.times import Instant
from projections.as_of.cancellations import is_cancelled
from projections.as_of.view import AsOfView
from projections.building.tables import call_notices, in_view, is_retracted, liquidations
from projections.compliance.issued_calls import Call, calls_before
from projections.compliance.met_calls import times_of


class NoticeRow(NamedTuple):
    at: Instant
    sequence: int
    is_cancelled: bool


class LiquidationRow(NamedTuple):
    """`sequence` is that of the mark. It `is_cancelled` once the mark or its fill is."""

    filled_at: Instant
    sequence: int
    fill: int
    contracts: int
    is_cancelled: bool


def notices_since(view: AsOfView, calls: Iterable[Call]) -> dict[str, list[NoticeRow]]:
    """By account, the notices from its earliest call on."""
    found = defaultdict(list)
    for account, *row in view.rows(_notices, since=_earliest(calls)):
        found[account].append(NoticeRow._make(row))
    return found


def times_notified(view: AsOfView, calls: Collection[Call]) -> dict[Call, Instant]:
    """A call that has not been notified is left out."""
    notices, found = notices_since(view, calls), {}
    for call in calls:
        times = (it.at for it in notices[call.account] if not it.is_cancelled)
        if at := first_notice(call.issued_at, times):
            found[call] = at
    return found


def liquidations_of(
    view: AsOfView, calls: Mapping[Call, Instant | None]
) -> defaultdict[Call, list[LiquidationRow]]:
    """The marked fills that count for each call. `calls` has the time at which each was met."""
    marked, found = defaultdict(list), defaultdict(list)
    for account, *row in view.rows(_liquidations, since=_earliest(calls)):
        marked[account].append(LiquidationRow._make(row))
    for call, met_at in calls.items():
        span = CallSpan(call.issued_at, met_at)
        fills = [it for it in marked[call.account] if span.is_unmet_at(it.filled_at)]
        if fills and not call.is_withdrawn:
            earlier = times_of(view, calls_before(view, {call.account: call.issued_at}))
            previous = next((CallSpan(it.issued_at, it.met_at) for it in earlier.values()), None)
            found[call] = [it for it in fills if is_oldest_unmet(span, previous, it.filled_at)]
    return found


def _earliest(calls: Iterable[Call]) -> str:
    """Each account's earliest time of issue, as a statement's parameter."""
    newest_first = sorted(calls, key=lambda call: -call.issued_at)
    return pack({call.account: call.issued_at for call in newest_first})


@SqlStatement
def _notices() -> Any:
    wanted, notice = keyed_numbers("since"), call_notices.c
    return (
        select(notice.account, notice.at, notice.sequence, is_retracted(call_notices))
        .join_from(wanted, call_notices, notice.account == wanted.c.key)
        .where(notice.at >= wanted.c.value, *in_view(call_notices))
    )


@SqlStatement
def _liquidations() -> Any:
    wanted, mark = keyed_numbers("since"), liquidations.c
    is_void = or_(is_retracted(liquidations), is_cancelled(mark.target))
    return (
        select(*mark["account", "filled_at", "sequence", "fill", "contracts"], is_void)
        .join_from(wanted, liquidations, mark.account == wanted.c.key)
        .where(mark.filled_at.between(wanted.c.value, number("at")), *in_view(liquidations))
    )
