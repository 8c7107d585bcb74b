"""The tables of a dry run: the findings that it would raise, and the accounts it would change."""

from commands.presenting.columns import ListColumn, Term, account_status, state
from commands.presenting.lists.compliance import FINDINGS

# Nothing was recorded, so there is no event to link to.
FINDING_COLUMNS = [column for column in FINDINGS.columns if column.style != "traced"]


def _margin_status(status: str | None) -> Term | None:
    return state(status) if status else None


def _account_status(status: str | None) -> Term | None:
    return account_status(status) if status else None


# An account may not exist yet, so its code is not a link.
ACCOUNT_CHANGE_COLUMNS = [
    ListColumn("account", "account"),
    ListColumn("preview.only_in_the_past", "at"),
    ListColumn("preview.cash_before", "cash_before", "figure"),
    ListColumn("preview.cash_after", "cash_after", "figure"),
    ListColumn("change", lambda it: (it.cash_after or 0) - (it.cash_before or 0), "figure"),
    ListColumn("preview.status_before", lambda it: _margin_status(it.status_before), "badge"),
    ListColumn("preview.status_after", lambda it: _margin_status(it.status_after), "badge"),
    ListColumn(
        "preview.account_before", lambda it: _account_status(it.account_status_before), "badge"
    ),
    ListColumn(
        "preview.account_after", lambda it: _account_status(it.account_status_after), "badge"
    ),
]
