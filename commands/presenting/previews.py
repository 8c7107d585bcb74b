"""The tables of a dry run: the findings that it would raise, and the accounts it would change."""

from collections.abc import Callable

from commands.presenting.columns import ListColumn, Term, account_status, state
from commands.presenting.lists.compliance import FINDINGS

# Nothing was recorded, so there is no event to link to.
FINDING_COLUMNS = [column for column in FINDINGS.columns if column.style != "traced"]


def _badge(heading: str, attribute: str, as_term: Callable[[str], Term]) -> ListColumn:
    """The status is None while the account is not open."""
    return ListColumn(
        heading, lambda it: (code := getattr(it, attribute)) and as_term(code), "badge"
    )


# An account may not exist yet, so its code is not a link.
ACCOUNT_CHANGE_COLUMNS = [
    ListColumn("account", "account"),
    ListColumn("preview.only_in_the_past", "at"),
    ListColumn("preview.cash_before", "cash_before", "figure"),
    ListColumn("preview.cash_after", "cash_after", "figure"),
    ListColumn("change", lambda it: (it.cash_after or 0) - (it.cash_before or 0), "figure"),
    _badge("preview.status_before", "status_before", state),
    _badge("preview.status_after", "status_after", state),
    _badge("preview.account_before", "account_status_before", account_status),
    _badge("preview.account_after", "account_status_after", account_status),
]
