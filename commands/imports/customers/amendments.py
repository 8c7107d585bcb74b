"""How a row of a customer list differs from the account as it stands, amendments included."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from commands.imports.ids import command_id
from commands.imports.plan import Command
from ledger.customer import Customer
from ledger.series import PROFILE
from ledger.text import comparable_name
from ledger.times import FOREVER, Instant, datetime_of, day_of, now, start_of
from ledger.wording import Message


class Profile(NamedTuple):
    name: str
    kind: str
    registered_capital: int | None


class Difference(NamedTuple):
    field: str
    recorded: Any
    given: Any
    amended_at: Instant | None = None

    def note(self, account: str, *, is_recorded: bool) -> Iterator[str]:
        detail = Message(f"customers.{self.field}", recorded=self.recorded, given=self.given)
        code = "customers.amended" if is_recorded else "customers.differs"
        yield Message(code, account=account, detail=detail)
        if self.amended_at is not None:
            day = day_of(self.amended_at)
            yield Message("customers.amended_before", account=account, day=day)


def differences(
    customer: Customer, profile: Profile, opened: Instant | date | None
) -> Iterator[Difference]:
    """A blank capital is no difference, and an opening date can only move earlier."""
    # A list may give either kind for a customer who is a market maker in only some products.
    kinds = {
        customer.kind,
        *(("legal", "market_maker") if customer.market_maker_in(FOREVER) else ()),
    }
    agrees = {
        "name": comparable_name(customer.name) == comparable_name(profile.name),
        "kind": profile.kind in kinds,
        "registered_capital": profile.registered_capital in {None, customer.registered_capital},
    }
    for field in (field for field, is_same in agrees.items() if not is_same):
        amended = customer.facts.latest(PROFILE, field)
        recorded, given = getattr(customer, field) or 0, getattr(profile, field)
        yield Difference(field, recorded, given, amended.at if amended else None)
    at = start_of(opened) if isinstance(opened, date) else opened
    if at is not None and day_of(at) < day_of(customer.opened_at):
        yield Difference("opened_at", datetime_of(customer.opened_at), datetime_of(at))


def amendment(account: str, found: list[Difference], reason: str) -> Command:
    """It takes effect at the import, but never before an amendment that it replaces."""
    details = {each.field: each.given for each in found}
    command = {
        "type": "amend_account",
        "id": command_id("amend_account", account, *details, *details.values()),
        "account": account,
        "reason": reason,
        **details,
    }
    latest = max(each.amended_at or 0 for each in found)
    return command | {"at": datetime_of(latest)} if latest > now() else command
