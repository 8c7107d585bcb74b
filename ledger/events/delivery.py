"""Events of a customer's part in a delivery. None of them names another customer."""

from collections.abc import Iterable
from typing import Literal

from ledger import series
from ledger.events.account import AccountEvent
from ledger.facts import Fact
from ledger.holdings import Entry
from ledger.postings import BROKER_FEES, CLEARING_HOUSE, EXCHANGE_FEES
from ledger.times import Instant


class CertificatesCounted(AccountEvent):
    TOPIC = "certificates.counted"
    KIND = "certificates"

    product: str
    quantity: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.CERTIFICATES_COUNTED.fact(self.product, at, self.quantity)

    def note(self) -> str:
        return f"{self.quantity:,} {self.product} certificates held"


class ReadinessNoticeGiven(AccountEvent):
    """Its flags say how it looked when recorded. Whether it counts is judged at the delivery."""

    TOPIC = "delivery.notice_given"
    KIND = "notice"

    symbol: str
    quantity: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.NOTICE.fact(self.symbol, at, self.quantity)

    def note(self) -> str:
        remarks = [flag.message for flag in self.flags]
        return "; ".join([f"ready for {self.quantity:,} of {self.symbol}", *remarks])


class ContractsEnded(AccountEvent):
    """Contracts that leave the books at the final price. `quantity` is negative for a seller.

    `payment`, `penalty` and `spot_difference` are what the account receives; it pays the fees.
    """

    symbol: str
    quantity: int
    final_price: int
    spot: int
    size: int
    payment: int = 0
    penalty: int = 0
    spot_difference: int = 0
    broker_fee: int = 0
    exchange_fee: int = 0

    def entries(self) -> tuple[Entry, ...]:
        symbol, price, quantity = self.symbol, self.final_price, self.quantity
        ending = Entry(
            self.KIND,
            symbol,
            price,
            quantity=-quantity,
            basis=-quantity * self.size * price,
            postings={CLEARING_HOUSE: -self.payment},
        )
        difference = self.spot_difference
        fees = {BROKER_FEES: self.broker_fee, EXCHANGE_FEES: self.exchange_fee}
        charges = (
            Entry("penalty", symbol, price, postings={CLEARING_HOUSE: -self.penalty}),
            Entry("spot_difference", symbol, self.spot, postings={CLEARING_HOUSE: -difference}),
            Entry("delivery_fee", symbol, price, postings=fees),
        )
        return (ending, *(charge for charge in charges if charge.cash))


class ContractsDelivered(ContractsEnded):
    TOPIC = "delivery.performed"
    KIND = "delivery"

    product: str
    certificates: int
    premium: int = 0

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.CERTIFICATES_MOVED.fact(self.product, at, self.certificates)

    def note(self) -> str:
        premium = f"; mint-year premium {self.premium:,} a coin" if self.premium else ""
        return f"{self.certificates:+,} {self.product} certificates{premium}"


class ContractsDefaulted(ContractsEnded):
    TOPIC = "delivery.defaulted"
    KIND = "default"

    cause: Literal["no_notice", "no_cash", "no_certificates"]
    counterparty_defaulted: bool = False

    def note(self) -> str:
        also = "; the other side defaulted too" if self.counterparty_defaulted else ""
        return self.cause.replace("_", " ") + also


class DefaultCompensated(ContractsEnded):
    TOPIC = "delivery.compensated"
    KIND = "compensation"

    counterparty: Literal["fails", "no_notice"]

    def note(self) -> str:
        return "the other side defaulted"
