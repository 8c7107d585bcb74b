"""Random histories, in an order of arrival that has little to do with the order of time."""

from datetime import date, datetime, time

from tests.model.naive import DAY, HOLIDAY, Model, is_working, product_of
from tests.model.naive_delivery import deliver

DAYS = [date(2024, 11, 23) + number * DAY for number in range(14)]
START = datetime.combine(DAYS[0], time())
NOW = datetime.combine(date(2025, 1, 1), time(12))
LAST_DAYS = {
    "GB10AZ03": DAYS[7],
    "SILAZ03": DAYS[9],
    "GCAZ03": DAYS[11],
    "GB29DY03": date(2025, 1, 18),
    "SILDY03": date(2025, 1, 18),
    "GCDY03": date(2025, 1, 18),
}
USUAL_PRICE = {"GB": 20_000_000, "SIL": 1_000_000, "GC": 5_000_000}
ACCOUNTS = ["A", "B", "C"]
# Few, so that facts often share an instant with each other and with a close.
TIMES = [time(0), time(10, 30), time(12), time(15, 30), time(17), time(17, 15), time(19), time(20)]
CLOSING_TIMES = [time(17), time(19)]
MODEL_ONLY = {"announced", "outcome"}


def as_written(command):
    return {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in command.items()
        if name not in MODEL_ONLY
    }


class History:
    """Yields (command, whether the rules accept it). `accepted` is what the model knows."""

    def __init__(self, random):
        self.random = random
        self.accepted = []
        self.closed = 0
        self.trend = random.choice([-0.01, 0, 0.01])

    def arrivals(self, length):
        for kind, fields in self.set_up():
            yield self.numbered(kind, START, fields)
        weights = {
            self.fill: 45,
            self.cash: 9,
            self.quote: 14,
            self.cancel: 7,
            self.correction: 5,
            self.notice: 9,
            self.certificates: 3,
            self.published_margin: 1,
            self.close: 1_900 / length,
            self.delivery: 5,
        }
        for make in self.random.choices(list(weights), list(weights.values()), k=length):
            if made := make(Model(self.accepted)):
                yield self.numbered(*made)

    def numbered(self, kind, at, fields, is_accepted=True):
        command = {"type": kind, "id": f"c{len(self.accepted)}", "at": at, **fields}
        if is_accepted:
            self.accepted.append(command)
        return command, is_accepted

    def set_up(self):
        working = [day.isoformat() for day in DAYS if is_working(day)]
        yield "set_calendar", {"open": working, "closed": [HOLIDAY.isoformat()]}
        for symbol, last_day in LAST_DAYS.items():
            yield "list_contract", {"symbol": symbol, "first_day": DAYS[0], "last_day": last_day}
        for account in ACCOUNTS:
            yield "open_account", {"account": account, "name": account, "kind": "individual"}
            yield "deposit", {"account": account, "amount": self.random.randint(1, 400_000_000)}

    def moment(self, last_day=DAYS[-1], times=TIMES):
        """Mostly around the day being closed, and otherwise any day before or after it."""
        near = self.closed + self.random.randint(-1, 1)
        number = self.random.choice([near, near, self.random.randrange(len(DAYS))])
        day = min(DAYS[max(0, min(number, len(DAYS) - 1))], last_day)
        return datetime.combine(day, self.random.choice(times))

    def price(self, symbol):
        usual = USUAL_PRICE[product_of(symbol)]
        usual += int(usual * self.trend * self.closed)
        return usual + self.random.randint(-usual // 40, usual // 40)

    def any_symbol(self):
        # The later maturities trade seldom, so that closes often have no price for them.
        return self.random.choices(list(LAST_DAYS), [6, 6, 6, 2, 1, 1])[0]

    def fill(self, model):
        symbol, choose = self.any_symbol(), self.random.choice
        fields = {
            "account": choose(ACCOUNTS),
            "symbol": symbol,
            "side": choose(["buy", "sell"]),
            "quantity": self.random.randint(1, 4),
            "price": self.price(symbol),
        }
        kind = choose(["trade"] * 9 + ["carry_in"])
        return kind, self.moment(LAST_DAYS[symbol]), fields, not is_delivered(model, symbol)

    def cash(self, model):
        account, at = self.random.choice(ACCOUNTS), self.moment()
        fields = {"account": account, "amount": self.random.randint(1, 90_000_000)}
        free = [model.free_cash(account, when) for when in (at, NOW)]
        choices = [
            ("deposit", at, fields),
            ("adjust", at, {**fields, "amount": -fields["amount"] // 9, "reason": "storage"}),
            ("withdraw", at, {**fields, "force_reason": "paid"}),
        ]
        if None not in free and min(free) > 0:
            choices.append(("withdraw", at, {**fields, "amount": min(free)}))
            choices.append(("withdraw", at, {**fields, "amount": min(free) + 1}, False))
        return self.random.choice(choices)

    def quote(self, model):
        symbol = self.any_symbol()
        if is_delivered(model, symbol):
            return None
        fields = {"symbol": symbol, "price": self.price(symbol)}
        if self.random.random() < 0.3:
            return "mark_price", self.moment(LAST_DAYS[symbol]), fields
        fields["quantity"] = self.random.randint(1, 9)
        return "market_trade", self.moment(LAST_DAYS[symbol], TIMES[:5]), fields

    def cancel(self, model):
        target = self.random.choice(model.facts("trade carry_in deposit withdraw adjust"))
        fields = {"target": target["id"], "reason": "a mistake"}
        return "cancel", NOW, fields, not is_delivered(model, target.get("symbol"))

    def correction(self, model):
        symbol = self.any_symbol()
        days = [close["at"].date() for close in model.facts("close_day")]
        if days := [day for day in days if day <= LAST_DAYS[symbol]]:
            fields = {"day": self.random.choice(days), "symbol": symbol, "reason": "a mistake"}
            fields["price"] = self.price(symbol)
            return "correct_price", NOW, fields, not is_delivered(model, symbol)
        return None

    def notice(self, model):
        symbol = self.random.choice(list(LAST_DAYS)[:3])
        day = LAST_DAYS[symbol] - self.random.choice([0, 0, 2, 3]) * DAY
        fields = {"account": self.random.choice(ACCOUNTS), "symbol": symbol}
        fields["quantity"] = self.random.randint(1, 9)
        at = datetime.combine(day, self.random.choice(TIMES))
        return None if is_delivered(model, symbol) else ("delivery_notice", at, fields)

    def certificates(self, _):
        fields = {"account": self.random.choice(ACCOUNTS), "quantity": self.random.randint(0, 70)}
        fields["product"] = self.random.choice(list(USUAL_PRICE))
        return "set_certificates", self.moment(), fields

    def published_margin(self, _):
        initial, additional = self.random.choice([(None, 0), (3_000_000, 0), (9_000_000, 500_000)])
        fields = {"initial": initial, "additional": additional}
        fields["product"] = self.random.choice(list(USUAL_PRICE))
        return "set_margin", self.moment(), fields

    def close(self, model):
        if self.closed >= len(DAYS):
            return None
        at = datetime.combine(DAYS[self.closed], self.random.choice(CLOSING_TIMES))
        listed = [symbol for symbol, last_day in LAST_DAYS.items() if at.date() <= last_day]
        needed = [s for s in listed if model.needs_a_price(s, at) and not model.tape(s, at)]
        published = [s for s in listed if self.random.random() < (0.97 if s in needed else 0.4)]
        close = {"at": at, "prices": {symbol: self.price(symbol) for symbol in published}}
        if set(needed) - set(published):
            return "close_day", at, close, False
        prices = {symbol: model.closing_price(close, symbol) for symbol in listed}
        close["announced"] = {symbol: price for symbol, price in prices.items() if price}
        self.closed += 1
        if self.closed < len(DAYS) and not is_working(DAYS[self.closed]):
            self.closed += self.random.choice([0, 1, 1])
        return "close_day", at, close

    def delivery(self, model):
        symbol = self.random.choice(list(LAST_DAYS)[:3])
        at = datetime.combine(LAST_DAYS[symbol], time(21))
        priced = [when.date() for when, _ in model.settlements(symbol, at)]
        if is_delivered(model, symbol) or LAST_DAYS[symbol] not in priced:
            return None
        at += self.random.choice([0, 1]) * DAY
        fields = {"symbol": symbol, "spot": self.price(symbol)}
        fields["pairs"] = list(self.pairs(model, symbol, at))
        return "settle_delivery", at, {**fields, "outcome": deliver(model, at=at, **fields)}

    def pairs(self, model, symbol, at):
        left = {name: model.positions(name, at).get(symbol, 0) for name in ACCOUNTS}
        choose = self.random.choice
        for _ in range(5):
            buyer = choose([None, *(name for name in left if left[name] > 0)])
            seller = choose([None, *(name for name in left if left[name] < 0)])
            ours = {name: sign for name, sign in ((buyer, 1), (seller, -1)) if name}
            if not ours:
                continue
            quantity = self.random.randint(1, min(abs(left[name]) for name in ours))
            for name, sign in ours.items():
                left[name] -= sign * quantity
            pair = {"buyer": buyer, "seller": seller, "quantity": quantity}
            pair["premium"] = choose([0, -20_000, 35_000]) if product_of(symbol) == "GC" else 0
            if len(ours) == 1:
                pair["outside"] = choose(["performs", "fails", "no_notice"])
            yield pair


def is_delivered(model, symbol):
    return bool(model.facts("settle_delivery", symbol=symbol))
