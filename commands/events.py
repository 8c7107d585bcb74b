"""The events that `LedgerApplication` yields: a public class for each topic.

A class is named after its topic, which never changes: `cash.deposited` is `CashDepositedEvent`.
It has the fields of `LedgerEvent`, and those that docs/reference/format.md lists for its topic.
"""

from ledger.events import (
    account,
    approvals,
    compliance,
    delivery,
    fills,
    locks,
    market,
    profile,
    retractions,
    sources,
)
from ledger.models import DateTime, Frozen
from ledger.postings import Posting


class LedgerEvent(Frozen):
    """A recorded event. Its `postings` sum to zero, and are empty if it moves no money.

    `originator_id` and `originator_version` are what `eventsourcing` calls the stream and the
    event's number in it.
    """

    sequence: int
    originator_id: str
    originator_version: int
    topic: str
    at: DateTime
    recorded_at: DateTime
    actor: str
    command_id: str
    postings: tuple[Posting, ...]
    hash: str


class AccountAmendedEvent(LedgerEvent, profile.AccountAmended): ...


class AccountDiscountSetEvent(LedgerEvent, profile.DiscountSet): ...


class AccountOpenedEvent(LedgerEvent, account.AccountOpened): ...


class AccountStatusSetEvent(LedgerEvent, profile.AccountStatusSet): ...


class ApprovalApprovedEvent(LedgerEvent, approvals.BatchApproved): ...


class ApprovalCommandsHeldEvent(LedgerEvent, approvals.CommandsHeld): ...


class ApprovalEffectsCountedEvent(LedgerEvent, approvals.EffectsCounted): ...


class ApprovalPolicySetEvent(LedgerEvent, approvals.PolicySet): ...


class ApprovalProposedEvent(LedgerEvent, approvals.BatchProposed): ...


class ApprovalRejectedEvent(LedgerEvent, approvals.BatchRejected): ...


class CalendarHolidaysAdoptedEvent(LedgerEvent, market.HolidaysAdopted): ...


class CalendarSetEvent(LedgerEvent, market.CalendarSet): ...


class CashAdjustedEvent(LedgerEvent, account.CashAdjusted): ...


class CashCancelledEvent(LedgerEvent, account.CashMovementCancelled): ...


class CashDepositedEvent(LedgerEvent, account.CashDeposited): ...


class CashWithdrawnEvent(LedgerEvent, account.CashWithdrawn): ...


class CertificatesCountedEvent(LedgerEvent, delivery.CertificatesCounted): ...


class ContractAuctionHeldEvent(LedgerEvent, market.AuctionHeld): ...


class ContractListedEvent(LedgerEvent, market.ContractListed): ...


class ContractOpenInterestPublishedEvent(LedgerEvent, market.OpenInterestPublished): ...


class DeliveryCompensatedEvent(LedgerEvent, delivery.DefaultCompensated): ...


class DeliveryDefaultedEvent(LedgerEvent, delivery.ContractsDefaulted): ...


class DeliveryNoticeGivenEvent(LedgerEvent, delivery.ReadinessNoticeGiven): ...


class DeliveryPerformedEvent(LedgerEvent, delivery.ContractsDelivered): ...


class DeliverySettledEvent(LedgerEvent, market.DeliverySettled): ...


class EventCancelledEvent(LedgerEvent, retractions.EventCancelled): ...


class EventSupersededEvent(LedgerEvent, retractions.EventSuperseded): ...


class FactsConfirmedEvent(LedgerEvent, sources.FactsConfirmed): ...


class FactsRetainedEvent(LedgerEvent, sources.FactsRetained): ...


class FileImportedEvent(LedgerEvent, market.FileImported): ...


class FindingReviewedEvent(LedgerEvent, compliance.FindingReviewed): ...


class HedgeDeclaredEvent(LedgerEvent, account.HedgeDeclared): ...


class LayoutSavedEvent(LedgerEvent, sources.LayoutSaved): ...


class LimitSetEvent(LedgerEvent, account.LimitSet): ...


class MarginCallIssuedEvent(LedgerEvent, account.MarginCallIssued): ...


class MarginCallNotifiedEvent(LedgerEvent, compliance.CallNotified): ...


class MarginCallRestatedEvent(LedgerEvent, locks.CallRestated): ...


class MarginFiguredEvent(LedgerEvent, market.MarginFigured): ...


class MarginLiquidationMarkedEvent(LedgerEvent, compliance.LiquidationMarked): ...


class MarginPublishedEvent(LedgerEvent, market.MarginPublished): ...


class MarginRateChangedEvent(LedgerEvent, market.MarginRateChanged): ...


class PeriodLockedEvent(LedgerEvent, locks.PeriodLocked): ...


class PeriodRestatedEvent(LedgerEvent, locks.PeriodRestated): ...


class PositionTransferredEvent(LedgerEvent, fills.PositionTransferred): ...


class ProductMintedSetEvent(LedgerEvent, market.MintedSet): ...


class SettlementDayClosedEvent(LedgerEvent, market.DayClosed): ...


class SettlementPostedEvent(LedgerEvent, fills.PositionsSettled): ...


class SettlementPriceCorrectedEvent(LedgerEvent, market.PriceCorrected): ...


class SettlementPriceReviewedEvent(LedgerEvent, market.PriceReviewed): ...


class SettlementRestatedEvent(LedgerEvent, fills.SettlementRestated): ...


class TapeMarkedEvent(LedgerEvent, market.PriceMarked): ...


class TapeTradedEvent(LedgerEvent, market.MarketTraded): ...


class TermsAmendedEvent(LedgerEvent, market.TermsAmended): ...


class TermsSetEvent(LedgerEvent, market.TermsSet): ...


class TradeCancelledEvent(LedgerEvent, fills.FillCancelled): ...


class TradeCarriedInEvent(LedgerEvent, fills.PositionCarriedIn): ...


class TradeFeesRestatedEvent(LedgerEvent, fills.FeesRestated): ...


class TradeRecordedEvent(LedgerEvent, fills.TradeRecorded): ...
