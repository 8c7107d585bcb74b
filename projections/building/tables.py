"""The read models. Each row has the effective time and the log position that it came from.

Raise `LAYOUT` with any change to a table, to what goes into one, or to a snapshot's contents:
ledgers then rebuild their projections at first use.
"""

from typing import Any

from sqlalchemy import BigInteger, Column, ColumnElement, FromClause, Index, MetaData, Table, exists

from ledger.postings import CLEARING_HOUSE, HOUSE_BOOKS
from ledger.store.schema import Code, snapshots
from ledger.store.sql import number
from ledger.times import FOREVER, HOUR

LAYOUT = 10

_metadata = MetaData()


def _table(name: str, key: list[Column[Any]], *columns: Column[Any]) -> Table:
    for column in key:
        column.primary_key, column.autoincrement = True, False
    return Table(name, _metadata, *key, *columns, sqlite_with_rowid=False)


def _numbers(*names: str) -> list[Column[Any]]:
    return [Column(name, BigInteger, nullable=False) for name in names]


def _texts(*names: str) -> list[Column[Any]]:
    return [Column(name, Code, nullable=False) for name in names]


projection_state = _table("projection_state", _numbers("layout"), *_numbers("sequence"))

accounts = _table(
    "accounts",
    _texts("account") + _numbers("sequence"),
    *_texts("name", "search_text", "kind"),
    Column("registered_capital", BigInteger),
    *_numbers("at"),
)

# The names that accounts were given after their opening, in the form that a search compares.
later_names = _table(
    "later_names", _numbers("sequence"), *_numbers("at"), *_texts("account", "search_text")
)


# In the order of `Entry.to_row`.
ENTRY_COLUMNS = (
    *("kind", "symbol", "price", "quantity", "basis", "unsettled_fills", "cash"),
    *("clearing" if book == CLEARING_HOUSE else book.removeprefix("fees:") for book in HOUSE_BOOKS),
)


def _entry_columns() -> list[Column[Any]]:
    return _numbers("sequence") + _texts(*ENTRY_COLUMNS[:2]) + _numbers(*ENTRY_COLUMNS[2:])


# Every movement of every account, in recorded order.
entries = _table(
    "entries", _texts("account") + _numbers("version", "line"), *_numbers("at"), *_entry_columns()
)

# A second copy of each entry that took effect before a total that was already stored. `reach` is
# the smallest of `REACHES` that covers the gap, so that a query reads only those near its time.
late_entries = _table(
    "late_entries",
    _texts("reach", "account") + _numbers("at", "version", "line"),
    *_entry_columns(),
)
REACHES = {f"{days}d": days * 24 * HOUR for days in (1, 8, 64, 512)} | {"any": FOREVER}

# The sum of an account's entries up to a version. `at` is the latest effective time among them.
# `held` and `traded` count contracts of either side, and let a report on caps skip the
# accounts that cannot be near one.
totals = _table(
    "totals",
    _texts("account") + _numbers("version"),
    *_numbers("at", "sequence"),
    *_texts("holdings"),
    *_numbers("held", "traded"),
)
Index("totals_by_time", totals.c.account, totals.c.at, totals.c.version)
Index("totals_by_sequence", totals.c.account, totals.c.sequence, totals.c.version)

# The same for all of an account's entries. The last two columns are those of `portfolios.py`.
balances = _table(
    "balances",
    _texts("account"),
    *_numbers("at", "sequence"),
    *_texts("holdings"),
    *_numbers("held", "traded"),
    *_numbers("net_cash"),
    *_texts("portfolio"),
)

# `owner` is an account, or empty for the market.
facts = _table(
    "facts",
    _texts("owner", "series", "key") + _numbers("at", "announced_at", "sequence"),
    *_numbers("is_date_alone"),
    *_texts("value"),
)

# When the market's facts take effect. A planner would misuse an index on `facts` for this.
market_changes = _table("market_changes", _numbers("at", "sequence"))

# Every trade, deposit and withdrawal, to find its duplicate from any entry point.
# `day` is an ordinal, and `reference` has no leading zeros.
movements = _table(
    "movements", _numbers("day") + _texts("reference") + _numbers("sequence"), *_texts("account")
)

# A quantity of zero is a published mark.
tape = _table("tape", _texts("symbol") + _numbers("at", "sequence"), *_numbers("quantity", "price"))

# Figures are text, since one that broke a rule need not fit in 64 bits.
findings = _table(
    "findings",
    _numbers("at", "sequence", "line"),
    *_texts("account", "rule", "symbol", "figure", "bound"),
)
Index("findings_by_account", findings.c.account, findings.c.at)

calls = _table(
    "calls",
    _texts("account") + _numbers("at", "sequence"),
    *_numbers("equity", "required"),
)
Index("calls_by_time", calls.c.at)

call_notices = _table("call_notices", _texts("account") + _numbers("at", "sequence"))

# The marks on fills. `target` is the fill's command, and `fill` is its position.
liquidations = _table(
    "liquidations",
    _texts("account") + _numbers("filled_at", "sequence"),
    *_numbers("at", "fill", "contracts"),
    *_texts("target"),
)

# `target` is the command whose findings were reviewed.
reviews = _table(
    "reviews", _texts("target") + _numbers("sequence"), *_numbers("at"), *_texts("actor", "note")
)

deliveries = _table(
    "deliveries",
    _texts("account", "symbol") + _numbers("sequence"),
    *_numbers("at"),
    *_texts("outcome", "cause"),
    *_numbers("quantity", "price", "spot", "payment", "penalty", "spot_difference", "fees"),
)

# A cancelled command, with each event that undoes a part of it.
cancellations = _table("cancellations", _texts("target") + _numbers("sequence"))

# An event whose facts were retracted, and the position at which they were.
retractions = _table("retractions", _numbers("event"), *_numbers("sequence"))

# A command whose fact another import or command gave too, and the position of that confirmation.
confirmations = _table("confirmations", _texts("target") + _numbers("sequence"))

# An event that stayed when its batch was cancelled, and the position at which that was recorded.
retentions = _table("retentions", _texts("target") + _numbers("event", "sequence"))

# The events that restate a close or a fill's fees, so that they can be found from its time.
restated = _table("restated", _numbers("at", "sequence"))

# One row for each command that corrected a mistake.
remedies = _table(
    "remedies", _numbers("sequence"), *_numbers("at"), *_texts("kind", "subject", "reason")
)

# The Merkle root of the `leaves` events up to a position. Checkpoints fill it, and replay does not.
subtrees = _table("subtrees", _numbers("sequence", "leaves"), *_texts("root"))

# For `facts` and for `tape`: a random stamp that is renewed whenever the market's rows there are
# written, and a position by which they had all been recorded. See `MarketCache`.
market_stamps = _table("market_stamps", _texts("name"), *_texts("stamp"), *_numbers("sequence"))

CACHES = (*_metadata.tables.values(), snapshots)
# The tables that `verify` compares with a replay. The stamps are random, and hold no figure.
COMPARED = tuple(table for table in CACHES if table is not market_stamps)

# Indexes of earlier layouts. A rebuild drops each with its table.
RETIRED_INDEXES = {(facts.name, "facts_by_time"): facts}


def in_view(table: FromClause) -> tuple[ColumnElement[bool], ...]:
    """The rows inside both time bounds, given as the parameters `at` and `known`."""
    return table.c.at <= number("at"), table.c.sequence <= number("known")


def unretracted_in_view(table: FromClause) -> tuple[ColumnElement[bool], ...]:
    """The rows in view whose events have not been retracted."""
    return *in_view(table), ~is_retracted(table)


def is_retracted(table: FromClause) -> ColumnElement[bool]:
    return exists().where(
        retractions.c.event == table.c.sequence, retractions.c.sequence <= number("known")
    )
