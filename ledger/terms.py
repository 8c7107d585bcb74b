"""Contract terms: everything that differs between products, as data.

Terms are recorded in the log, so these models are part of the stored format: a new field needs a
default that leaves older terms meaning what they did. A part that is None is not known, and nothing
is invented for it.
"""

import re
from datetime import time
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from math import ceil
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    StringConstraints,
    model_validator,
)

from ledger.errors import InputError
from ledger.models import Frozen
from ledger.text import fold_rate

Kind = Literal["individual", "legal", "market_maker", "fund"]
KINDS: tuple[Kind, ...] = get_args(Kind)

_RATE = re.compile(r"([+-]?(?:\d{1,4}|\d{0,4}\.\d{1,12}))(%?)", re.ASCII)
_FINEST_RATE = Fraction(1, 10**12)


def read_rate(text: str) -> Fraction | None:
    """The value of a decimal or a percentage, with any sign. None if the text is neither."""
    match = _RATE.fullmatch(fold_rate(text))
    return Fraction(match[1]) / (100 if match[2] else 1) if match else None


def _parse_rate(value: object) -> Fraction:
    if isinstance(value, Fraction):
        value = format_rate(value)
    if not isinstance(value, str):
        raise InputError("terms.rate_not_text")
    rate = read_rate(value)
    if rate is None or rate % _FINEST_RATE:
        raise InputError("terms.rate_unreadable", text=value)
    if rate < 0:
        raise InputError("terms.rate_negative", text=value)
    if rate > 1:
        raise InputError("terms.rate_too_large")
    return rate


def format_rate(rate: Fraction) -> str:
    return f"{Decimal(rate.numerator) / rate.denominator:f}"


def format_percent(rate: Fraction) -> str:
    return f"{format_rate(rate * 100)}%"


Rate = Annotated[
    Fraction, PlainValidator(_parse_rate, json_schema_input_type=str), PlainSerializer(format_rate)
]
Positive = Annotated[int, Field(strict=True, gt=0, le=10**12)]
Days = Annotated[int, Field(strict=True, ge=0, le=60)]
Lag = Annotated[int, Field(strict=True, ge=1, le=60)]
Minutes = Annotated[int, Field(strict=True, ge=0, le=1440)]


class Fee(Frozen):
    of_value: Rate = Fraction(0)
    per_contract: Annotated[int, Field(strict=True, ge=0, le=10**12)] = 0


class DeliveryFees(Frozen):
    broker: Fee = Field(default_factory=Fee)
    exchange: Fee = Field(default_factory=Fee)


class TradeFees(DeliveryFees):
    regulator: Fee = Field(default_factory=Fee)


class MarginTerms(Frozen):
    """`lag` overrides the number of working days after which a new margin applies."""

    rate: Rate | None = None
    bracket: Positive | None = None
    maintenance: Rate
    change: Literal["two_day", "five_day"] | None = None
    lag: Lag | None = None

    @model_validator(mode="after")
    def _formula_is_whole(self) -> Self:
        if len({part is None for part in (self.rate, self.bracket, self.change)}) > 1:
            raise InputError("terms.formula_in_part")
        return self


class Hours(Frozen):
    """Opening and closing times on Tehran's wall clock."""

    weekday: tuple[time, time]
    thursday: tuple[time, time]
    last_day: tuple[time, time]

    @model_validator(mode="after")
    def _open_before_closing(self) -> Self:
        for opens, closes in (self.weekday, self.thursday, self.last_day):
            if opens.tzinfo or closes.tzinfo or opens >= closes:
                raise InputError("terms.bad_hours")
        return self


class DeliveryTerms(Frozen):
    certificates_per_contract: Positive
    notice_minutes_after_hours: Minutes
    notice_opens_days_before: Days | None = None
    penalty: Rate
    spot_difference_without_notice: bool = True
    mint_year_premium: bool = False
    payment_minutes_after_hours: Minutes | None = None


class CapTerms(Frozen):
    """The cap of one kind of customer: a number of contracts or a share of open interest."""

    contracts: Positive | None = None
    share_of_open_interest: Rate | None = None
    raisable_to_open_interest: Rate | None = None
    raisable_to_capital: Rate | None = None
    all_symbols: Positive | None = None
    grace_days: Days | None = None

    @model_validator(mode="after")
    def _has_one_base(self) -> Self:
        if (self.contracts is None) == (self.share_of_open_interest is None):
            raise InputError("terms.cap_has_no_base")
        return self


class Caps(Frozen):
    individual: CapTerms | None = None
    legal: CapTerms | None = None
    market_maker: CapTerms | None = None
    fund: CapTerms | None = None


class Amendment(Frozen):
    """The parts that the exchange changes by notice, which can be set without the rest."""

    hours: Hours | None = None
    margin_lag: Lag | None = None


class Terms(Frozen):
    """One edition of a product's terms. The main edition is named like the product."""

    product: Annotated[str, StringConstraints(pattern=r"^[A-Z]{1,12}$")]
    edition: Annotated[str, StringConstraints(pattern=r"^[A-Z]+-[A-Z0-9]{1,12}$")] | None = None
    name: Annotated[str, StringConstraints(min_length=1, max_length=200)]
    day_in_symbol: bool = False
    size: Positive
    tick: Positive
    band: Rate | None = None
    largest_order: Annotated[int, Field(strict=True, gt=0, le=100_000)] | None = None
    settlement_volume: Rate | None = None
    settlement_volume_in_halves: bool = False
    margin: MarginTerms
    trade_fee: TradeFees | None = None
    delivery_fee: DeliveryFees | None = None
    hours: Hours | None = None
    delivery: DeliveryTerms | None = None
    caps: Caps | None = None

    @model_validator(mode="after")
    def _edition_names_its_product(self) -> Self:
        if self.edition is not None and not self.edition.startswith(f"{self.product}-"):
            raise InputError("terms.edition_misnamed", product=self.product)
        return self

    @property
    def edition_name(self) -> str:
        return self.edition or self.product

    @property
    def is_deliverable(self) -> bool:
        return self.delivery is not None and self.delivery_fee is not None

    @property
    def known_delivery(self) -> DeliveryTerms:
        if self.delivery is None:
            raise InputError("terms.delivery_unknown", field="symbol", edition=self.edition_name)
        return self.delivery

    @property
    def known_delivery_fee(self) -> DeliveryFees:
        if self.delivery_fee is None:
            raise InputError("terms.delivery_unknown", field="symbol", edition=self.edition_name)
        return self.delivery_fee

    def cap(self, kind: Kind) -> CapTerms:
        """An unknown cap has neither `contracts` nor `share_of_open_interest`."""
        return getattr(self.caps, kind, None) or _unknown_cap()

    def amended(self, amendment: Amendment) -> "Terms":
        margin = self.margin.model_copy(update={"lag": amendment.margin_lag or self.margin.lag})
        return self.model_copy(update={"hours": amendment.hours or self.hours, "margin": margin})

    def keeps_the_past_of(self, other: "Terms") -> bool:
        """Whether these only complete `other`, or change its name, hours or margin lag."""
        ignored: dict[str, Any] = {"name": True, "hours": True, "margin": {"lag"}}
        if other.settlement_volume is None:
            ignored["settlement_volume_in_halves"] = True
        return _completes(self.model_dump(exclude=ignored), other.model_dump(exclude=ignored))

    def settlement_window(self, volume: int) -> Fraction:
        """How many of a day's last contracts set its price. Zero if only published prices count."""
        exact = volume * (self.settlement_volume or Fraction(0))
        return Fraction(ceil(2 * exact), 2) if self.settlement_volume_in_halves else exact


def _completes(new: Any, old: Any, depth: int = 2) -> bool:
    """Whether `new` only fills in the parts that `old` leaves unknown.

    Below `depth`, as inside a cap, None is not unknown: it means that there is no such rule.
    """
    if depth and isinstance(new, dict) and isinstance(old, dict):
        return all(old[part] is None or _completes(new[part], old[part], depth - 1) for part in old)
    return bool(new == old)


@cache
def _unknown_cap() -> CapTerms:
    return CapTerms.model_construct()


@lru_cache(maxsize=256)
def terms_from_json(text: str) -> Terms:
    return Terms.model_validate_json(text)
