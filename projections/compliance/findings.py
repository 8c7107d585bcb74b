"""The flags on recorded facts: what broke a rule, and by how much."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import chain
from typing import Any

from sqlalchemy import and_, asc, desc, func, or_, select

from ledger.market import MarketView
from ledger.rules.flags import Flag, rules_with_code
from ledger.rules.lapsed_flags import has_lapsed
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, keys, number, pack, text
from ledger.times import Instant, datetime_of
from ledger.wording import Language
from projections.as_of.cancellations import is_cancelled
from projections.as_of.customers import customer_of
from projections.as_of.paging import growing_pages, page_of, paged
from projections.as_of.view import AsOfView
from projections.building.tables import (
    findings,
    in_view,
    is_retracted,
    reviews,
    unretracted_in_view,
)

_FIRST_PAGE = 2_000


@dataclass(frozen=True)
class Finding:
    """`figure` is beyond the `bound` that `rule` sets. `code` is the rule's group.

    It `is_cancelled` once its command is, or once the price or deadline it is about has changed.
    It is open until then, or until a compliance officer has reviewed it.
    """

    at: datetime
    account: str | None
    symbol: str | None
    code: str
    message: str
    rule: str
    figure: int
    bound: int
    is_cancelled: bool
    sequence: int
    command_id: str
    reviewed_by: str | None = None
    reviewed_at: datetime | None = None
    review_note: str | None = None

    def words(self, language: Language = "en") -> str:
        """`message`, in a language."""
        return Flag(self.rule, self.symbol or "", self.figure, self.bound).words(language)


def flagged(
    view: AsOfView,
    account: str | None,
    code: str | None,
    since: Instant,
    offset: int,
    limit: int | None,
    *,
    only_open: bool = False,
    newest_first: bool = False,
    recorded_after: int = 0,
) -> list[Finding]:
    order = desc if newest_first else asc
    statement = _findings(order, of_one_account=account is not None, only_open=only_open)
    filters = {
        "account": "" if account is None else customer_of(view, account).account,
        "rules": pack(rules_with_code(code)),
        "since": since,
        "after": recorded_after,
    }

    def page(skipped: int, most: int | None) -> list[Finding]:
        rows = view.page(statement, skipped, most, **filters)
        return [_finding(view.market, *row) for row in rows]

    if not only_open:
        return page(offset, limit)
    # The database cannot tell which findings have lapsed, so it cannot count the offset.
    found = chain.from_iterable(growing_pages(page, _FIRST_PAGE))
    return page_of((finding for finding in found if not finding.is_cancelled), offset, limit)


def _finding(market: MarketView, at: Instant, sequence: int, account: str, *rest: Any) -> Finding:
    rule, symbol, figure, bound, command_id, is_void, reviewer, reviewed_at, note = rest
    flag = Flag(rule, symbol, int(figure), int(bound))
    return Finding(
        at=datetime_of(at),
        account=account or None,
        symbol=symbol or None,
        code=flag.code,
        message=flag.message,
        rule=rule,
        figure=flag.figure,
        bound=flag.bound,
        is_cancelled=bool(is_void) or has_lapsed(flag, at, sequence, market),
        sequence=sequence,
        command_id=command_id,
        reviewed_by=reviewer,
        reviewed_at=datetime_of(reviewed_at) if reviewed_at else None,
        review_note=note,
    )


@cache
def _findings(
    order: Callable[[Any], Any], *, of_one_account: bool, only_open: bool
) -> SqlStatement:
    is_void = or_(is_cancelled(events.c.command_id), is_retracted(findings))
    columns = findings.c["at", "sequence", "account", "rule", "symbol", "figure", "bound"]
    # A review covers only the findings that were recorded before it.
    covers_it = reviews.c.target == events.c.command_id, reviews.c.sequence > findings.c.sequence
    first_review = (
        select(func.min(reviews.c.sequence))
        .where(*covers_it, *unretracted_in_view(reviews))
        .correlate_except(reviews)
        .scalar_subquery()
    )
    review = reviews.alias()
    is_that_review = and_(review.c.target == events.c.command_id, review.c.sequence == first_review)
    filters = [findings.c.account == text("account")] if of_one_account else []
    filters += [~is_void, review.c.sequence.is_(None)] if only_open else []
    query = paged(
        select(*columns, events.c.command_id, is_void, *review.c["actor", "at", "note"])
        .select_from(findings)
        .join(events, events.c.sequence == findings.c.sequence)
        .outerjoin(review, is_that_review)
        .where(findings.c.at >= number("since"), findings.c.sequence > number("after"))
        .where(findings.c.rule.in_(keys("rules")), *in_view(findings), *filters)
        .order_by(*map(order, findings.primary_key))
    )
    return SqlStatement(lambda: query)
