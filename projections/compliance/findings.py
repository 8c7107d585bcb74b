"""The flags on recorded facts: what broke a rule, and by how much."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, and_, asc, desc, exists, or_, select

from ledger.market import MarketView
from ledger.rules.delivery import notice_flags
from ledger.rules.flags import Flag, rules_with_code
from ledger.series import PRICE_REVIEW, SETTLEMENT
from ledger.store.schema import events
from ledger.store.statements import SqlStatement, keys, number, pack, text
from ledger.times import Instant, datetime_of, day_of
from ledger.wording import Language
from projections.as_of.cancellations import is_cancelled
from projections.as_of.customers import EVERYTHING, customer_of
from projections.as_of.view import AsOfView
from projections.building.tables import facts, findings, in_view, is_retracted

PRICE_RULES = ("price_mismatch", "price_move")


@dataclass(frozen=True)
class Finding:
    """`figure` passed `bound` under `rule`; `code` is the rule's group.

    It `is_cancelled` once its command is, or once the price or deadline it is about has changed.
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
    newest_first: bool = False,
    recorded_after: int = 0,
) -> list[Finding]:
    rows = view.rows(
        _findings(desc if newest_first else asc, of_one_account=account is not None),
        account="" if account is None else customer_of(view, account).account,
        rules=pack(rules_with_code(code)),
        since=since,
        after=recorded_after,
        offset=offset,
        limit=EVERYTHING if limit is None else limit,
    )
    return [_finding(view.market, *row) for row in rows]


def flags_raised(view: AsOfView, at: Instant, sequence: int) -> list[Flag]:
    """The flags on one event."""
    rows = view.rows(_of_event, at=at, sequence=sequence)
    return [Flag(rule, symbol, int(figure), int(bound)) for rule, symbol, figure, bound in rows]


def _finding(market: MarketView, at: Instant, sequence: int, account: str, *rest: Any) -> Finding:
    rule, symbol, figure, bound, command_id, is_void = rest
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
        is_cancelled=bool(is_void) or _is_outdated(market, flag, at),
        sequence=sequence,
        command_id=command_id,
    )


def _is_outdated(market: MarketView, flag: Flag, at: Instant) -> bool:
    """Whether the bound that a flag was held against has moved since."""
    if flag.rule == "price_move":
        before = market.settlement_before(flag.symbol, day_of(at))
        return before is None or before.value.price != flag.bound
    if flag.rule in ("notice_early", "notice_late"):
        return flag not in notice_flags(market, flag.symbol, flag.figure)
    if flag.rule == "no_final_price":
        return market.settlement_on(flag.symbol, day_of(flag.bound)) is not None
    if flag.rule == "days_passed":
        days = market.calendar.working_days_between(day_of(flag.bound - 1), day_of(at))
        return all(map(market.close_of, days))
    if flag.rule == "priced_in_part":
        trading = market.symbols_trading(day_of(at), flag.symbol)
        return all(market.settlement_at(symbol, at) for symbol in trading)
    return False


def _is_repriced() -> ColumnElement[bool]:
    """Whether the settlement price that a finding is about has been stated again since."""
    winner = facts.alias()
    is_overridden = (
        exists()
        .where(
            *(winner.c[name] == facts.c[name] for name in ("owner", "series", "key", "at")),
            winner.c.announced_at > facts.c.announced_at,
            winner.c.sequence <= findings.c.sequence,
            ~is_retracted(winner),
        )
        .correlate(facts, findings)
    )
    is_restated = exists().where(
        facts.c.owner == "",
        or_(facts.c.series == SETTLEMENT.name, facts.c.series == PRICE_REVIEW.name),
        facts.c.key == findings.c.symbol,
        facts.c.at == findings.c.at,
        facts.c.sequence > findings.c.sequence,
        facts.c.sequence <= number("known"),
        ~is_retracted(facts),
        ~is_overridden,
    )
    return and_(or_(*(findings.c.rule == rule for rule in PRICE_RULES)), is_restated)


@cache
def _findings(order: Callable[[Any], Any], *, of_one_account: bool) -> SqlStatement:
    is_void = or_(is_cancelled(events.c.command_id), is_retracted(findings), _is_repriced())
    columns = findings.c["at", "sequence", "account", "rule", "symbol", "figure", "bound"]
    whose = [findings.c.account == text("account")] if of_one_account else []
    query = (
        select(*columns, events.c.command_id, is_void)
        .select_from(findings)
        .join(events, events.c.sequence == findings.c.sequence)
        .where(
            findings.c.at >= number("since"),
            findings.c.sequence > number("after"),
            *in_view(findings),
        )
        .where(findings.c.rule.in_(keys("rules")), *whose)
        .order_by(*map(order, findings.primary_key))
        .offset(number("offset"))
        .limit(number("limit"))
    )
    return SqlStatement(lambda: query)


@SqlStatement
def _of_event() -> Any:
    return select(*findings.c["rule", "symbol", "figure", "bound"]).where(
        findings.c.at == number("at"), findings.c.sequence == number("sequence")
    )
