"""Invented customers trade through every real day of the gold coin market, 1387 to 1394."""

import csv
from collections import Counter, defaultdict
from random import Random

from commands import Ledger
from tests.support import real_data

COINS, FEE = 10, 30_000
DEPOSIT = 50_000_000_000
CUSTOMERS = [f"INVENTED-{number}" for number in range(6)]


def set_up(rows):
    at = f"{rows[0]['date']} 08:00"
    for account in CUSTOMERS:
        yield {"type": "open_account", "at": at, "account": account, "name": "X", "kind": "legal"}
        yield {"type": "deposit", "at": at, "account": account, "amount": DEPOSIT}
    days = defaultdict(list)
    for row in rows:
        days[row["contract"]].append(row["date"])
    for symbol, traded in days.items():
        listed = {"first_day": traded[0], "last_day": traded[-1]}
        yield {"type": "list_contract", "at": at, "symbol": symbol, **listed}


def fill(random, row):
    low, high = sorted(int(row[column]) or int(row["settlement"]) for column in ("low", "high"))
    return {
        "type": "trade",
        "at": f"{row['date']} 12:00",
        "account": random.choice(CUSTOMERS),
        "symbol": row["contract"],
        "side": random.choice(["buy", "sell"]),
        "quantity": random.randint(1, 25),
        "price": random.randint(low, high),
    }


def trading(days):
    """A contract with no row on a day keeps its price, which the close must state."""
    random, prices = Random(1387), {}
    last_days = {row["contract"]: day for day, rows in days.items() for row in rows}
    for day, rows in days.items():
        yield from (fill(random, row) for row in rows)
        prices = {symbol: price for symbol, price in prices.items() if last_days[symbol] >= day}
        prices.update({row["contract"]: int(row["settlement"]) for row in rows})
        yield {"type": "close_day", "at": f"{day} 19:30", "prices": prices}


def test_final_cash_is_deposits_and_sales_less_purchases_and_fees(sqlite_db):
    with real_data("gc_daily_1387_1394.csv").open(newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["date"])
    days = defaultdict(list)
    for row in rows:
        days[row["date"]].append(row)
    assert len(days) == 1_721
    commands = [*set_up(rows), *trading(days)]

    last_price = {row["contract"]: int(row["settlement"]) for row in rows}
    cash, held = dict.fromkeys(CUSTOMERS, DEPOSIT), defaultdict(Counter)
    for trade in (command for command in commands if command["type"] == "trade"):
        bought = trade["quantity"] if trade["side"] == "buy" else -trade["quantity"]
        cash[trade["account"]] -= bought * COINS * trade["price"] + FEE * trade["quantity"]
        held[trade["account"]][trade["symbol"]] += bought

    with Ledger(sqlite_db) as books:
        books.apply({"id": f"c{number}", **command} for number, command in enumerate(commands))
        for account in CUSTOMERS:
            positions = {symbol: size for symbol, size in held[account].items() if size}
            value = sum(size * COINS * last_price[symbol] for symbol, size in positions.items())
            state = books.account(account)
            assert (state.cash, state.positions) == (cash[account] + value, positions)
        assert sum(books.trial_balance().balances.values()) == 0
