"""Events that change a customer's details, status or discount."""

from collections.abc import Iterable

from ledger import series
from ledger.events.account import AccountEvent
from ledger.events.base import MayLackTime, RemedyDetails
from ledger.facts import Fact
from ledger.terms import Kind, Rate, format_percent, format_rate
from ledger.times import Instant, format_time

_PROFILE_FIELDS = {"name", "kind", "registered_capital", "market_maker_in"}


class AccountAmended(AccountEvent, MayLackTime):
    """A field that is None stays as it was."""

    TOPIC = "account.amended"
    KIND = "amendment"

    reason: str
    name: str | None = None
    kind: Kind | None = None
    registered_capital: int | None = None
    market_maker_in: tuple[str, ...] | None = None
    opened_at: Instant | None = None

    def facts(self, at: Instant) -> Iterable[Fact]:
        for field, value in self._changes().items():
            yield self._fact(series.PROFILE, field, at, value)
        if self.opened_at is not None:
            yield series.OPENED.fact("", self.opened_at, value=True)

    def note(self) -> str:
        changes = self._changes()
        if self.market_maker_in is not None:
            changes["market_maker_in"] = " ".join(self.market_maker_in) or "nothing"
        if self.opened_at is not None:
            changes["opened_at"] = format_time(self.opened_at)
        said = ", ".join(f"{field.replace('_', ' ')} {value}" for field, value in changes.items())
        return f"{said}: {self.reason}"

    def remedy(self) -> RemedyDetails:
        return RemedyDetails(self.KIND, "", self.reason)

    def _changes(self) -> dict[str, object]:
        return self.model_dump(mode="json", include=_PROFILE_FIELDS, exclude_none=True)


class AccountStatusSet(AccountEvent, MayLackTime):
    """With `moves` it only gives an earlier time to the closure at that position."""

    TOPIC = "account.status_set"
    KIND = "account_status"

    status: series.AccountStatus
    reason: str
    moves: int | None = None

    @property
    def is_derived(self) -> bool:
        return self.moves is not None

    def facts(self, at: Instant) -> Iterable[Fact]:
        if self.moves is None:
            yield self._fact(series.ACCOUNT_STATUS, "", at, self.status)
        else:
            yield series.ACCOUNT_STATUS.move(self.moves, self.not_before or at)

    def note(self) -> str:
        return f"{self.status.replace('_', ' ')}: {self.reason}"


class DiscountSet(AccountEvent, MayLackTime):
    TOPIC = "account.discount_set"
    KIND = "discount"

    rate: Rate

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield self._fact(series.DISCOUNT, "", at, format_rate(self.rate))

    def note(self) -> str:
        return f"{format_percent(self.rate)} off the broker's trade fee"
