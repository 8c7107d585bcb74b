"""The fewest contracts to close so that equity covers the required margin again.

Closing at the mark leaves equity as it is but for the fee. Within a product, each contract closed
on the larger side frees one margin until the sides are level; from then on it takes one long and
one short. So there are steps of one contract and steps of two, each with a gain of margin less
fees, and the task is the cheapest set of steps that gains the shortfall.
"""

import itertools
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import prod
from typing import NamedTuple

from ledger.holdings import Holdings, Position
from ledger.market import Conditions
from ledger.rules.contract_queues import Run, pair_off, take
from ledger.rules.margin_status import exposure, margin_status, required_margin
from ledger.times import Instant

# A lot this large makes the rounding of its fee vanish from the fee per contract.
_LARGE_LOT = 10**14
_ROUNDING_PER_FILL = 3  # A rial either way for each recipient.
_MOST_SPLITS_TRIED = 100_000


class _Step(NamedTuple):
    """Closing one contract of each symbol. `gain` is the margin that it frees, less its fees."""

    gain: Fraction
    symbols: tuple[str, ...]


def contracts_to_close(holdings: Holdings, conditions: Conditions, at: Instant) -> dict[str, int]:
    """By symbol. If nothing can restore 100%, it is every contract that still trades."""
    planner = _LiquidationPlanner(holdings, conditions, at)
    most = sum(planner.closable.values())
    fewest = bisect_left(range(most + 1), True, key=lambda n: planner.surplus(planner.best(n)) >= 0)
    plan = planner.closable if fewest > most else planner.best(fewest)
    if fewest:
        plan = planner.by_rounding(fewest - 1) or plan
    return dict(sorted(plan.items()))


class _LiquidationPlanner:
    def __init__(self, holdings: Holdings, conditions: Conditions, at: Instant) -> None:
        self._held = holdings.quantities()
        self._conditions, self._at = conditions, at
        self._equity = margin_status(holdings.cash, holdings.positions, conditions, at).equity
        self._positions = holdings.positions
        self.closable = {
            symbol: abs(quantity)
            for symbol, quantity in self._held.items()
            if conditions.day <= conditions[symbol].listing.last_day
        }
        margins = {conditions[name].product: conditions[name].margin or 0 for name in self._held}
        steps = [step for item in margins.items() for step in self._steps(*item)]
        steps = sorted((run for run in steps if run.what.gain > 0), key=lambda run: -run.what.gain)
        self._singles = [run for run in steps if len(run.what.symbols) == 1]
        self._pairs = [run for run in steps if len(run.what.symbols) == 2]

    def best(self, budget: int) -> dict[str, int]:
        """The plan of at most `budget` contracts that gains the most."""

        def steps(pairs: int) -> list[Run[_Step]]:
            return take(self._pairs, pairs)[0] + take(self._singles, budget - 2 * pairs)[0]

        def gain(pairs: int) -> Fraction:
            return sum((step.gain * count for step, count in steps(pairs)), Fraction(0))

        # The gain is concave in the number of pairs, so its peak is where it stops rising.
        pairs = bisect_left(range(budget // 2), True, key=lambda n: gain(n + 1) <= gain(n))
        plan: Counter[str] = Counter()
        for step, count in steps(pairs):
            plan.update(dict.fromkeys(step.symbols, count))
        return plan

    def by_rounding(self, budget: int) -> dict[str, int] | None:
        """Where the best plan misses by a few rials, another split may round its fees lower."""
        choices = [range(min(count, budget) + 1) for count in self.closable.values()]
        is_near = self.surplus(self.best(budget)) >= -_ROUNDING_PER_FILL * len(choices)
        if not is_near or prod(map(len, choices)) > _MOST_SPLITS_TRIED:
            return None
        splits = (counts for counts in itertools.product(*choices) if sum(counts) == budget)
        plans = (+Counter(dict(zip(self.closable, counts, strict=True))) for counts in splits)
        return next((plan for plan in plans if self.surplus(plan) >= 0), None)

    def surplus(self, plan: dict[str, int]) -> int:
        fees = sum(self._fee(symbol, count) for symbol, count in plan.items())
        left = {
            symbol: Position(quantity - plan.get(symbol, 0) * (1 if quantity > 0 else -1))
            for symbol, quantity in self._held.items()
        }
        _, margins = exposure(left, self._conditions, self._at)
        return self._equity - fees - required_margin(margins or {})

    def _steps(self, product: str, margin: int) -> Iterator[Run[_Step]]:
        held = {it: n for it, n in self._held.items() if self._conditions[it].product == product}
        net = sum(held.values())
        longs = self._cheapest_first([symbol for symbol in held if held[symbol] > 0])
        shorts = self._cheapest_first([symbol for symbol in held if held[symbol] < 0])
        larger, smaller = (longs, shorts) if net >= 0 else (shorts, longs)
        alone, larger = take(larger, abs(net))
        for symbol, count in alone:
            yield Run(_Step(margin - self._unit_fee(symbol), (symbol,)), count)
        for symbols, count in pair_off(larger, smaller):
            fees = self._unit_fee(symbols[0]) + self._unit_fee(symbols[1])
            yield Run(_Step(margin - fees, symbols), count)

    def _cheapest_first(self, symbols: list[str]) -> list[Run[str]]:
        closable = sorted(filter(self.closable.__contains__, symbols), key=self._unit_fee)
        return [Run(symbol, self.closable[symbol]) for symbol in closable]

    def _unit_fee(self, symbol: str) -> Fraction:
        return Fraction(self._fee(symbol, _LARGE_LOT), _LARGE_LOT)

    def _fee(self, symbol: str, count: int) -> int:
        contract = self._conditions[symbol]
        price = contract.closing_price(self._positions[symbol], self._at)
        return sum(contract.tariff.fees(count, price))
