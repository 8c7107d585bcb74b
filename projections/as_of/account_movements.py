"""The movements of cash and contracts that people recorded for accounts, and did not cancel."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from sqlalchemy import or_, select

from ledger.events import Recorded
from ledger.events.account import Cancellation
from ledger.events.fills import PositionsSettled
from ledger.store.sql import SqlStatement, is_one_of, keys, pack
from ledger.streams import account_of
from projections.as_of.event_lookups import uncancelled_events
from projections.as_of.view import AsOfView
from projections.building.tables import entries, in_view


def movements_by_account(
    view: AsOfView, accounts: Iterable[str]
) -> defaultdict[str, list[Recorded]]:
    """Settlements and restatements are left out, because they follow from the other movements."""
    found = defaultdict(list)
    sequences = sorted(it for (it,) in view.rows(_sequences, accounts=pack(accounts)))
    for each in uncancelled_events(view, sequences):
        if not (each.event.is_derived or isinstance(each.event, Cancellation)):
            found[account_of(each.originator_id)].append(each)
    return found


@SqlStatement
def _sequences() -> Any:
    is_wanted = is_one_of(entries.c.account, keys("accounts"))
    moves = or_(entries.c.cash != 0, entries.c.quantity != 0)
    conditions = is_wanted, moves, entries.c.kind != PositionsSettled.KIND, *in_view(entries)
    return select(entries.c.sequence).where(*conditions).distinct()
