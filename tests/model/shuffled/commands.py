"""Random commands for one week. Times and subjects are few, so that commands often collide.

To add a type of command, write a function with its name under `@drawn`. It gives the command's
fields, with `draw.maybe` around each optional one. Commands need not make sense together, because
one that is refused is simply left out.
"""

from itertools import count

from ledger.products import built_in_terms

# 1403/09/03 is a Saturday.
EVE, *DAYS, AFTER = (f"1403/09/{day:02}" for day in (1, 3, 4, 5, 6, 7, 8, 10))
CLOSING_TIME = "19:30"
CLOCK = ("00:00", "11:00", "11:00", "14:00", "16:00", CLOSING_TIME, "21:00")

GB, EXPIRING, GC, CU, ETC = "GB29DY03", "GB07AZ03", "GCDY03", "CUDY03", "ETCDY03"
USUAL_PRICE = {GB: 20_000_000, EXPIRING: 19_800_000, GC: 5_000_000, CU: 800_000, ETC: 9_000}
LAST_DAY = dict.fromkeys(USUAL_PRICE, "1403/10/29") | {EXPIRING: DAYS[4]}
EDITIONS = ("GB", "GB-1401", "GC", "CU", "ETC")
PRODUCTS = tuple(edition for edition in EDITIONS if "-" not in edition)
TRADERS, DORMANT = ("A", "B", "C"), "D"
ACCOUNTS = (*TRADERS, DORMANT)
KINDS = ("individual", "legal", "market_maker", "fund")
WHY = {"reason": "as told"}

GENERATORS = {}
WEIGHTS = {}
_LEFT_OUT = object()


def drawn(weight):
    """Register a generator. One of weight zero is used only where it is asked for by name."""

    def register(generator):
        GENERATORS[generator.__name__], WEIGHTS[generator.__name__] = generator, weight
        return generator

    return register


class Draw:
    def __init__(self, random):
        self.random = random
        self._numbers = count(1)
        # Most commands fall on two days, where they meet others about the same thing.
        self._days = DAYS + random.sample(DAYS, 2) * 5
        # Each history also dwells on a few types, for the same reason.
        favourites = random.sample(list(WEIGHTS), 5)
        self._weights = [it * (5 if kind in favourites else 1) for kind, it in WEIGHTS.items()]

    def command(self, kind=None, /, **given):
        kind = kind or self.random.choices(list(WEIGHTS), self._weights)[0]
        fields = {"type": kind, "id": self.new_id(kind), "at": self.time()}
        fields |= GENERATORS[kind](self) | given
        return {name: value for name, value in fields.items() if value is not _LEFT_OUT}

    def new_id(self, prefix):
        return f"{prefix}-{next(self._numbers)}"

    def one_of(self, *choices):
        return self.random.choice(choices)

    def maybe(self, value):
        return self.one_of(value, _LEFT_OUT)

    def day(self):
        return self.one_of(*self._days)

    def time(self, day=None):
        return f"{day or self.day()} {self.one_of(*CLOCK)}"

    def time_or_date(self):
        return self.one_of(self.time(), self.day())

    def trader(self):
        return self.one_of("A", *TRADERS)

    def symbol(self):
        return self.one_of(GB, EXPIRING, EXPIRING, *USUAL_PRICE)

    def price(self, symbol):
        return USUAL_PRICE[symbol] * self.random.randint(94, 106) // 100

    def priced_symbol(self):
        symbol = self.symbol()
        return {"symbol": symbol, "price": self.price(symbol)}

    def quantity(self):
        return self.random.randint(1, 9)

    def amount(self):
        return self.random.randint(1, 30) * 1_000_000

    def open_interest(self):
        return self.one_of(3_000, 5_800, 90_000)


def right_commands(draw, extra):
    """What a week needs in order to trade, and `extra` commands of any type."""
    commands = [draw.command("set_terms", at=EVE, terms=_terms("CU"))]
    for symbol, last_day in LAST_DAY.items():
        days = {"first_day": DAYS[0], "last_day": last_day, "edition": _LEFT_OUT}
        commands.append(draw.command("list_contract", at=f"{EVE} 08:00", symbol=symbol, **days))
    for account in ACCOUNTS:
        opened = draw.one_of(EVE, f"{DAYS[0]} 08:00")
        commands.append(draw.command("open_account", at=opened, account=account))
    first = f"{DAYS[0]} 10:00"
    commands.append(draw.command("deposit", at=first, account="A", amount=900_000_000))
    for account, symbol, side, quantity in (
        ("A", GC, "buy", 600),
        ("A", EXPIRING, "buy", 20),
        ("B", EXPIRING, "sell", 20),
    ):
        fill = {"symbol": symbol, "side": side, "quantity": quantity, "price": draw.price(symbol)}
        commands.append(draw.command("carry_in", at=first, account=account, **fill))
    for day in draw.random.sample(DAYS, len(DAYS) - 1):
        commands.append(draw.command("close_day", **_close(draw, day)))
        tape = {"at": f"{day} 11:00", "symbol": GB, "price": draw.price(GB)}
        commands.append(draw.command("market_trade", **tape))
    commands.append(draw.command("settle_delivery"))
    # This fill is over the largest order, so it is flagged in whatever order it arrives.
    commands.append(flagged := draw.command("trade", symbol=GB, quantity=30, price=draw.price(GB)))
    about_it = {"at": f"{AFTER} 09:00", "target": flagged["id"]}
    commands += [draw.command(it, **about_it) for it in ("mark_liquidation", "review_finding")]
    return commands + [draw.command() for _ in range(extra)]


def wrong_commands(draw, right, number):
    """Half are other versions of right ones: same type, same subject, perhaps the same time."""
    commands = [draw.command() for _ in range(number // 2)]
    for original in draw.random.sample(right, number - len(commands)):
        if original["type"] == "close_day":
            same = _close(draw, original["at"][:10])
        else:
            same = {
                name: original[name]
                for name in ("account", "day", "from", "target")
                if name in original
            }
            same["at"] = draw.one_of(original["at"], draw.time(original["at"][:10]))
        commands.append(draw.command(original["type"], **same))
    return commands


def imported(draw, *overlapped):
    """A receipt and its rows, which make one batch. It repeats two rows of each one overlapped."""
    rows = [draw.command(draw.one_of("trade", "deposit", "market_trade")) for _ in range(3)]
    for batch in overlapped:
        repeated = [it["id"] for it in draw.random.sample(batch[-3:], 2)]
        rows.insert(0, draw.command("confirm_facts", targets=repeated))
    return [it | {"id": f"import:{it['id']}"} for it in (draw.command("record_import"), *rows)]


def _terms(edition, **changes):
    """CU is a broker's own product. ETC's built-in terms have gaps, which these fill."""
    terms = _built_in("SIL" if edition == "CU" else edition)
    if edition == "CU":
        terms |= {"product": "CU", "name": "Copper"}
    if edition == "ETC":
        terms |= {part: _built_in("SIL")[part] for part in ("trade_fee", "margin", "caps")}
    return terms | changes


def _built_in(edition):
    return built_in_terms(edition).model_dump(mode="json", exclude_none=True)


def _hours(draw):
    span = draw.one_of(("10:00", "15:00"), ("12:00", "18:00"))
    return dict.fromkeys(("weekday", "thursday", "last_day"), span)


def _close(draw, day):
    """GB's price is mostly left to the tape."""
    symbols = [it for it in USUAL_PRICE if day <= LAST_DAY[it]]
    if draw.random.random() < 0.7:
        symbols.remove(GB)
    return {"at": f"{day} {CLOSING_TIME}", "prices": {it: draw.price(it) for it in symbols}}


def _fill(draw):
    fill = draw.priced_symbol() | {"account": draw.trader(), "quantity": draw.quantity()}
    # A transfer keeps the side that it moved. Only GC is transferred, and nobody is short of it.
    side = "buy" if fill["symbol"] == GC else draw.one_of("buy", "sell")
    return fill | {"side": side, "reference": draw.maybe(draw.new_id("ref"))}


def _cash(draw):
    reference = draw.maybe(draw.new_id("ref"))
    return {"account": draw.trader(), "amount": draw.amount(), "reference": reference}


@drawn(0)
def open_account(draw):
    return {
        "account": draw.one_of(*ACCOUNTS),
        "name": draw.new_id("name"),
        "kind": draw.one_of(*KINDS),
        "registered_capital": draw.maybe(10**12),
    }


@drawn(4)
def amend_account(draw):
    return WHY | {
        "at": draw.time_or_date(),
        "account": draw.trader(),
        "name": draw.maybe(draw.new_id("name")),
        "kind": draw.maybe(draw.one_of(*KINDS)),
        "registered_capital": draw.maybe(draw.amount() * 20_000),
        "market_maker_in": draw.maybe(draw.one_of([], ["GB"], ["GC"])),
        "opened_at": draw.maybe(draw.maybe(EVE)),
    }


@drawn(3)
def set_account_status(draw):
    account = draw.one_of("B", DORMANT)
    status = draw.one_of(
        "active", "closing_only", "frozen", "closed" if account == DORMANT else "active"
    )
    return WHY | {"at": draw.time_or_date(), "account": account, "status": status}


@drawn(4)
def set_discount(draw):
    return {"at": draw.time_or_date(), "account": draw.trader(), "rate": f"{draw.quantity()}0%"}


@drawn(2)
def deposit(draw):
    return _cash(draw)


@drawn(2)
def withdraw(draw):
    return _cash(draw) | {"force_reason": draw.maybe("the bank has paid")}


@drawn(1)
def adjust(draw):
    return WHY | {"account": draw.trader(), "amount": draw.one_of(1, -1) * draw.amount()}


@drawn(4)
def list_contract(draw):
    symbol = draw.one_of(GB, EXPIRING)
    return {
        "at": draw.time_or_date(),
        "symbol": symbol,
        "first_day": draw.one_of(DAYS[0], DAYS[0], EVE),
        "last_day": draw.one_of(LAST_DAY[symbol], LAST_DAY[symbol], *DAYS[3:]),
        "edition": draw.maybe(draw.one_of("GB", "GB-1401")),
    }


@drawn(4)
def set_terms(draw):
    changes = draw.one_of(
        {"hours": _hours(draw)},
        {"trade_fee": {"broker": {"per_contract": draw.quantity() * 1_000}}},
        {"settlement_volume": draw.one_of(None, "100%")},
        {"band": "2%"},
    )
    terms = _terms(draw.one_of("GB", *EDITIONS), **changes)
    return {"at": draw.time_or_date(), "terms": terms, "from": draw.maybe(draw.day())}


@drawn(3)
def amend_terms(draw):
    return {
        "at": draw.time_or_date(),
        "edition": draw.one_of("GB", "GB", *EDITIONS),
        "hours": draw.maybe(_hours(draw)),
        "margin_lag": draw.maybe(draw.one_of(1, 2, 3)),
        "from": draw.maybe(draw.day()),
    }


@drawn(2)
def set_calendar(draw):
    days = {"open": draw.maybe([draw.day(), "1403/09/09"]), "closed": draw.maybe([draw.day()])}
    return days | {"at": draw.time_or_date()}


@drawn(1)
def opening_auction(draw):
    auction = draw.priced_symbol()
    return auction | {"price": draw.one_of(auction["price"], None)}


@drawn(10)
def trade(draw):
    charged = {name: draw.quantity() * 1_000 for name in ("broker", "exchange", "regulator")}
    fees = dict(draw.random.sample(list(charged.items()), draw.one_of(1, 3)))
    return _fill(draw) | {"fees": draw.maybe(draw.maybe(fees))}


@drawn(1)
def carry_in(draw):
    return _fill(draw)


@drawn(2)
def transfer_position(draw):
    moved = {"symbol": GC, "quantity": draw.quantity(), "price": draw.price(GC)}
    return moved | {"account": "A", "to": draw.one_of("B", None)}


@drawn(4)
def market_trade(draw):
    return draw.priced_symbol() | {"quantity": draw.quantity()}


@drawn(2)
def mark_price(draw):
    return draw.priced_symbol()


@drawn(2)
def set_open_interest(draw):
    return {"symbol": draw.one_of(GC, draw.symbol()), "quantity": draw.open_interest()}


@drawn(1)
def close_day(draw):
    interest = draw.maybe({GC: draw.open_interest()})
    close = _close(draw, draw.day())
    return close | {
        "prices": draw.maybe(close["prices"]),
        "open_interest": interest,
        "reason": draw.maybe("as told"),
    }


@drawn(3)
def set_margin(draw):
    return {
        "product": draw.one_of("GB", *PRODUCTS),
        "initial": draw.one_of(None, draw.amount(), draw.amount()),
        "additional": draw.maybe(500_000),
        "from": draw.maybe(draw.time_or_date()),
    }


@drawn(1)
def set_minted(draw):
    return {"at": draw.time_or_date(), "product": "GC", "quantity": draw.open_interest()}


@drawn(1)
def set_limit(draw):
    return {"account": draw.trader(), "symbol": GC, "limit": draw.one_of(5, 550, 800)}


@drawn(1)
def declare_hedge(draw):
    option = {"instrument": draw.one_of("call", "put"), "side": draw.one_of("long", "sell")}
    return option | {"account": "A", "symbol": GC, "quantity": draw.quantity() * 20}


@drawn(2)
def set_certificates(draw):
    return {"account": "B", "product": "GB", "quantity": draw.quantity() * 30}


@drawn(3)
def delivery_notice(draw):
    notice = {"account": draw.one_of("A", "B"), "symbol": EXPIRING, "quantity": draw.quantity()}
    return notice | {"at": draw.time(draw.one_of(LAST_DAY[EXPIRING], draw.day()))}


@drawn(0)
def settle_delivery(draw):
    pairs = draw.one_of(
        [{"buyer": "A", "seller": "B", "quantity": 2}],
        [{"buyer": "A", "seller": None, "quantity": 2, "outside": "fails", "premium": 0}],
    )
    return {
        "at": f"{AFTER} 10:00",
        "symbol": EXPIRING,
        "spot": draw.price(EXPIRING),
        "pairs": draw.maybe(pairs),
        "paid_by": draw.maybe(f"{DAYS[-1]} 14:00"),
    }


@drawn(5)
def correct_price(draw):
    day = draw.day()
    requested = draw.one_of(day, DAYS[-1])
    return (draw.priced_symbol() | WHY) | {
        "at": f"{requested} {draw.one_of('21:00', '22:00', '23:00')}",
        "day": day,
        "open_interest": draw.maybe(draw.open_interest()),
    }


@drawn(1)
def notify_call(draw):
    notice = {"account": draw.trader(), "channel": draw.one_of("sms", "phone", "email", "letter")}
    return notice | {"reference": draw.maybe(draw.new_id("ref"))}


@drawn(0)
def mark_liquidation(_):
    return WHY


@drawn(0)
def review_finding(_):
    return {"note": "seen"}


@drawn(0)
def record_import(draw):
    file = {"kind": "trades", "name": "day.csv", "sha256": "0" * 64, "rows": 3}
    counts = {"repeated": draw.maybe(2), "replaced": draw.maybe(1)}
    return file | counts | {"default_time": draw.maybe("11:00")}


@drawn(0)
def confirm_facts(draw):
    return {"targets": ["any"]}


@drawn(0.5)
def save_layout(draw):
    return {
        "at": draw.time_or_date(),
        "name": draw.one_of("bank", "GB"),
        "kind": draw.one_of("cash", "reconcile"),
        "header": ["date", draw.one_of("amount", "deposit")],
        "options": draw.maybe('unit = "toman"'),
        "skip": draw.maybe(["SIL"]),
        "partial": draw.maybe(True),
        "title_says": draw.maybe(["toman"]),
    }


@drawn(0.5)
def set_approvals(draw):
    types = draw.random.sample(sorted(GENERATORS.keys() - {"approve", "reject"}), 6)
    amounts = {"withdrawals_over": draw.maybe(9_000_000), "effects_over": draw.maybe(9_000_000)}
    return {"at": draw.time_or_date(), "types": types, **amounts}


@drawn(0.5)
def lock_period(draw):
    reasons = {"reason": draw.maybe("signed"), "restate": draw.maybe("not needed")}
    return {"at": AFTER, "through": draw.day(), **reasons}


@drawn(0)
def cancel(_):
    return WHY


@drawn(0)
def approve(draw):
    return {"reason": draw.maybe("checked")}


@drawn(0)
def reject(draw):
    return {"reason": draw.maybe("not agreed")}
