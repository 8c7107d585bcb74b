"""Lists about accounts."""

from datetime import datetime

from commands.presenting.columns import ListColumn, account_status, state, term
from commands.presenting.list_definition import BY_ACCOUNT, SINCE, ListDefinition, Parameter
from ledger.rules.margin_status import Status

ACCOUNTS = ListDefinition(
    "accounts",
    topic="Accounts",
    summary="Every open account, with a mark on those in trouble.",
    examples=["--at 1402/01/20", "--status margin_call --json"],
    readers="holders",
    parameters=[
        BY_ACCOUNT._replace(place="token"),
        Parameter("status", "Only accounts in this state.", Status),
        Parameter("search", "Only codes and names that hold this.", metavar="TEXT", default=""),
    ],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("status", lambda it: state(it.status), "badge"),
        ListColumn("cash", "cash", "figure"),
        ListColumn("equity", "equity", "figure"),
        ListColumn("required_margin", "required_margin", "figure"),
        ListColumn("maintenance_margin", "maintenance_margin", "figure"),
        ListColumn("account_state.status", lambda it: account_status(it.account_status), "badge"),
        ListColumn("account_state.discount", "discount"),
        ListColumn(
            "account_state.market_maker_in", lambda it: " ".join(it.market_maker_in or ()) or None
        ),
        ListColumn("kind", lambda it: term(it.kind), is_detail=True),
        ListColumn("name", "name", "prose"),
    ],
    if_empty="list.no_accounts",
)

POSITIONS = ListDefinition(
    "positions",
    topic="Accounts",
    summary="Open positions, and what a close would pay on each.",
    examples=["", 'A1 --at "1402/01/22 13:00"'],
    readers="holders",
    parameters=[
        BY_ACCOUNT._replace(place="argument"),
        Parameter("symbol", "Only this symbol.", metavar="SYMBOL"),
    ],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("quantity", "quantity", "figure"),
        ListColumn("price", "price", "figure"),
        ListColumn("value", "value", "figure"),
        ListColumn("unrealised", "unrealised", "figure"),
    ],
    if_empty="list.no_positions",
)

PNL = ListDefinition(
    "pnl",
    topic="Accounts",
    summary="Gains by account and symbol: realised over a period, still open, and fees.",
    remark="Fills match first in, first out. Gains are before fees.",
    examples=["A1", "--from 1402/01/01 --to 1402/01/31"],
    readers="holders",
    is_period=True,
    parameters=[
        BY_ACCOUNT._replace(place="argument"),
        Parameter("symbol", "Only this symbol.", metavar="SYMBOL"),
        SINCE,
    ],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("position", "position", "figure"),
        ListColumn("gains.average_price", "average_price", "figure"),
        ListColumn("gains.realised", "realised", "figure"),
        ListColumn("gains.open", "open", "figure"),
        ListColumn("gains.fees", "fees", "figure"),
    ],
    if_empty="gains.none",
)

HISTORY = ListDefinition(
    "history",
    topic="Accounts",
    summary="Everything that happened to an account, with a running balance.",
    examples=["A1", "A1 --from 1402/01/20 --at 1402/01/22 --known-seq 28"],
    readers="holders",
    parameters=[BY_ACCOUNT._replace(place="subject"), SINCE],
    columns=[
        ListColumn("time", "at"),
        ListColumn("sequence", "sequence", "traced"),
        ListColumn("command", "command_id", is_internal=True),
        ListColumn("what", lambda it: term(it.kind, "kind."), shows_cancellation=True),
        ListColumn(
            "is_correction",
            lambda it: term("correction") if it.is_correction else None,
            "badge",
            is_detail=True,
        ),
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("change_in_position", lambda it: it.quantity or None, "figure"),
        ListColumn("price", "price", "figure"),
        ListColumn("amount", lambda it: it.amount or None, "traced"),
        ListColumn("balance", "balance", "traced"),
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor", is_internal=True),
        ListColumn("note", "note", "prose", is_internal=True),
    ],
    if_empty="list.no_history",
)

# The corrections within one restatement.
CORRECTION_COLUMNS = [
    ListColumn("command", "command_id", is_internal=True),
    ListColumn("what", lambda it: term(it.kind, "kind.")),
    ListColumn("effective", "effective_at"),
    ListColumn("recorded", "recorded_at"),
    ListColumn("before_period", "opening_change", "traced"),
    ListColumn("in_period", "period_change", "traced"),
    ListColumn("held", "position_changes"),
    ListColumn("actor", "actor", is_internal=True),
    ListColumn("why", "reason", "prose", is_internal=True),
]

RESTATEMENTS = ListDefinition(
    "restatements",
    topic="Statements",
    summary="What changed for a period between two known times, who changed it and why.",
    remark="Once there is a lock, it compares with the lock unless told otherwise.",
    examples=[
        "--from 1402/01/01 --to 1402/01/31",
        "A1 --to 1402/01/31 --before-seq 1200 --known-at 1402/03/01",
    ],
    readers="holders",
    is_period=True,
    parameters=[
        BY_ACCOUNT._replace(place="argument"),
        SINCE,
        Parameter(
            "before_at", "The earlier known time; by default, the lock or the end.", datetime
        ),
        Parameter("before_seq", "Or the earlier position.", int, "N"),
    ],
    columns=[
        ListColumn("account", "account", "account"),
        ListColumn("sheet.opening_was", "opening_before", "figure", is_detail=True),
        ListColumn("sheet.opening_is", "opening_after", "figure", is_detail=True),
        ListColumn("closing_was", "closing_before", "figure"),
        ListColumn("closing_is", "closing_after", "figure"),
        ListColumn("sheet.equity_was", "equity_before", "figure", is_detail=True),
        ListColumn("sheet.equity_is", "equity_after", "figure", is_detail=True),
        ListColumn("sheet.margin_was", "required_margin_before", "figure"),
        ListColumn("sheet.margin_is", "required_margin_after", "figure"),
    ],
    if_empty="list.no_restatements",
    parts=("corrections", CORRECTION_COLUMNS),
)

REMEDIES = ListDefinition(
    "remedies",
    topic="Statements",
    summary="Cancellations, corrected prices, late closes and amendments: who, when and why.",
    examples=["", "--from 1402/01/01 --to 1402/01/31"],
    is_period=True,
    parameters=[SINCE],
    columns=[
        ListColumn("sequence", "sequence", "traced"),
        ListColumn("command", "command_id"),
        ListColumn("what", lambda it: term(it.kind, "corrected."), shows_cancellation=True),
        ListColumn("corrected.subject", "subject"),
        ListColumn("effective", "at"),
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor"),
        ListColumn("why", "reason", "prose"),
    ],
    if_empty="corrected.none",
)
