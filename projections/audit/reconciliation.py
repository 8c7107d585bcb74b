"""The clearing house's figures against the ledger's. Each difference is a break.

Only the items that a report has columns for are compared. Within those, a missing figure counts as
zero, so a position that only one side has is a break.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from projections.accounts.states import AccountState, account_states
from projections.as_of.view import AsOfView

Item = Literal["account", "position", "cash", "equity"]

# An item, and the symbol where it is a position.
Figures = dict[tuple[Item, str | None], int]


@dataclass(frozen=True)
class Break:
    """A side is None if it has no figure. `difference` is `ledger` less `clearing_house`.

    The item `account` is an account that is not open in the ledger at that time.
    """

    account: str
    item: Item
    symbol: str | None
    ledger: int | None
    clearing_house: int | None
    difference: int | None


def find_breaks(
    view: AsOfView, reported: Mapping[str, Figures], items: set[Item], *, is_partial: bool
) -> list[Break]:
    """`is_partial` leaves out the accounts that the report does not name."""
    states = {state.account: state for state in account_states(view, "", None, 0, None)}
    breaks = []
    for account in sorted(reported.keys() if is_partial else reported.keys() | states.keys()):
        if account not in states:
            breaks.append(Break(account, "account", None, None, None, None))
        ours = _figures(states[account], items) if account in states else {}
        breaks += _differences(account, ours, reported.get(account, {}))
    return breaks


def _figures(state: AccountState, items: set[Item]) -> Figures:
    figures: Figures = {("cash", None): state.cash, ("equity", None): state.equity}
    figures |= {("position", symbol): held for symbol, held in state.positions.items()}
    return {key: figure for key, figure in figures.items() if key[0] in items}


def _differences(account: str, ours: Figures, theirs: Figures) -> Iterator[Break]:
    for key in sorted(ours.keys() | theirs.keys()):
        if difference := ours.get(key, 0) - theirs.get(key, 0):
            yield Break(account, *key, ours.get(key), theirs.get(key), difference)
