"""What staff did about a margin call or a finding. None of these moves money."""

from typing import Literal

from ledger.events.account import AccountEvent
from ledger.events.base import Administrative
from ledger.times import Instant

Channel = Literal["sms", "phone", "email", "letter"]


class CallNotified(AccountEvent):
    """It names no call, because a late fact can change which calls came before it."""

    TOPIC = "margin.call_notified"
    KIND = "call_notice"

    channel: Channel
    reference: str | None = None

    def note(self) -> str:
        return ": ".join(filter(None, (self.channel, self.reference)))


class LiquidationMarked(Administrative):
    """`target` is the fill's command, and `fill` is its position in the log."""

    TOPIC = "margin.liquidation_marked"

    target: str
    reason: str
    account: str
    fill: int
    filled_at: Instant
    contracts: int


class FindingReviewed(Administrative):
    """Covers the findings that the command `target` had by then. The actor is the reviewer."""

    TOPIC = "finding.reviewed"

    target: str
    note: str
