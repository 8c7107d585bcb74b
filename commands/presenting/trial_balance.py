"""The trial balance as a table, with a last row of totals."""

from operator import itemgetter

from commands.presenting.columns import ListColumn, Term
from commands.presenting.labels import label
from commands.presenting.list_definition import SINCE, ListDefinition
from ledger.postings import HOUSE_BOOKS
from ledger.wording import Language
from projections.accounts.states import PeriodBalance, TrialBalance

# It is not in `LISTS`, because its result is not rows. `balance_table` makes its columns and rows.
TRIAL_BALANCE = ListDefinition(
    "trial_balance",
    topic="Accounts",
    summary="The balance of every book, or with --from its movement over a period. "
    "They sum to zero.",
    examples=["--at 1402/01/20", "--from 1402/01/01 --to 1402/01/31 --output fees.xlsx"],
    is_period=True,
    parameters=[SINCE],
    columns=(),
    if_empty="list.no_accounts",
)

_NAMES = {book: Term(book, f"console.book_{book.replace(':', '_')}") for book in HOUSE_BOOKS}

# A file also names the broker's own books, since its reader may not know their codes.
BOOK_NAME = ListColumn("name", lambda row: _NAMES.get(row[0]))


def balance_table(
    found: TrialBalance, language: Language
) -> tuple[list[ListColumn], list[tuple[object, ...]]]:
    figures = {"balance": found.balances}
    if isinstance(found, PeriodBalance):
        figures = {"opening": found.opening, "in_period": found.balances, "closing": found.closing}
    columns = [ListColumn("book", itemgetter(0))]
    columns += [
        ListColumn(key, itemgetter(place), "figure") for place, key in enumerate(figures, 1)
    ]
    rows = [(book, *(each[book] for each in figures.values())) for book in found.balances]
    total = (label("total", language), *(sum(each.values()) for each in figures.values()))
    return columns, [*rows, total]
