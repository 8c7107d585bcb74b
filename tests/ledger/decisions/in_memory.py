"""Books kept in a list, so that a decision can be called with no database.

Every search reads the whole list. 1403/07/01 is a Sunday, and 07/06 is a Friday.
"""

from copy import deepcopy
from itertools import count

import pytest

from ledger.aggregates import new_aggregate
from ledger.commands import MODELS
from ledger.decisions import DECISIONS
from ledger.decisions.books import Books, Sender
from ledger.decisions.cancelling.cancel import CancelDecision
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.account import Cancellation, MarginCallIssued
from ledger.events.base import Retracting
from ledger.events.fills import FeesRestated, Fill, SettlementRestated
from ledger.events.sources import FactsConfirmed, FactsRetained
from ledger.holdings import Holdings, RecordedEntry
from ledger.market import MarketView
from ledger.rules.calls import first_time_covered
from ledger.rules.settlement import DayTape
from ledger.rules.timeline import Period
from ledger.streams import (
    APPROVALS_STREAM,
    MARKET_STREAM,
    TAPE_STREAM,
    account_stream,
    is_account_stream,
)
from ledger.times import BEGINNING, FOREVER, day_of
from ledger.times import parse_until as instant

GB = "GB29AB03"
PRICE = 20_000_000
MARGIN = 2_000_000


class MemoryHistory:
    def __init__(self, log):
        self._log = list(log)

    def first_event_of(self, command_id):
        return next((it for it in self._log if it.command_id == command_id), None)

    def envelopes_after(self, sequence):
        return iter(self._log[sequence:])

    def cancelled_among(self, command_ids):
        targets = {it.event.target for it in self._log if isinstance(it.event, Cancellation)}
        return targets.intersection(command_ids)

    def recorded_among(self, command_ids):
        return {it.command_id for it in self._log}.intersection(command_ids)

    def confirmations_of(self, command_ids):
        found = self.where(lambda it: isinstance(it.event, FactsConfirmed))
        return [
            (name, it.sequence) for it in found for name in it.event.targets if name in command_ids
        ]

    def retained_events(self, command_ids):
        found = self.where(lambda it: isinstance(it.event, FactsRetained))
        return [event for it in found for name, event in it.event.events if name in command_ids]

    def uncancelled(self, sequences):
        retracted = {it.event.event for it in self._log if isinstance(it.event, Retracting)}
        for recorded in (self._log[it - 1] for it in sequences if it not in retracted):
            if recorded.event.is_derived or not self.cancelled_among([recorded.command_id]):
                yield recorded

    def where(self, is_wanted):
        return self.uncancelled([it.sequence for it in self._log if is_wanted(it)])

    def restatements_at(self, *times):
        kinds = SettlementRestated | FeesRestated
        return self.where(lambda it: isinstance(it.event, kinds) and it.at in times)

    def of_account(self, account, until):
        return self.where(lambda it: it.originator_id == account_stream(account) and it.at <= until)

    def trading_in(self, symbols, since, until):
        return self.where(
            lambda it: (
                (isinstance(it.event, Fill) or it.originator_id == TAPE_STREAM)
                and not isinstance(it.event, Cancellation)
                and it.event.symbol in symbols
                and since <= it.at <= until
            )
        )

    def has_fills(self, symbols, since, until):
        return any(isinstance(it.event, Fill) for it in self.trading_in(symbols, since, until))

    def facts_about(self, name):
        return self.where(lambda it: any(name == each.key for each in it.event.facts(it.at)))

    def proposals_holding(self, command_ids):
        return []


class MemoryBooks(Books):
    def __init__(self):
        self.log, self._aggregates, self._numbers = [], {}, count(1)
        market = MarketView(self._aggregate(MARKET_STREAM).facts, self._tape)
        super().__init__(market, instant("1403/09/01"), Sender("tester", "self"))

    def do(self, kind, at, /, **fields):
        """Decide a command of 1403, apply its events, and give them. Its id is `last_id`."""
        self.last_id = fields.pop("id", None) or f"c{next(self._numbers)}"
        command, before = MODELS[kind](id=self.last_id, at=f"1403/{at}", **fields), len(self.log)
        if kind == "cancel":
            decision = CancelDecision(self, command, command.instant())
            self.apply(decision.reverse())
            self.apply(decision.conclude())
        else:
            self.apply(DECISIONS[kind](self, command, command.instant()))
        return [it.event for it in self.log[before:]]

    def refusal(self, kind, at, /, **fields):
        with pytest.raises(InputError) as refused:
            self.do(kind, at, **fields)
        return refused.value

    def apply(self, events):
        for new in events:
            stream, at, event = new.stream, new.at, new.event
            aggregate, envelope = (
                self._aggregate(stream),
                (self.now, self.sender.actor, self.last_id, None),
            )
            place = (len(self.log) + 1, stream, aggregate.version + 1, at)
            self.log.append(Recorded(*place, *envelope, event))
            aggregate.apply(self.log[-1])
            self.market.refresh()

    def open(self, account, cash):
        self.do("open_account", "07/01 08:00", account=account, name=account, kind="individual")
        self.do("deposit", "07/01 08:00", account=account, amount=cash)

    def trade(self, at, account, quantity, price=PRICE, **fields):
        order = {"side": "buy" if quantity > 0 else "sell", "quantity": abs(quantity)}
        return self.do("trade", at, account=account, symbol=GB, price=price, **order, **fields)

    def close(self, day, price):
        return self.do("close_day", f"{day} 19:30", prices={GB: price})

    def cash(self, account, at=None):
        at = instant(f"1403/{at}") if at else FOREVER
        return self.holdings(self.account(account, at), at).cash

    @property
    def last_close_at(self):
        return self.market.last_settling_time()

    @property
    def approvals(self):
        return self._aggregate(APPROVALS_STREAM)

    @property
    def history(self):
        return MemoryHistory(self.log)

    def account_in(self, stream):
        return self._aggregate(stream)

    def holdings(self, account, at):
        holdings = Holdings()
        for each in self.entries_between(account, BEGINNING - 1, at):
            holdings.add(each.entry, is_latest=True)
        return holdings

    def all_holdings(self, at):
        accounts = (it for name, it in sorted(self._aggregates.items()) if is_account_stream(name))
        opened = (it for it in accounts if it.opening_event and it.customer.opened_at <= at)
        return [(account, self.holdings(account, at)) for account in opened]

    def entries_between(self, account, after, until):
        return sorted(
            RecordedEntry(it.at, it.sequence, line, entry)
            for it in self.log
            if it.originator_id == account.id and after < it.at <= until
            for line, entry in enumerate(it.event.entries())
        )

    def count_unmet_calls(self, account, at):
        events = self.history.of_account(account.customer.account, at)
        calls = [it for it in events if isinstance(it.event, MarginCallIssued)]
        return sum(self._met_at(account, call.at, at) is None for call in calls)

    def with_unmet_calls(self, accounts, at):
        return {it.customer.account for it in accounts if self.count_unmet_calls(it, at)}

    def price_flags(self, symbol, close_at):
        flagged = self.history.where(lambda it: it.at == close_at)
        return {flag for it in flagged for flag in it.event.flags if flag.symbol == symbol}

    def _met_at(self, account, issued_at, until):
        entries = [(it.at, it.entry) for it in self.entries_between(account, issued_at, until)]
        holdings = deepcopy(self.holdings(account, issued_at))
        return first_time_covered(holdings, entries, Period(self.market, issued_at, until))

    def _aggregate(self, stream):
        return self._aggregates.setdefault(stream, new_aggregate(stream))

    def _tape(self, symbol, day):
        tape = DayTape()
        for it in self.history.trading_in([symbol], BEGINNING, FOREVER):
            if it.originator_id == TAPE_STREAM and day_of(it.at) == day:
                it.event.add_to(tape, it.at)
        return tape


def of_type(events, kind):
    return [event for event in events if isinstance(event, kind)]


def rules(event):
    return [flag.rule for flag in event.flags]
