"""The aggregates: the state that decisions are made from, folded from one stream of events each."""

import json
from bisect import insort
from typing import Any, ClassVar

from ledger.customer import Customer, Opening
from ledger.events import Recorded
from ledger.events.account import AccountOpened, MarginCallIssued
from ledger.events.approvals import (
    WAITING,
    BatchProposed,
    BatchRejected,
    CommandsHeld,
    Decision,
    PolicySet,
)
from ledger.events.base import Announcement, Retracting
from ledger.events.retractions import EventCancelled
from ledger.facts import Fact, Timelines
from ledger.holdings import TOTAL_EVERY, Entry, Holdings
from ledger.series import RESERVED, Reservation
from ledger.streams import APPROVALS_STREAM, MARKET_STREAM, account_of, is_account_stream
from ledger.times import BEGINNING, Instant

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


_SCALAR_FIELDS = (
    "latest_at",
    "opening_event",
    "sequence",
    "totalled_at",
    "traded",
    "turnover",
    "was_called",
)

Effects = tuple[tuple[Entry, ...], tuple[Fact, ...]]


class Aggregate:
    """A stream with no state but its length, as the tape is."""

    __slots__ = ("id", "version")

    # None: a snapshot after every commit. Otherwise at every version that this divides.
    SNAPSHOT_EVERY: ClassVar[int | None] = None

    def __init__(self, stream: str) -> None:
        self.id = stream
        self.version = 0

    def apply(self, recorded: Recorded) -> Effects:
        self.version = recorded.originator_version
        return (), ()

    def snapshot(self) -> bytes:
        return _encode(self._state()).encode()

    def restore(self, version: int, snapshot: bytes) -> None:
        self.version = version
        self._restore(json.loads(snapshot))

    def _state(self) -> Any:
        return None

    def _restore(self, state: Any) -> None:
        pass


class Market(Aggregate):
    """Terms, calendar, listings, closes and margins, through all time."""

    SNAPSHOT_EVERY = 128

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.facts = Timelines()

    def apply(self, recorded: Recorded) -> Effects:
        self.version = recorded.originator_version
        event = recorded.event
        facts = tuple(event.facts(recorded.at))
        if isinstance(event, Announcement) and not event.ranked:
            facts = tuple(map(self._in_recorded_order, facts))
        for fact in facts:
            self.facts.add(fact, recorded.sequence)
        if isinstance(event, Retracting):
            self.facts.retract(event.event)
        return (), facts

    def _in_recorded_order(self, fact: Fact) -> Fact:
        """The fact, as if announced no earlier than those that already hold from its time."""
        last = self.facts.last_announcement(fact.key, fact.at)
        return fact._replace(announced_at=max(fact.announced_at, last))

    def _state(self) -> Any:
        return list(self.facts.rows())

    def _restore(self, state: Any) -> None:
        self.facts = Timelines.from_rows(state)


class CustomerAccount(Aggregate):
    """One customer, and the sum of all their entries.

    `holdings` are those at any time from `latest_at` on. `totalled_at` is what `latest_at` was at
    the last version that `TOTAL_EVERY` divides, where the projections store a total. `traded`
    counts every contract bought or sold, so no position at any time was larger. `turnover` does
    the same for cash. `opening_event` is None while the opening is cancelled.
    """

    __slots__ = ("code", "customer", "holdings", *_SCALAR_FIELDS)

    customer: Customer

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.code = account_of(stream)
        self.holdings = Holdings()
        self.traded = self.turnover = 0
        self.sequence = 0
        self.latest_at: Instant = BEGINNING
        self.totalled_at: Instant = BEGINNING
        self.was_called = False
        self.opening_event: int | None = None

    def apply(self, recorded: Recorded) -> Effects:
        self.sequence, self.version = recorded.sequence, recorded.originator_version
        at, event = recorded.at, recorded.event
        if type(event) is AccountOpened:
            opening = Opening(event.name, event.kind, event.registered_capital, at)
            self.customer = Customer(self.code, opening, Timelines())
            self.opening_event = self.sequence
        elif type(event) is EventCancelled:
            self.customer.facts.retract(event.event)
            if event.event == self.opening_event:
                self.opening_event = None
        elif type(event) is MarginCallIssued:
            self.was_called = True
        entries, facts = event.entries(), tuple(event.facts(at))
        for entry in entries:
            self.holdings.add(entry, is_latest=at >= self.latest_at)
            self.turnover += abs(entry.cash)
            self.traded += abs(entry.quantity)
        for fact in facts:
            self.customer.facts.add(fact, self.sequence)
        if at > self.latest_at:
            self.latest_at = at
        if self.version % TOTAL_EVERY == 0:
            self.totalled_at = self.latest_at
        return entries, facts

    def _state(self) -> Any:
        scalars = [getattr(self, name) for name in _SCALAR_FIELDS]
        return [
            self.customer.opening,
            list(self.customer.facts.rows()),
            self.holdings.to_json(),
            scalars,
        ]

    def _restore(self, state: Any) -> None:
        opening, facts, holdings, scalars = state
        timelines = Timelines.from_rows(facts)
        self.customer = Customer(self.code, Opening._make(opening), timelines)
        self.holdings = Holdings.from_json(holdings)
        for name, value in zip(_SCALAR_FIELDS, scalars, strict=True):
            setattr(self, name, value)


class Approvals(Aggregate):
    """The uncancelled policies and the waiting proposals, each identified by its position."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.waiting: list[int] = []
        self._policies: dict[int, PolicySet] = {}
        self._rejections: dict[int, int] = {}  # cancelling one makes its proposal wait again
        self._withdrawals: list[Reservation] = []  # those of waiting and rejected proposals

    @property
    def policy(self) -> PolicySet | None:
        """None while approval is off."""
        latest = next(reversed(self._policies.values()), None)
        return latest if latest and latest.is_on else None

    @property
    def policy_position(self) -> int:
        return next(reversed(self._policies), 0)

    @property
    def reservations(self) -> list[Reservation]:
        waiting = set(self.waiting)
        return [each for each in self._withdrawals if each.proposal in waiting]

    def apply(self, recorded: Recorded) -> Effects:
        self.version = recorded.originator_version
        event, waited, reserved = recorded.event, list(self.waiting), self.reservations
        if isinstance(event, PolicySet):
            self._policies[recorded.sequence] = event
        elif isinstance(event, BatchProposed):
            self.waiting.append(recorded.sequence)
        elif isinstance(event, CommandsHeld):
            self._withdrawals += event.reservations()
        elif isinstance(event, Decision):
            self.waiting.remove(event.proposal)
            if isinstance(event, BatchRejected):
                self._rejections[recorded.sequence] = event.proposal
            else:
                kept = (each for each in self._withdrawals if each.proposal != event.proposal)
                self._withdrawals = list(kept)
        elif isinstance(event, Retracting):
            self._policies.pop(event.event, None)
            if proposal := self._rejections.pop(event.event, None):
                insort(self.waiting, proposal)
        facts = tuple(event.facts(recorded.at))
        if self.waiting != waited:
            facts += (WAITING.fact("", BEGINNING, list(self.waiting)),)
        if self.reservations != reserved:
            facts += (RESERVED.fact("", BEGINNING, self.reservations),)
        return (), facts

    def _state(self) -> Any:
        policies = [(sequence, it.model_dump()) for sequence, it in self._policies.items()]
        return [self.waiting, policies, list(self._rejections.items()), self._withdrawals]

    def _restore(self, state: Any) -> None:
        self.waiting, policies, rejections, withdrawals = state
        self._policies = {sequence: PolicySet.model_validate(it) for sequence, it in policies}
        self._rejections = dict(rejections)
        self._withdrawals = RESERVED.decode(withdrawals)


def new_aggregate(stream: str) -> Aggregate:
    if is_account_stream(stream):
        return CustomerAccount(stream)
    return {MARKET_STREAM: Market, APPROVALS_STREAM: Approvals}.get(stream, Aggregate)(stream)
