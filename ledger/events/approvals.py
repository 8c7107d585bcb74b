"""Approval by a second person: the policy, the batches that wait, and the decisions.

These events apply in recorded order, whatever their time, so their facts date from the beginning.
Otherwise a command could avoid a policy by being dated before it.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any, Literal

from ledger.events.base import Administrative, Derived
from ledger.facts import Fact, Series
from ledger.models import Date
from ledger.series import Reservation
from ledger.times import BEGINNING, Instant, parse_since

# How the ledger knows an actor's name: from a token that the server checked, or from the actor.
IdentifiedBy = Literal["token", "self"]


def effects_key(day: date, account: str) -> str:
    return f"{day} {account}"


HELD_IN = Series("held_in", int)  # a command's id; the position of its proposal
DECIDED = Series("decided", bool)  # a proposal's id; whether it was approved
WAITING: Series[list[int]] = Series("waiting", list)  # no key; the positions of proposals
EFFECTS = Series("effects", int)  # see `effects_key`; one batch's unapproved effects


class PolicySet(Administrative):
    TOPIC = "approval.policy_set"

    types: tuple[str, ...] = ()
    withdrawals_over: int | None = None
    effects_over: int | None = None

    @property
    def is_on(self) -> bool:
        return bool(self.types) or self.withdrawals_over is not None or self.counts_effects

    @property
    def counts_effects(self) -> bool:
        return self.effects_over is not None


class EffectsCounted(Derived, Administrative):
    """By account, the effects of a batch that went in with no approval on the recorded `day`.

    They are stored because they depend on the marks and bands that were known at the time.
    """

    TOPIC = "approval.effects_counted"

    day: Date
    effects: dict[str, int]

    def facts(self, at: Instant) -> Iterable[Fact]:
        for account, effect in self.effects.items():
            yield EFFECTS.fact(effects_key(self.day, account), BEGINNING, effect)


class BatchProposed(Administrative):
    """Its commands follow at once, in `CommandsHeld`. `content` is a digest of them all."""

    TOPIC = "approval.proposed"

    first: str
    counts: dict[str, int]
    content: str
    identified_by: IdentifiedBy | None = None  # Early releases did not record it.


class CommandsHeld(Administrative):
    """A part of a proposal. `covered` are the ids of the commands that need the approval."""

    TOPIC = "approval.commands_held"

    proposal: int
    commands: tuple[dict[str, Any], ...]
    covered: tuple[str, ...] = ()

    def facts(self, at: Instant) -> Iterable[Fact]:
        return (HELD_IN.fact(each["id"], BEGINNING, self.proposal) for each in self.commands)

    def reservations(self) -> list[Reservation]:
        return [
            Reservation(self.proposal, it["id"], it["account"], parse_since(it["at"]), it["amount"])
            for it in self.commands
            if it["type"] == "withdraw"
        ]


class Decision(Administrative):
    """`proposal` is a position, and `target` that proposal's id. The actor is who decided."""

    proposal: int
    target: str
    proposed_by: str
    reason: str | None = None
    identified_by: IdentifiedBy | None = None

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield DECIDED.fact(self.target, BEGINNING, isinstance(self, BatchApproved))


class BatchApproved(Decision):
    """The approved commands follow it in the log, with their proposer as the actor."""

    TOPIC = "approval.approved"


class BatchRejected(Decision):
    TOPIC = "approval.rejected"
