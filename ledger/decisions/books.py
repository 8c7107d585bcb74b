"""What a decision reads and what it returns. Nothing here writes, or uses a database."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

from ledger.aggregates import Approvals, CustomerAccount
from ledger.commands import Command
from ledger.errors import InputError, NotFoundError
from ledger.events import Event, Recorded
from ledger.events.account import Cancellation
from ledger.events.approvals import IdentifiedBy
from ledger.facts import Dated
from ledger.holdings import Entry, Holdings, RecordedEntry
from ledger.market import MarketView
from ledger.rules.flags import Flag
from ledger.streams import MARKET_STREAM, account_stream
from ledger.times import Instant, datetime_of

E = TypeVar("E", bound=Event)


@dataclass(slots=True)
class NewEvent:
    """An event that a decision wants in the log, with its stream and its effective time."""

    stream: str
    at: Instant
    event: Event


Events = Iterator[NewEvent]
Holders = list[tuple[CustomerAccount, Holdings]]


def market_event(at: Instant, event: Event) -> NewEvent:
    return NewEvent(MARKET_STREAM, at, event)


def event_from(command: Command, kind: type[E], **more: Any) -> E:
    """An event with each field of the command that it has too, unless `more` gives that field."""
    fields = kind.model_fields
    shared = {name: it for name, it in vars(command).items() if name in fields and it is not None}
    return kind(**shared | more)


class Approval(NamedTuple):
    """The position of an approved proposal, and any reason to restate that its approver gave."""

    proposal: int
    restate: str | None


@dataclass
class Sender:
    """In whose name commands are decided. `approval` is set for those of an approved proposal."""

    actor: str
    identified_by: IdentifiedBy
    approval: Approval | None = None


class Envelope(Protocol):
    """Who recorded an event, when, and for which command."""

    @property
    def topic(self) -> str: ...
    @property
    def command_id(self) -> str: ...
    @property
    def recorded_at(self) -> Instant: ...
    @property
    def actor(self) -> str: ...


class History(Protocol):
    """Searches of the events recorded so far. A period includes both of its ends."""

    def first_event_of(self, command_id: str) -> Recorded | None: ...

    def envelopes_after(self, sequence: int) -> Iterator[Envelope]: ...

    def recorded_among(self, command_ids: Iterable[str]) -> set[str]: ...

    def cancelled_among(self, command_ids: Iterable[str]) -> set[str]: ...

    def confirmations_of(self, command_ids: Iterable[str]) -> list[tuple[str, int]]:
        """Each uncancelled confirmation of these commands: the command's id, and its position."""

    def retained_events(self, command_ids: Iterable[str]) -> list[int]:
        """The positions of these commands' events that stayed when their batch was cancelled."""

    def uncancelled(self, sequences: Iterable[int]) -> Iterator[Recorded]:
        """The uncancelled events at those positions. The searches below give only such events."""

    def restatements_at(self, *times: Instant) -> Iterator[Recorded]:
        """Restated settlements and fees."""

    def of_account(self, account: str, until: Instant) -> Iterator[Recorded]: ...

    def trading_in(self, symbols: list[str], since: Instant, until: Instant) -> Iterator[Recorded]:
        """Fills, and the market's tape."""

    def has_fills(self, symbols: list[str], since: Instant, until: Instant) -> bool: ...

    def facts_about(self, name: str) -> Iterator[Recorded]:
        """The market's and the customers' facts about a symbol, a product or an edition."""

    def imports_before(self, sequences: Iterable[int]) -> Iterator[Recorded]:
        """The receipt of the last import before each position."""

    def proposal_named(self, target: str) -> Recorded:
        """`target` is a proposal's own id, or the id of any of its commands."""

    def proposals_holding(self, command_ids: Iterable[str]) -> list[Recorded]:
        """The latest proposal of each command that was ever held."""

    def held_commands(self, proposal: int) -> Iterator[dict[str, Any]]: ...

    def was_approved(self, proposal_id: str) -> bool: ...


class Books(ABC):
    """The ledger as it is now, including every event that the current decision has yielded."""

    def __init__(self, market: MarketView, now: Instant, sender: Sender) -> None:
        self.market, self.now, self.sender = market, now, sender
        self._found: dict[str, CustomerAccount] = {}

    @property
    @abstractmethod
    def last_close_at(self) -> Instant:
        """The same as `market.last_settling_time()`, but cheap enough to ask for every fill."""

    @property
    @abstractmethod
    def approvals(self) -> Approvals: ...

    @property
    @abstractmethod
    def history(self) -> History: ...

    @abstractmethod
    def account_in(self, stream: str) -> CustomerAccount:
        """The aggregate of an account's stream, whether or not the account is open."""

    @abstractmethod
    def holdings(self, account: CustomerAccount, at: Instant) -> Holdings: ...

    @abstractmethod
    def all_holdings(self, at: Instant) -> Holders:
        """Every account that is open at `at`, in order of its code."""

    @abstractmethod
    def entries_between(
        self, account: CustomerAccount, after: Instant, until: Instant
    ) -> list[RecordedEntry]: ...

    @abstractmethod
    def count_unmet_calls(self, account: CustomerAccount, at: Instant) -> int: ...

    @abstractmethod
    def with_unmet_calls(self, accounts: list[CustomerAccount], at: Instant) -> set[str]:
        """The codes of the accounts that have a margin call which is not met by `at`."""

    @abstractmethod
    def price_flags(self, symbol: str, close_at: Instant) -> set[Flag]:
        """The uncancelled findings on a settlement price."""

    def prefetch(self, codes: Iterable[str]) -> None:  # noqa: B027
        """A hint that these accounts will be needed, so that they can be loaded together."""

    def account(self, code: str, at: Instant) -> CustomerAccount:
        """An account that was open at `at`."""
        account = self._found.get(code)
        if account is None:
            account = self._found[code] = self.account_in(account_stream(code))
        if account.opening_event is None:
            raise NotFoundError("account.unknown", field="account", account=code)
        if at < account.customer.opening.at and at < account.customer.opened_at:
            opened_at = datetime_of(account.customer.opened_at)
            raise InputError(
                "account.not_open_yet", field="account", account=code, opened_at=opened_at
            )
        return account

    def source_events(self, rows: Iterable[Dated[Any] | RecordedEntry]) -> Iterator[Recorded]:
        """The events that gave these facts or entries, without cancellations and their targets."""
        found = self.history.uncancelled(dict.fromkeys(it.sequence for it in rows))
        return (it for it in found if not isinstance(it.event, Cancellation))

    def entries_after(self, account: CustomerAccount, at: Instant) -> list[tuple[Instant, Entry]]:
        if at >= account.latest_at:
            return []
        return [(it.at, it.entry) for it in self.entries_between(account, at, account.latest_at)]
