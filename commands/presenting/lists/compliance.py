"""A compliance officer's lists."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from commands.presenting.columns import ListColumn, Term, state, term, topic_term
from commands.presenting.list_definition import BY_ACCOUNT, SINCE, ListDefinition, Parameter
from ledger.wording import Message

if TYPE_CHECKING:
    from ledger.rules.expected_delivery import DeliveryLot
    from ledger.rules.stress import StressedAccount

LIMITS = ListDefinition(
    "limits",
    topic="Compliance",
    summary="Every holder against the position cap in force.",
    remark="`breaches` reports on a period.",
    examples=['--at "1402/01/21 12:00"'],
    readers="holders",
    parameters=[BY_ACCOUNT],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("kind", lambda it: term(it.kind)),
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("position", "position", "figure"),
        ListColumn("cap", "limit", "figure"),
        ListColumn("use", "use_percent", "percent"),
        ListColumn("state", lambda it: state(it.state), "badge"),
        ListColumn("excess", lambda it: it.excess or None, "figure"),
        ListColumn("over_since", "since"),
        ListColumn("cause", lambda it: term(it.cause, "by_")),
        ListColumn("grace_until", "grace_until"),
        ListColumn("close_by", "close_by"),
    ],
    if_empty="list.no_positions",
)

BREACHES = ListDefinition(
    "breaches",
    topic="Compliance",
    summary="When each breach of a cap began and ended, its peak and its cause.",
    examples=["--from 1402/01/01 --to 1402/01/31"],
    readers="holders",
    is_period=True,
    parameters=[BY_ACCOUNT, SINCE],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("began", "began_at"),
        ListColumn("ended", lambda it: it.ended_at or Term("not yet", "ongoing", "trouble")),
        ListColumn("peak", "peak", "figure"),
        ListColumn("cap", "limit", "figure"),
        ListColumn("cause", lambda it: term(it.cause, "by_")),
    ],
    if_empty="list.no_breaches",
)

MARGIN_CALLS = ListDefinition(
    "margin_calls",
    topic="Compliance",
    summary="Margin calls by deadline, with the fewest contracts to close.",
    examples=['--unmet --at "1402/01/26 11:30"'],
    readers="holders",
    parameters=[
        BY_ACCOUNT,
        SINCE,
        Parameter("unmet", "Leave out the calls that are met or withdrawn.", bool, default=False),
    ],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("issued", "issued_at", "call"),
        ListColumn("due", "due_at"),
        ListColumn("state", lambda it: state(it.state), "badge"),
        ListColumn("met_at", "met_at"),
        ListColumn("shortfall", "shortfall", "figure"),
        ListColumn("or_close", "close"),
        ListColumn("equity_at_issue", "equity_at_issue", "traced", is_detail=True),
        ListColumn("call.notified", "notified_at"),
        ListColumn("call.liquidated", lambda it: it.liquidated or None, "figure"),
        ListColumn("call.without_marks", lambda it: it.shortfall_without_marks or None, "figure"),
    ],
    if_empty="list.no_calls",
)

CALL_NOTICES = ListDefinition(
    "call_notices",
    topic="Compliance",
    summary="The Persian text to send for each unmet call that has not been notified.",
    remark="Record each one that you send with the command notify_call.",
    examples=['--at "1402/01/26 09:00"'],
    parameters=[BY_ACCOUNT],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("name", "name", is_detail=True),
        ListColumn("issued", "issued_at", "call", is_detail=True),
        ListColumn("due", "due_at"),
        ListColumn("amount", "amount", "figure"),
        ListColumn("call.text", "text", "prose"),
    ],
    if_empty="call.no_notices",
)

CALL_HISTORY = ListDefinition(
    "call_history",
    topic="Compliance",
    summary="The life of an account's calls: notices, liquidations and each change of state.",
    examples=["A1"],
    parameters=[
        BY_ACCOUNT._replace(place="subject"),
        Parameter("call", "Only the call with this sequence.", int, "N"),
        SINCE,
    ],
    columns=[
        ListColumn("call.call", "call"),
        ListColumn("what", lambda it: term(it.kind, "call."), shows_cancellation=True),
        ListColumn("time", "at"),
        ListColumn("due", "due_at"),
        ListColumn("input.channel", lambda it: term(it.channel, "input.is_")),
        ListColumn("quantity", "contracts", "figure"),
        ListColumn("call.caused_by", lambda it: topic_term(it.topic)),
        ListColumn("sequence", "sequence", "traced", is_detail=True),
        ListColumn("command", "command_id"),
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor"),
        ListColumn("note", "note", "prose"),
    ],
    if_empty="list.no_calls",
)

FINDINGS = ListDefinition(
    "findings",
    topic="Compliance",
    summary="Recorded facts that broke a rule.",
    examples=["--open", "--from 1402/01/20", "--account A1 --code position_limit"],
    readers="holders",
    parameters=[
        BY_ACCOUNT,
        Parameter("code", "Only this kind, such as margin or price_band.", metavar="CODE"),
        SINCE,
        Parameter("open", "Leave out those that are reviewed or cancelled.", bool, default=False),
    ],
    columns=[
        ListColumn("time", "at"),
        ListColumn("account", "account", "account"),
        ListColumn("sequence", "sequence", "traced", is_detail=True),
        ListColumn("command", "command_id", is_internal=True),
        ListColumn("code", "code"),
        ListColumn("finding", lambda finding: finding, "prose", shows_cancellation=True),
        ListColumn("reviewed_by", "reviewed_by", is_internal=True),
        ListColumn("review_note", "review_note", "prose", is_detail=True, is_internal=True),
    ],
    if_empty="list.no_findings",
    staff_fields=("reviewed_by", "review_note"),
)


def _why(lot: "DeliveryLot") -> Term | Message | None:
    if lot.state == "settled":
        return Term(lot.cause.replace("_", " "), lot.cause) if lot.cause else None
    lacks = []
    if lot.cause == "no_notice":
        lacks.append(Message("list.a_notice", deadline=lot.notice_deadline))
    if lot.lacks_cash:
        lacks.append(Message("list.rials", amount=lot.lacks_cash))
    if lot.lacks_certificates:
        lacks.append(Message("list.certificates", count=lot.lacks_certificates))
    while len(lacks) > 1:
        lacks[:2] = [Message("list.both", first=lacks[0], second=lacks[1])]
    return Message("list.lacks", what=lacks[0]) if lacks else None


DELIVERIES = ListDefinition(
    "deliveries",
    topic="Compliance",
    summary="Who would deliver or default as things stand, and what has happened.",
    examples=['SILES03 --spot 1,020,000 --at "1403/12/18 17:10"', "--account A1"],
    readers="holders",
    parameters=[
        Parameter("symbol", "Only this symbol.", metavar="SYMBOL", place="argument"),
        BY_ACCOUNT,
        Parameter("spot", "Cost defaults at this spot price.", int, "PRICE"),
    ],
    columns=[
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("account", "account", "account"),
        ListColumn("state", lambda it: term(it.state)),
        ListColumn("lot_quantity", "quantity", "figure"),
        ListColumn("outcome", lambda it: state(it.outcome), "badge"),
        ListColumn("payment", "payment", "figure"),
        ListColumn("penalty", "penalty", "figure"),
        ListColumn("spot_difference", "spot_difference", "figure"),
        ListColumn("fees", lambda it: -it.fees, "figure"),
        ListColumn("net", "net", "figure"),
        ListColumn("why", _why, "prose"),
    ],
    if_empty="list.no_deliveries",
)

_SCENARIO = [
    Parameter(
        "moves",
        "Move a product's marks, as in GB=-10%. May be repeated.",
        tuple,
        "PRODUCT=N%",
        "move",
        default=(),
    ),
    Parameter(
        "limit_days", "Give every other product N limit days, each holder's worse way.", int, "N"
    ),
]
_TOTALS = [
    ListColumn("stress.called", "called", "figure"),
    ListColumn("stress.in_debt", "in_debt", "figure"),
    ListColumn("stress.total_shortfall", "shortfall", "figure"),
    ListColumn("stress.exposure", "exposure", "figure"),
]


def _broker_totals(accounts: Sequence["StressedAccount"]) -> dict[str, object]:
    from projections.compliance.stress import exposure_of

    totals = exposure_of(accounts)
    return {column.heading: column.of(totals) for column in _TOTALS}


STRESS = ListDefinition(
    "stress",
    topic="Compliance",
    summary="Who would be called, and who would owe more than they have, if prices moved.",
    examples=["--move GB=-10% --move SIL=5%", "--limit-days 3"],
    parameters=_SCENARIO,
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("status", lambda it: state(it.status), "badge"),
        ListColumn("change", "change", "figure"),
        ListColumn("equity", "equity", "figure"),
        ListColumn("required_margin", "required_margin", "figure"),
        ListColumn("shortfall", "shortfall", "figure"),
        ListColumn("stress.debt", "debt", "figure"),
    ],
    if_empty="list.no_positions",
    totals=_broker_totals,
)

EXPOSURE = ListDefinition(
    "exposure",
    topic="Compliance",
    summary="The broker's total exposure in one scenario, or for each move from -30% to 30%.",
    examples=["", "--product GB", "--limit-days 3 --json"],
    parameters=[
        *_SCENARIO,
        Parameter("product", "With no scenario, move only this product.", metavar="PRODUCT"),
    ],
    columns=[ListColumn("stress.move", "move_percent", "figure"), *_TOTALS],
    if_empty="list.no_positions",
)
