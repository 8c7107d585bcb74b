"""Finding the overdue calls that backdated commands have made met or open."""

from dataclasses import dataclass, field

from commands.writing.unit_of_work import UnitOfWork
from ledger.aggregates import CustomerAccount
from ledger.decisions.books import Events
from ledger.decisions.locks import flag_restated_calls
from ledger.events import Recorded
from ledger.streams import MARKET_STREAM, TAPE_STREAM
from ledger.times import FOREVER, Instant, day_of, start_of
from projections.as_of.cancellations import retracted_among
from projections.as_of.view import AsOfView
from projections.compliance.met_calls import overdue_since, times_of, unaffected_since

# After this many searches in one batch, one search of all accounts is cheaper than more of them.
_MOST_SINGLE_SEARCHES = 20


@dataclass
class _Pending:
    """What the commands that are not yet compared have touched, and the position before them."""

    reach: Instant = FOREVER
    before: int = FOREVER
    called: set[str] = field(default_factory=set)
    is_market_wide: bool = False


class RestatedCalls:
    """`note` a backdated command, and ask for its `flags` once its events are complete."""

    def __init__(self, work: UnitOfWork) -> None:
        self._work = work
        self._pending = _Pending()
        self.forget_suspects()

    def note(self, events: list[Recorded], reach: Instant, before: int) -> None:
        """`before` is the log's position before the command."""
        pending = self._pending
        pending.reach, pending.before = min(pending.reach, reach), min(pending.before, before)
        for stream in {each.originator_id for each in events}:
            pending.is_market_wide |= stream in (MARKET_STREAM, TAPE_STREAM)
            aggregate = self._work.aggregate(stream)
            if isinstance(aggregate, CustomerAccount) and aggregate.was_called:
                pending.called.add(aggregate.code)

    def flags(self) -> Events:
        accounts, reach, work = self._accounts_to_search(), self._pending.reach, self._work
        self._searches += accounts != set()
        if accounts and not self._pending.is_market_wide:  # This is cheaper than comparing.
            accounts = accounts - unaffected_since(work.view(work.now), accounts, reach)
        if accounts != set() and (before := overdue_since(self._view_before(), accounts, reach)):
            view = work.view(work.now)
            withdrawn = retracted_among(view, (call.sequence for call in before))
            remaining = times_of(view, [it for it in before if it.sequence not in withdrawn])
            after = {it.sequence: it for it in remaining.values()}
            yield from flag_restated_calls(before.values(), after, reach, work.now)
        self._pending = _Pending()

    def forget_suspects(self) -> None:
        """Call it after a close, which may have issued calls."""
        self._searches = 0
        self._suspects: set[str] = set()
        self._suspects_since = FOREVER

    def _accounts_to_search(self) -> set[str] | None:
        """None means all of them."""
        accounts = None if self._pending.is_market_wide else self._pending.called
        if accounts == set() or self._searches < _MOST_SINGLE_SEARCHES:
            return accounts
        if self._pending.reach < self._suspects_since:
            self._suspects_since = since = start_of(day_of(self._pending.reach))
            self._suspects = {it.account for it in overdue_since(self._view_before(), None, since)}
        return self._suspects if accounts is None else accounts & self._suspects

    def _view_before(self) -> AsOfView:
        current = self._work.view(self._work.now)
        view = AsOfView(current.session, current.at, self._pending.before)
        if not self._pending.is_market_wide:  # The market in memory is the same, and faster.
            view.market = current.market
        return view
