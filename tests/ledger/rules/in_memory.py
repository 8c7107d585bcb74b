"""A market, a customer and holdings with no database, for calling a rule directly.

1403/11/13 is a Saturday, 11/19 a Friday and 11/22 a holiday.
"""

from ledger.customer import Customer, Opening
from ledger.events.market import ContractListed, DayClosed, MarginPublished, TermsSet
from ledger.facts import Timelines
from ledger.holdings import Holdings, Position
from ledger.market import MarketView
from ledger.products import built_in_terms
from ledger.rules.settlement import DayTape
from ledger.symbols import product_of
from ledger.times import BEGINNING, parse_day
from ledger.times import parse_until as instant

GB, GB2, GC, GC2, GC3 = "GB28ES03", "GB29OR04", "GCES03", "GCOR04", "GCTR04"
PRICES = {GB: 20_000_000, GB2: 20_000_000, GC: 10**8, GC2: 10**8, GC3: 10**8}
MARGINS = {"GB": 2_000_000, "GC": 10**8}
START, NOON = instant("1403/11/13 08:00"), instant("1403/11/14 12:00")
RICH = 10**14


def close(day, open_interest=None, **prices):
    event = DayClosed(day=parse_day(day), prices=PRICES | prices, open_interest=open_interest or {})
    return instant(f"{day} 19:30"), event


def market(*later):
    """Every symbol is listed and margined, and 11/13 is closed. `later` are (time, event) pairs."""
    events = []
    for product, initial in MARGINS.items():
        events += [
            TermsSet(terms=built_in_terms(product), since=BEGINNING),
            MarginPublished(product=product, initial=initial, additional=0, since=START),
        ]
    for symbol in PRICES:
        last_day = parse_day("1403/12/20" if "ES" in symbol else "1404/02/20")
        days = {"first_day": parse_day("1403/11/13"), "last_day": last_day}
        events.append(ContractListed(symbol=symbol, edition=product_of(symbol), **days))
    timed = [*((START, event) for event in events), close("1403/11/13"), *later]
    return MarketView(_facts_of(timed), lambda _symbol, _day: DayTape())


def customer(*events, kind="individual", capital=None):
    return Customer("A", Opening("A", kind, capital, START), _facts_of(events))


def holdings(cash, **positions):
    """The positions are settled at `PRICES`."""
    held = Holdings()
    held.cash = cash
    for symbol, quantity in positions.items():
        size = built_in_terms(product_of(symbol)).size
        held.positions[symbol] = Position(quantity, quantity * size * PRICES[symbol])
    return held


def _facts_of(timed_events):
    return Timelines(
        (sequence, fact)
        for sequence, (at, event) in enumerate(timed_events, 1)
        for fact in event.facts(at)
    )
