"""The demo's market: its days, contracts and prices."""

from collections.abc import Iterator
from datetime import date
from random import Random
from typing import Any, NamedTuple

from ledger.calendar import FRIDAY
from ledger.products import built_in_terms
from ledger.symbols import product_of
from ledger.times import ONE_DAY, format_day, parse_day

Command = dict[str, Any]

FIRST_DAY, LAST_DAY, HOLIDAY = "1403/11/13", "1403/12/06", "1403/11/22"
LAUNCHED, LAUNCH_DAY = "GB29OR04", "1403/11/15"
EXPIRING, EXPIRY_DAY = "SILBA03", "1403/11/30"
TAPED, TAPE_DAY = "SILOR04", "1403/11/16"
RALLY_DAYS = ("1403/11/17", "1403/11/18")
COIN_EXODUS_DAY = "1403/12/02"


class DemoContract(NamedTuple):
    first_day: str
    last_day: str
    opening_price: int
    open_interest: int


CONTRACTS = {
    "GB28ES03": DemoContract(FIRST_DAY, "1403/12/28", 80_000_000, 60_000),
    LAUNCHED: DemoContract(LAUNCH_DAY, "1404/02/29", 83_000_000, 20_000),
    EXPIRING: DemoContract(FIRST_DAY, EXPIRY_DAY, 950_000, 40_000),
    TAPED: DemoContract(FIRST_DAY, "1404/02/30", 990_000, 70_000),
    "GCES03": DemoContract(FIRST_DAY, "1403/12/25", 650_000_000, 9_000),
    "GCOR04": DemoContract(FIRST_DAY, "1404/02/25", 680_000_000, 6_000),
}


def command(kind: str, at: str, /, **fields: Any) -> Command:
    return {"type": kind, "at": at, **fields}


class SyntheticMarket:
    def __init__(self, rng: Random) -> None:
        self.days = [format_day(day) for day in _days() if format_day(day) != HOLIDAY]
        self._opening: dict[tuple[str, str], int] = {}
        self._closing: dict[tuple[str, str], int] = {}
        for symbol, contract in CONTRACTS.items():
            price = contract.opening_price
            for day in self.days:
                self._opening[symbol, day] = price
                is_rally = day in RALLY_DAYS and product_of(symbol) == "GB"
                price += price * (350 if is_rally else rng.randint(-40, 60)) // 10_000
                self._closing[symbol, day] = price

    def symbols(self, day: str) -> list[str]:
        return [name for name, each in CONTRACTS.items() if each.first_day <= day <= each.last_day]

    def price(self, symbol: str, day: str, basis_points: int = 0) -> int:
        """A price on the tick, near the day's opening."""
        tick = built_in_terms(product_of(symbol)).tick
        return self._opening[symbol, day] * (10_000 + basis_points) // 10_000 // tick * tick

    def settlement(self, symbol: str, day: str) -> int:
        return self._closing[symbol, day]

    def commands(self) -> Iterator[Command]:
        start = f"{FIRST_DAY} 08:00"
        yield command("set_calendar", start, open=self.days, closed=[HOLIDAY])
        for symbol, (first_day, last_day, _, _) in CONTRACTS.items():
            yield command(
                "list_contract", start, symbol=symbol, first_day=first_day, last_day=last_day
            )
        # Published margins cover the first day, until the formula has a figure.
        for product, initial in (("GB", 8_200_000), ("SIL", 1_000_000), ("GC", 665_000_000)):
            yield command("set_margin", start, product=product, initial=initial)
            yield command("set_margin", f"{self.days[1]} 08:00", product=product, initial=None)
        auction = {"symbol": LAUNCHED, "price": self.price(LAUNCHED, LAUNCH_DAY)}
        yield command("opening_auction", f"{LAUNCH_DAY} 10:30", **auction)
        for hour, quantity in ((11, 500), (13, 300), (15, 200)):
            trade = {"quantity": quantity, "price": self.price(TAPED, TAPE_DAY, hour)}
            yield command("market_trade", f"{TAPE_DAY} {hour}:00", symbol=TAPED, **trade)
        yield from map(self._close, self.days)

    def _close(self, day: str) -> Command:
        symbols = self.symbols(day)
        published = [symbol for symbol in symbols if (symbol, day) != (TAPED, TAPE_DAY)]
        open_interest = {symbol: CONTRACTS[symbol].open_interest for symbol in symbols}
        if day >= COIN_EXODUS_DAY:
            open_interest["GCES03"] = 5_500
        prices = {symbol: self.settlement(symbol, day) for symbol in published}
        return command("close_day", f"{day} 19:30", prices=prices, open_interest=open_interest)


def _days() -> Iterator[date]:
    day = parse_day(FIRST_DAY)
    while day <= parse_day(LAST_DAY):
        if day.weekday() != FRIDAY:
            yield day
        day += ONE_DAY
