"""The demo's customers: ten who trade at random, and a few who each show one feature."""

from collections.abc import Iterator
from random import Random
from typing import Any

from commands.demo.market import (
    EXPIRING,
    EXPIRY_DAY,
    FIRST_DAY,
    Command,
    SyntheticMarket,
    command,
)

BILLION = 10**9

_SEED = 1403
# The surnames mean "sample", "supposed" and "imaginary", so nobody takes them for real people.
_NAMES = (
    *("آرش نمونه‌زاده", "بهاره فرضی‌پور", "پیمان خیالی‌نژاد", "ترانه نمونه‌پور", "جمشید فرضی‌زاده"),
    *("خاطره خیالی‌فر", "داریوش نمونه‌نژاد", "رویا فرضی‌فر", "سهراب خیالی‌زاده", "شیرین نمونه‌فر"),
)
_CROWD = [f"D{number:02}" for number in range(1, len(_NAMES) + 1)]
_FILLS_A_DAY = 12


class Story:
    def __init__(self) -> None:
        self._rng = Random(_SEED)  # noqa: S311 (invented prices, not secrets)
        self._market = SyntheticMarket(self._rng)

    def weeks(self) -> list[Command]:
        """Everything as it was first reported, in time order."""
        parts = (
            self._market.commands,
            self._crowd,
            self._calls,
            self._caps,
            self._delivery,
            self._liquidation,
        )
        commands = sorted((each for part in parts for each in part()), key=lambda each: each["at"])
        return [{"id": f"demo-{number}"} | each for number, each in enumerate(commands, start=1)]

    def corrections(self) -> list[Command]:
        """A late fill, a cancellation and a corrected price, recorded after the rest."""
        at, day, symbol = "1403/12/07 09:00", "1403/11/25", "GB28ES03"
        price = {
            "day": day,
            "symbol": symbol,
            "price": self._market.settlement(symbol, day) + 40_000,
        }
        return [
            self._fill("1403/11/21 12:15", "D01", symbol, 3, id="demo-late-fill"),
            command(
                "cancel",
                at,
                id="demo-cancel",
                target="demo-off-band",
                reason="بورس معامله را باطل کرد",
            ),
            command("correct_price", at, id="demo-correction", reason="اطلاعیهٔ بورس", **price),
        ]

    def locked_month(self) -> list[Command]:
        """The first month is locked, and then a deposit in it turns up."""
        lock = {"id": "demo-lock", "through": "1403/11/30", "reason": "صورت‌حساب‌ها ارسال شد"}
        late = {"id": "demo-restatement", "account": "D02", "amount": 250_000_000}
        return [
            command("lock_period", "1403/12/07 10:00", **lock),
            command("deposit", "1403/11/28 09:15", restate="فیش بانک دیر رسید", **late),
        ]

    def _crowd(self) -> Iterator[Command]:
        rng = self._rng
        for account, name in zip(_CROWD, _NAMES, strict=True):
            yield from _opening(account, name, 40 * BILLION)
        for day in self._market.days:
            symbols = [symbol for symbol in self._market.symbols(day) if symbol != EXPIRING]
            for _ in range(_FILLS_A_DAY):
                at = f"{day} {rng.randint(11, 14)}:{rng.randrange(60):02}:{rng.randrange(60):02}"
                quantity = rng.choice((-3, -2, -1, 1, 2, 3))
                yield self._fill(at, rng.choice(_CROWD), rng.choice(symbols), quantity)
        off_band = self._market.price("GB28ES03", "1403/11/24", 700)
        yield self._fill(
            "1403/11/24 13:00", "D01", "GB28ES03", 2, price=off_band, id="demo-off-band"
        )
        yield command("withdraw", "1403/11/27 09:30", account="D01", amount=2 * BILLION)

    def _calls(self) -> Iterator[Command]:
        """Two short positions with little cash get a margin call in a rally. One pays in time."""
        for account, name in (("PAYS", "مینا خوش‌حساب نمونه"), ("OWES", "کامران دیرپرداز نمونه")):
            yield from _opening(account, name, 88_000_000)
            yield self._fill("1403/11/16 14:00", account, "GB28ES03", -10)
        yield command("notify_call", "1403/11/17 19:45", account="PAYS", channel="sms")
        yield command("deposit", "1403/11/18 10:20", account="PAYS", amount=120_000_000)

    def _liquidation(self) -> Iterator[Command]:
        """A third short position is told of its call twice, does not pay, and is cut."""
        symbol, price = "GB28ES03", self._market.price
        yield from _opening("CUT", "نادر کم‌وجه نمونه", 88_000_000)
        yield _trade("1403/11/16 14:00", "CUT", symbol, -10, price(symbol, "1403/11/16"))
        yield command("notify_call", "1403/11/17 19:45", account="CUT", channel="sms")
        yield command("notify_call", "1403/11/18 10:30", account="CUT", channel="phone")
        cut = _trade("1403/11/18 11:20", "CUT", symbol, 7, price(symbol, "1403/11/18"))
        yield cut | {"id": "demo-liquidation"}
        mark = {"target": "demo-liquidation", "reason": "تا پایان مهلت واریز نشد"}
        yield command("mark_liquidation", "1403/11/18 11:25", **mark)

    def _caps(self) -> Iterator[Command]:
        yield from _opening("OVER", "هومن پرخرید نمونه", 600 * BILLION)
        yield self._fill("1403/11/14 10:05", "OVER", "GCOR04", 490, type="carry_in")
        yield self._fill("1403/11/23 11:00", "OVER", "GCOR04", 20)
        yield self._fill("1403/11/25 11:00", "OVER", "GCOR04", -15)
        capital = {"kind": "legal", "registered_capital": 90_000 * BILLION}
        yield from _opening("FIRM", "شرکت زرین خیالی", 900 * BILLION, **capital)
        yield command("set_limit", "1403/11/14 09:00", account="FIRM", symbol="GCES03", limit=800)
        yield self._fill("1403/11/14 10:05", "FIRM", "GCES03", 600, type="carry_in")
        yield from _opening("MAKER", "بازارگردانی فرضی", 90 * BILLION, kind="market_maker")
        yield self._fill("1403/11/14 10:05", "MAKER", "GB28ES03", 3_700, type="carry_in")
        yield from _opening("FUND", "صندوق طلای فرضی", 30 * BILLION, kind="fund")
        yield self._fill("1403/11/14 11:00", "FUND", "SILOR04", 200)

    def _delivery(self) -> Iterator[Command]:
        """The buyer takes five from a seller who is ready, and two from one who gives no notice."""
        holders = {
            "TAKER": ("لاله تحویل‌گیر نمونه", 7),
            "GIVER": ("فرهاد تحویل‌ده نمونه", -5),
            "MUTE": ("بهمن فراموشکار نمونه", -2),
        }
        for account, (name, quantity) in holders.items():
            yield from _opening(account, name, 100_000_000)
            yield self._fill("1403/11/20 12:00", account, EXPIRING, quantity)
        noon = f"{EXPIRY_DAY} 12:00"
        yield command("set_certificates", noon, account="GIVER", product="SIL", quantity=50)
        yield command("delivery_notice", noon, account="GIVER", symbol=EXPIRING, quantity=5)
        yield command("delivery_notice", noon, account="TAKER", symbol=EXPIRING, quantity=7)
        pairs = [
            {"buyer": "TAKER", "seller": "GIVER", "quantity": 5},
            {"buyer": "TAKER", "seller": "MUTE", "quantity": 2},
        ]
        spot = self._market.settlement(EXPIRING, EXPIRY_DAY) + 15_000
        yield command(
            "settle_delivery", f"{EXPIRY_DAY} 20:00", symbol=EXPIRING, spot=spot, pairs=pairs
        )

    def _fill(self, at: str, account: str, symbol: str, quantity: int, **fields: Any) -> Command:
        price = self._market.price(symbol, at.partition(" ")[0], self._rng.randint(-20, 20))
        return _trade(at, account, symbol, quantity, price) | fields


def _trade(at: str, account: str, symbol: str, quantity: int, price: int) -> Command:
    order = {"side": "buy" if quantity > 0 else "sell", "quantity": abs(quantity), "price": price}
    return command("trade", at, account=account, symbol=symbol, **order)


def _opening(account: str, name: str, cash: int, **profile: Any) -> Iterator[Command]:
    at = f"{FIRST_DAY} 08:30"
    yield command("open_account", at, account=account, name=name, kind="individual") | profile
    yield command("deposit", at, account=account, amount=cash)
