"""Eight days with every type of command in them, some of them late. 1403/09/03 is a Saturday."""

from ledger.products import built_in_terms

GB, LATER_GB, SIL, GC, ETC, CU = "GB29DY03", "GB28BA03", "SILAZ03", "GCDY03", "ETCDY03", "CUDY03"
USUAL = {
    GB: 20_000_000,
    LATER_GB: 22_000_000,
    SIL: 1_000_000,
    GC: 5_000_000,
    ETC: 9_000,
    CU: 800_000,
}
PRODUCTS = ("GB", "SIL", "GC", "ETC", "CU")
DAYS = [f"1403/09/{day:02}" for day in (3, 4, 5, 6, 7, 8, 10, 11)]
LAST_OF_SIL, FAR = DAYS[5], "1403/10/29"
ACCOUNTS = ("A", "B", "C")
WHY = {"reason": "as told"}


def command(kind, at, /, **fields):
    return {"type": kind, "at": at, **fields}


def terms_like(edition, **changes):
    return built_in_terms(edition).model_dump(mode="json", exclude_none=True) | changes


class Story:
    def __init__(self, random):
        self.random = random
        self.trend = random.choice([-3, 0, 3])

    def commands(self):
        skipped = self.random.choice(DAYS[1:4])
        made = [*self.set_up()]
        for number, day in enumerate(DAYS):
            made += self.trading(day)
            if day != skipped:
                made.append(self.close(day))
            if number == 4:
                made += [self.close(skipped), *self.afterthoughts()]
            if day == LAST_OF_SIL:
                made += self.expiry()
        return [{"id": f"{each['type']}-{number}"} | each for number, each in enumerate(made)]

    def price(self, symbol, day):
        percent = 100 + self.trend * DAYS.index(day) + self.random.randint(-4, 4)
        return USUAL[symbol] * percent // 100

    def set_up(self):
        first = DAYS[0]
        yield command("set_terms", first, terms=terms_like("SIL", product="CU", name="Copper"))
        for symbol in USUAL:
            last_day = DAYS[4] if symbol == SIL else FAR
            yield command("list_contract", first, symbol=symbol, first_day=first, last_day=last_day)
        for account, cash in zip(ACCOUNTS, (900_000_000, 200_000_000, 9_000_000), strict=True):
            yield command("open_account", first, account=account, name=account, kind="legal")
            yield command("deposit", f"{first} 08:00", account=account, amount=cash)
        yield command("opening_auction", f"{first} 10:30", symbol=GB, price=USUAL[GB])
        yield command("set_minted", first, product="GC", quantity=1_000)
        yield command("list_contract", DAYS[1], symbol=SIL, first_day=first, last_day=LAST_OF_SIL)
        yield self.fill(f"{first} 10:45", "A", GC, "buy", 600, "carry_in")
        yield self.fill(f"{first} 10:45", "A", SIL, "buy", 3)
        yield self.fill(f"{first} 10:45", "B", SIL, "sell", 3)
        yield self.fill(f"{first} 10:45", "B", ETC, "sell", 2) | {"fees": {"broker": 5_000}}

    def fill(self, at, account, symbol, side, quantity, kind="trade"):
        order = {"side": side, "quantity": quantity, "price": self.price(symbol, at[:10])}
        return command(kind, at, account=account, symbol=symbol, **order)

    def any_fill(self, day):
        pick, at = self.random.choice, f"{day} {self.random.choice(['11:00', '14:00', '20:00'])}"
        symbol, side = pick([GB, GB, LATER_GB, CU]), pick(["buy", "sell"])
        return self.fill(at, pick(ACCOUNTS), symbol, side, self.random.randint(1, 5))

    def tape(self, symbol, day):
        figures = {"quantity": self.random.randint(1, 9), "price": self.price(symbol, day)}
        return command("market_trade", f"{day} 13:00", symbol=symbol, **figures)

    def trading(self, day):
        yield from (self.any_fill(day) for _ in range(3))
        yield self.tape(LATER_GB, day)
        yield command("mark_price", f"{day} 12:00", symbol=GB, price=self.price(GB, day))
        yield command("set_open_interest", f"{day} 12:00", symbol=GC, quantity=5_800)

    def close(self, day):
        symbols = [it for it in USUAL if it != LATER_GB and (it != SIL or day <= LAST_OF_SIL)]
        prices = {symbol: self.price(symbol, day) for symbol in symbols}
        interest = {GC: self.random.choice([5_500, 90_000])}
        return command("close_day", f"{day} 19:30", prices=prices, open_interest=interest)

    def afterthoughts(self):
        """Each is dated on a day that is already closed."""

        def day():
            return self.random.choice(DAYS[:5])

        def of(kind, account, /, **fields):
            return command(kind, f"{day()} 11:00", account=account, **fields)

        def correction(symbol, on):
            fields = {"day": on, "symbol": symbol, "price": self.price(symbol, on)}
            return command("correct_price", f"{DAYS[4]} 21:00", **fields, **WHY)

        hours = dict.fromkeys(("weekday", "thursday", "last_day"), ("12:00", "18:00"))
        known = {part: terms_like("SIL")[part] for part in ("trade_fee", "margin", "caps")}
        made = [
            *(self.any_fill(day()) for _ in range(2)),
            *(self.tape(symbol, day()) for symbol in (GB, LATER_GB)),
            *(correction(symbol, day()) for symbol in (GB, LATER_GB, GC)),
            of("withdraw", "B", amount=50_000_000, force_reason="paid"),
            of("adjust", "C", amount=-300_000, **WHY),
            of("amend_account", "A", registered_capital=10**12, name="Alef", **WHY),
            of("amend_account", "B", market_maker_in=["GB"], **WHY),
            of("set_account_status", "C", status="closing_only", **WHY),
            *(of("set_discount", it, rate=rate) for it, rate in (("A", "25%"), ("A", "40%"))),
            of("set_limit", "A", symbol=GC, limit=800),
            of("declare_hedge", "A", symbol=GC, instrument="put", side="buy", quantity=30),
            of("transfer_position", "A", to="B", symbol=GC, quantity=2, price=USUAL[GC]),
            command("set_margin", f"{day()} 09:00", product="GB", initial=9_000_000),
            command("set_calendar", day(), closed=[DAYS[4], DAYS[6]]),
            command("amend_terms", day(), edition="GB", hours=hours, margin_lag=3),
            command("set_terms", day(), terms=terms_like("ETC", **known)),
        ]
        self.random.shuffle(made)
        yield from made
        yield command("amend_account", "1403/09/01", account="C", opened_at="1403/09/01", **WHY)
        yield command("deposit", "1403/09/02 09:00", account="C", amount=1_000)
        fees = {"trade_fee": {"broker": {"per_contract": 70_000}}}
        yield command("set_terms", DAYS[5], terms=terms_like("GB", **fees))
        yield command("save_layout", DAYS[4], name="bank", kind="cash", header=["at", "amount"])
        cut_at = f"{DAYS[4]} 12:00"
        yield command("notify_call", cut_at, account="C", channel="sms")
        yield command(
            "trade",
            cut_at,
            id="cut",
            account="B",
            symbol=GB,
            side="buy",
            quantity=26,
            price=USUAL[GB],
        )
        yield command("mark_liquidation", cut_at, target="cut", **WHY)
        yield command("review_finding", cut_at, target="cut", note="seen")
        yield command("lock_period", cut_at, through="1403/08/01")
        receipt = {"kind": "cash", "name": "cash.csv", "sha256": "0" * 64, "rows": 1}
        yield command("record_import", f"{DAYS[4]} 22:00", id="import:file:1", **receipt)
        yield of("deposit", "B", id="import:cash:1", amount=7_000_000)

    def expiry(self):
        at = f"{LAST_OF_SIL} 14:30"
        yield command("set_certificates", at, account="B", product="SIL", quantity=20)
        for account in ("A", "B"):
            yield command("delivery_notice", at, account=account, symbol=SIL, quantity=3)
        spot = self.price(SIL, LAST_OF_SIL)
        yield command("settle_delivery", f"{LAST_OF_SIL} 21:00", symbol=SIL, spot=spot)
