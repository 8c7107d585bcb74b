"""The queries that only the console's pages use. A long list is fetched one page at a time."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeVar, Unpack

from commands.audit.documents import CheckpointFile, newest_checkpoint
from commands.internal_queries.base import InternalLedger
from commands.query_arguments import Moment, When, comparison
from ledger.errors import InputError, NotFoundError
from ledger.events.account import Cancellation
from ledger.events.approvals import PolicySet
from ledger.rules.expected_delivery import DeliveryLot
from ledger.series import TERMS, Listing
from ledger.store import codec, log
from ledger.terms import Terms
from ledger.text import fold, printable
from ledger.times import BEGINNING, Instant, datetime_of, instant_of
from projections.accounts import trends
from projections.accounts.history import HistoryLine, history
from projections.accounts.statements.restatements import Correction, Restatement, restatements
from projections.as_of.customers import customer_of, customers
from projections.as_of.paging import page_of
from projections.as_of.proposals import policy_in_force, proposal_named
from projections.as_of.view import AsOfView
from projections.audit.approvals import Proposal, all_proposals
from projections.audit.event_details import (
    EventDetails,
    details_of_command,
    details_of_event,
    latest_imports,
)
from projections.audit.feed import LoggedEvent, events_after
from projections.audit.setup import is_established
from projections.compliance import watch_lists
from projections.compliance.findings import Finding, flagged
from projections.compliance.limits import LimitUse
from projections.compliance.margin_calls import MarginCall, pressing_calls, recent_calls
from projections.compliance.tasks import Task
from projections.market.closing_prices import ClosingPrice, closing_prices
from projections.market.prices import ListedContract, Margin

T = TypeVar("T")


class Page(NamedTuple):
    offset: int
    limit: int

    def of(self, rows: Iterable[T]) -> list[T]:
        return page_of(rows, self.offset, self.limit)


class LatestCheckpoint(NamedTuple):
    file: CheckpointFile | None = None
    is_unreadable: bool = False


class ConsoleLedger(InternalLedger):
    checkpoints: Path | None = None

    def own_checkpoint(self) -> LatestCheckpoint:
        """The newest of the server's checkpoints."""
        try:
            file = newest_checkpoint(self.checkpoints) if self.checkpoints else None
        except (InputError, OSError):
            return LatestCheckpoint(is_unreadable=True)
        return LatestCheckpoint(file)

    def today(
        self,
        *,
        since: Moment | None = None,
        checkpoints: str | PathLike[str] | None = None,
        **when: Unpack[When],
    ) -> list[Task]:
        """Use the server's checkpoints. If they cannot be read, still list the other tasks."""
        own = None if self.own_checkpoint().is_unreadable else self.checkpoints
        return super().today(since=since, checkpoints=checkpoints or own, **when)

    def is_established(self) -> bool:
        return self._read(is_established, When())

    def last_close(self, **when: Unpack[When]) -> datetime | None:
        close = self._read(lambda it: it.market.last_close(it.at), when)
        return datetime_of(close.at) if close else None

    def account_names(self, search: str, page: Page) -> dict[str, str]:
        found = self._read(lambda it: customers(it, search, *page), When())
        return {each.account: each.name for each in found}

    def name_of(self, account: str) -> str | None:
        try:
            return self._read(lambda it: customer_of(it, account).name, When())
        except NotFoundError:
            return None

    def editions(self) -> list[str]:
        return self._read(lambda it: it.market.facts.keys(TERMS), When())

    def amended_terms(self, edition: str) -> Terms:
        return self._read(lambda it: it.market.terms(edition, it.at), When())

    def details_of_command(self, command_id: str) -> EventDetails | None:
        return self._read(lambda it: details_of_command(it, printable(fold(command_id))), When())

    def details_of_event(self, sequence: int, **when: Unpack[When]) -> EventDetails | None:
        return self._read(lambda it: details_of_event(it, sequence), when)

    def latest_imports(self, count: int, **when: Unpack[When]) -> list[EventDetails]:
        return self._read(lambda it: latest_imports(it, count), when)

    def policy(self, **when: Unpack[When]) -> PolicySet | None:
        return self._read(policy_in_force, when)

    def proposal_named(self, target: str, **when: Unpack[When]) -> Proposal:
        def query(view: AsOfView) -> Proposal:
            found = proposal_named(view, printable(fold(target)))
            later = all_proposals(view, found.recorded_at)
            return next(each for each in later if each.sequence == found.sequence)

        return self._read(query, when)

    def listing(self, symbol: str, **when: Unpack[When]) -> Listing:
        return self._read(lambda it: it.market.listing(symbol, it.at), when)

    def expiring(self, days: int, **when: Unpack[When]) -> list[ListedContract]:
        return self._read(lambda it: watch_lists.expiring(it, days), when)

    def margins(self, **when: Unpack[When]) -> list[Margin]:
        return self._read(watch_lists.margins, when)

    def settlement_prices(self, symbol: str, **when: Unpack[When]) -> dict[Instant, int]:
        return self._read(lambda it: it.market.settlement_prices(symbol, BEGINNING, it.at), when)

    def closing_prices(
        self, prices: Mapping[str, int], open_interest: Mapping[str, int], **when: Unpack[When]
    ) -> list[ClosingPrice]:
        return self._read(lambda it: closing_prices(it, prices, open_interest), when)

    def margin_trend(self, account: str, closes: int, **when: Unpack[When]) -> list[trends.Point]:
        return self._read(lambda it: trends.margin_trend(it, account, closes), when)

    def recent_history(self, account: str, closes: int, **when: Unpack[When]) -> list[HistoryLine]:
        return self._read(
            lambda it: history(it, account, trends.start_of_last_days(it, closes)), when
        )

    def recent_calls(self, account: str, closes: int, **when: Unpack[When]) -> list[MarginCall]:
        """The calls of the last `closes` closes, and any older call that is still unmet."""
        return self._read(
            lambda it: recent_calls(it, account, trends.start_of_last_days(it, closes)), when
        )

    def near_a_cap(self, percent: int, **when: Unpack[When]) -> list[LimitUse]:
        return self._read(lambda it: watch_lists.near_a_cap(it, percent), when)

    def every_holder(self, search: str, page: Page, **when: Unpack[When]) -> list[LimitUse]:
        return self._read_page(lambda it: watch_lists.every_holder(it, search), page, when)

    def pressing_calls(self, page: Page, **when: Unpack[When]) -> list[MarginCall]:
        return self._read_page(pressing_calls, page, when)

    def delivery_board(
        self, symbol: str, spot: int | None, page: Page, **when: Unpack[When]
    ) -> list[DeliveryLot]:
        return self._read_page(lambda it: watch_lists.delivery_board(it, symbol, spot), page, when)

    def newest_findings(
        self, page: Page, *, only_open: bool = False, **when: Unpack[When]
    ) -> list[Finding]:
        return self._read(
            lambda it: flagged(
                it, None, None, BEGINNING, *page, only_open=only_open, newest_first=True
            ),
            when,
        )

    def newest_events(self, page: Page, **when: Unpack[When]) -> list[LoggedEvent]:
        def query(view: AsOfView) -> list[LoggedEvent]:
            last = max(0, view.known - page.offset)
            count = min(page.limit, last)
            return events_after(view, last - count, count)[::-1]

        return self._read(query, when)

    def corrections(
        self,
        account: str | None,
        page: Page,
        *,
        since: Moment | None,
        before_at: Moment | None,
        before_seq: int | None,
        **when: Unpack[When],
    ) -> list[tuple[Restatement, Correction]]:
        """The same as `restatements`, with one row for each correction."""

        def query(view: AsOfView) -> Iterable[tuple[Restatement, Correction]]:
            view, start, before = comparison(view, since, before_at, before_seq)
            for each in restatements(view, account, start, before):
                yield from ((each, change) for change in each.corrections)

        return self._read_page(query, page, when)

    def time_of_command(self, command_id: str) -> Instant | None:
        """The `at` with which a command was given, if it is recorded or held."""
        with self._connection.database.reading() as session:
            record = log.first_record_of(session, printable(command_id))
        if record is None:
            return self._time_of_held(printable(command_id))
        event = codec.decode(record).event
        return event.requested_at if isinstance(event, Cancellation) else record.effective_at

    def _time_of_held(self, command_id: str) -> Instant | None:
        try:
            held = self.proposal(command_id, limit=1)  # A form's own command comes first.
        except NotFoundError:
            return None
        return next((instant_of(each.at) for each in held if each.id == command_id), None)

    def _read_page(
        self, query: Callable[[AsOfView], Iterable[T]], page: Page, when: When
    ) -> list[T]:
        return self._read(lambda view: page.of(query(view)), when)
