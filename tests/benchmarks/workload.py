"""A seeded broker: funded accounts that trade three symbols at random, and a close each day."""

import json
import random
from datetime import date, timedelta
from itertools import count, islice

from ledger.times import format_day

PRICES = {"GB29ES03": 19_700_000, "GB29OR04": 19_900_000, "SILES03": 1_000_000}
TICKS = {"GB29ES03": 5_000, "GB29OR04": 5_000, "SILES03": 10}
FIRST_DAY = date(2023, 4, 15)
SECONDS_OPEN = 270 * 60  # from a first day's auction, at 10:30, to Thursday's end


def trading_days(number):
    days = (FIRST_DAY + timedelta(offset) for offset in count())
    return [format_day(day) for day in islice((d for d in days if d.weekday() != 4), number)]


def account_code(number):
    return f"A{number:06}"


def set_up(accounts, days):
    at = f"{days[0]} 08:00"
    yield {"type": "set_calendar", "id": "calendar", "at": at, "open": days}
    for symbol in PRICES:
        listing = {"symbol": symbol, "first_day": days[0], "last_day": "1403/12/29"}
        yield {"type": "list_contract", "id": symbol, "at": at, **listing}
    for product, initial in (("GB", 2_000_000), ("SIL", 1_100_000)):
        yield {
            "type": "set_margin",
            "id": product,
            "at": at,
            "product": product,
            "initial": initial,
        }
    for code in map(account_code, range(accounts)):
        profile = {"account": code, "name": f"Synthetic {code}", "kind": "individual"}
        yield {"type": "open_account", "id": f"open-{code}", "at": at, **profile}
        yield {"type": "deposit", "id": f"cash-{code}", "at": at, "account": code, "amount": 10**11}


def fill(rng, identifier, at, account):
    symbol = rng.choice(list(PRICES))
    return {
        "type": "trade",
        "id": identifier,
        "at": at,
        "account": account,
        "symbol": symbol,
        "side": rng.choice(("buy", "sell")),
        "quantity": rng.randint(1, 5),
        "price": PRICES[symbol] + 5_000 * rng.randint(-4, 4),
    }


def fills_of_day(rng, day, number, pick_account):
    for index in range(number):
        minutes, seconds = divmod(30 * 60 + index * SECONDS_OPEN // number, 60)
        at = f"{day} {10 + minutes // 60}:{minutes % 60:02}:{seconds:02}"
        yield fill(rng, f"{day}-{index:07}", at, account_code(pick_account(index)))


def close(rng, day):
    prices = {symbol: price + rng.randint(-9_000, 9_000) for symbol, price in PRICES.items()}
    return {"type": "close_day", "id": f"close-{day}", "at": f"{day} 19:30", "prices": prices}


def cancel(day, target):
    undoing = {"target": target, "reason": "synthetic mistake"}
    return {"type": "cancel", "id": f"cancel-{target}", "at": f"{day} 21:00", **undoing}


def broker(fills, accounts, closes):
    rng, days = random.Random(1402), trading_days(closes)
    yield from set_up(accounts, days)
    for day in days:
        yield from fills_of_day(rng, day, fills // closes, lambda _: rng.randrange(accounts))
        yield close(rng, day)


def scattered(commands):
    """Give each fill a trade number, any size, and any tick within 1% of the usual price.

    Few fills then have the same figures, which is the worst case for the ledger's caches.
    """
    rng = random.Random(2)
    for number, command in enumerate(commands, start=1):
        if command["type"] == "trade":
            usual, tick = PRICES[command["symbol"]], TICKS[command["symbol"]]
            reach = usual // 100 // tick
            price = usual + tick * rng.randint(-reach, reach)
            command.update(reference=str(number), quantity=rng.randint(1, 25), price=price)
        yield command


def crowd(accounts, days):
    """Every account trades each day, and every tenth has lost its cash."""
    rng = random.Random(1)
    yield from set_up(accounts, days)
    for code in map(account_code, range(0, accounts, 10)):
        loss = {"account": code, "amount": 500_000 - 10**11, "reason": "synthetic loss"}
        yield {"type": "adjust", "id": f"loss-{code}", "at": f"{days[0]} 09:00", **loss}
    for day in days:
        yield from fills_of_day(rng, day, accounts, int)
        yield close(rng, day)


def write(path, commands):
    with path.open("w") as file:
        file.writelines(json.dumps(command) + "\n" for command in commands)
    return path


def write_trades(path, day, number, accounts):
    """One day's fills as a back office's CSV."""
    with path.open("w") as rows:
        rows.write("account,symbol,side,quantity,price,date,time\n")
        for each in fills_of_day(random.Random(1), day, number, lambda n: n % accounts):
            order = [each[name] for name in ("account", "symbol", "side", "quantity", "price")]
            print(*order, *each["at"].split(), sep=",", file=rows)
    return path
