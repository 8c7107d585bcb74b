"""The market's rules at their plainest, to compare the ledger with. It shares no code with it.

A `Model` is a list of commands in the order they arrived. Every answer is worked out from that
list alone, with no stored total. To ask what was known earlier, cut the list short.
"""

from collections import Counter
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from math import floor

SIZE = {"GB": 1, "SIL": 10, "GC": 10}
BRACKET = {"GB": 200_000, "SIL": 100_000, "GC": 500_000}
HOLIDAY = date(2024, 11, 27)
# Every time here is on the clocks of Tehran, which had no summer time that year.
LONG_AGO, FAR_AHEAD = (datetime.combine(date(year, 1, 1), time()) for year in (2000, 2099))
DAY = timedelta(days=1)


def product_of(symbol):
    return next(product for product in SIZE if symbol.startswith(product))


def size_of(symbol):
    return SIZE[product_of(symbol)]


def rounded(amount):
    return floor(amount + Fraction(1, 2))


def signed(fill):
    return fill["quantity"] if fill["side"] == "buy" else -fill["quantity"]


def is_working(day):
    return day.weekday() != 4 and day != HOLIDAY


def working_day(day, steps):
    """The start of the working day so many after `day`, or before it."""
    for _ in range(abs(steps)):
        day += DAY if steps > 0 else -DAY
        while not is_working(day):
            day += DAY if steps > 0 else -DAY
    return datetime.combine(day, time())


def tape_price(trades):
    lots = [trade["price"] for trade in trades for _ in range(10 * trade["quantity"])]
    last = lots[-len(lots) * 3 // 10 :]
    return rounded(Fraction(sum(last), len(last))) if last else None


def trade_fee(fill):
    if product_of(fill["symbol"]) == "GC":
        return 30_000 * fill["quantity"]
    value = fill["price"] * size_of(fill["symbol"]) * fill["quantity"]
    return rounded(Fraction(4 * value, 10_000)) + rounded(Fraction(2 * value, 10_000))


def margin_figure(product, prices):
    step = BRACKET[product] * 10
    return (sum(prices) * SIZE[product] // (len(prices) * step) + 1) * step // 10


class Model:
    def __init__(self, commands=()):
        self.commands = list(commands)
        cancelled = {command.get("target") for command in self.commands}
        standing = (command for command in self.commands if command["id"] not in cancelled)
        self.by_type = {}
        for fact in sorted(standing, key=lambda command: command["at"]):
            self.by_type.setdefault(fact["type"], []).append(fact)

    def facts(self, kinds, until=FAR_AHEAD, **fields):
        return [
            fact
            for kind in kinds.split()
            for fact in self.by_type.get(kind, ())
            if fact["at"] <= until and fields.items() <= fact.items()
        ]

    def symbols(self):
        return {fact["symbol"]: fact["last_day"] for fact in self.facts("list_contract")}

    def accounts(self):
        return [fact["account"] for fact in self.facts("open_account")]

    def tape(self, symbol, at):
        trades = [] if product_of(symbol) == "GC" else self.facts("market_trade", at, symbol=symbol)
        return tape_price([trade for trade in trades if trade["at"].date() == at.date()])

    def closing_price(self, close, symbol):
        price = close["prices"].get(symbol) or self.tape(symbol, close["at"])
        fixes = self.facts("correct_price", symbol=symbol, day=close["at"].date())
        return max(fixes, key=self.commands.index)["price"] if fixes else price

    def settlements(self, symbol, at):
        closes = self.facts("close_day", at)
        prices = [(close["at"], self.closing_price(close, symbol)) for close in closes]
        return [(when, price) for when, price in prices if price]

    def mark(self, symbol, at):
        when, settled = [(LONG_AGO, None), *self.settlements(symbol, at)][-1]
        if when.date() == at.date():
            return settled
        marks = self.facts("mark_price", at, symbol=symbol)
        today = [mark["price"] for mark in marks if mark["at"].date() == at.date()]
        return today[-1] if today else self.tape(symbol, at) or settled

    def positions(self, account, at):
        held = Counter()
        for fill in self.facts("trade carry_in", at, account=account):
            if not self.facts("settle_delivery", at, symbol=fill["symbol"]):
                held[fill["symbol"]] += signed(fill)
        return {symbol: quantity for symbol, quantity in held.items() if quantity}

    def variation(self, account, symbol, at):
        """What the closes have paid, and what one more would pay now."""
        paid = unpaid = 0
        settlements, mark = self.settlements(symbol, at), self.mark(symbol, at)
        delivered = self.facts("settle_delivery", at, symbol=symbol)
        if delivered:
            mark = settlements[-1][1]
            settlements.append((at, mark))
        for fill in self.facts("trade carry_in", at, account=account, symbol=symbol):
            basis, units = fill["price"], signed(fill) * size_of(symbol)
            for when, price in settlements:
                if fill["at"] <= when:
                    paid, basis = paid + units * (price - basis), price
            unpaid += units * ((mark or basis) - basis)
        return paid, unpaid

    def cash_and_equity(self, account, at):
        cash = sum(it["amount"] for it in self.facts("deposit adjust", at, account=account))
        cash -= sum(it["amount"] for it in self.facts("withdraw", at, account=account))
        cash -= sum(map(trade_fee, self.facts("trade", at, account=account)))
        cash += sum(it["outcome"].cash[account] for it in self.facts("settle_delivery", at))
        variations = [self.variation(account, symbol, at) for symbol in self.symbols()]
        cash += sum(paid for paid, _ in variations)
        return cash, cash + sum(unpaid for _, unpaid in variations)

    def certificates(self, account, at):
        held = Counter()
        facts = self.facts("set_certificates", at, account=account)
        facts += self.facts("settle_delivery", at)
        for fact in sorted(facts, key=lambda it: (it["at"], self.commands.index(it))):
            if "outcome" in fact:
                held[product_of(fact["symbol"])] += fact["outcome"].certificates[account]
            else:
                held[fact["product"]] = fact["quantity"]
        return {product: quantity for product, quantity in held.items() if quantity}

    def formula(self, product, at):
        """Each close carries the prices known when it arrived: what was announced stays."""
        changes, run = [], []
        for close in self.facts("close_day", at):
            prices = [p for name, p in close["announced"].items() if product_of(name) == product]
            if not prices:
                continue
            figure, day = margin_figure(product, prices), close["at"].date()
            if not changes:
                changes.append((close["at"], figure))
            elif product != "GC":
                changes.append((working_day(day, 2), figure))
            else:
                run.append((figure > changes[-1][1]) - (figure < changes[-1][1]))
                if abs(sum(run[-5:])) == 5:
                    changes.append((working_day(day, 1), figure))
                    run = []
        return [None, *(figure for start, figure in changes if start <= at)][-1]

    def margin(self, product, at):
        published = self.facts("set_margin", at, product=product)
        last = published[-1] if published else {"initial": None, "additional": 0}
        initial = last["initial"] or self.formula(product, at)
        return initial and initial + last["additional"]

    def required(self, positions, at):
        total = 0
        for product in {product_of(symbol) for symbol in positions}:
            held = [q for symbol, q in positions.items() if product_of(symbol) == product]
            margin = self.margin(product, at)
            if margin is None:
                return None
            total += margin * max(sum(q for q in held if q > 0), -sum(q for q in held if q < 0))
        return total

    def account(self, account, at):
        cash, equity = self.cash_and_equity(account, at)
        positions = self.positions(account, at)
        required = self.required(positions, at)
        if required is None:
            status = "unknown"
        elif equity >= required:
            status = "ok"
        else:
            status = "at_risk" if 10 * equity >= 7 * required else "margin_call"
        return {
            "cash": cash,
            "equity": equity,
            "positions": positions,
            "certificates": self.certificates(account, at),
            "required_margin": required,
            "status": status,
        }

    def fees(self, at):
        at_delivery = sum(it["outcome"].fees for it in self.facts("settle_delivery", at))
        return at_delivery + sum(map(trade_fee, self.facts("trade", at)))

    def needs_a_price(self, symbol, at):
        if self.symbols()[symbol] < at.date():
            return False
        settled = [LONG_AGO, *(when for when, _ in self.settlements(symbol, at))][-1]
        unsettled = any(f["at"] > settled for f in self.facts("trade carry_in", at, symbol=symbol))
        return unsettled or any(symbol in self.positions(name, at) for name in self.accounts())

    def free_cash(self, account, at):
        required = self.required(self.positions(account, at), at)
        return None if required is None else min(self.cash_and_equity(account, at)) - required
