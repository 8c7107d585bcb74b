"""The commands. docs/reference/commands.md describes each field.

A command's content is recognised by a digest of its fields in the order given here, without those
at their defaults. So a field is only ever added, and with a default.
"""

from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field, StringConstraints

from ledger.command_fields import (
    Account,
    Amount,
    AmountOrZero,
    Code,
    Codes,
    ColumnHeader,
    Count,
    Counts,
    Day,
    Days,
    Deadline,
    Prices,
    Product,
    Products,
    Quantity,
    Side,
    SignedAmount,
    Symbol,
    Text,
    Time,
    TimeOrDay,
    exact_time,
    written_time,
)
from ledger.events.compliance import Channel
from ledger.models import Frozen
from ledger.series import AccountStatus
from ledger.terms import Hours, Kind, Lag, Rate, Terms
from ledger.times import Instant, parse_since


class Command(Frozen):
    model_config = ConfigDict(validate_by_name=True)

    type: str
    id: Code
    at: Time
    restate: Text | None = None

    def instant(self) -> Instant:
        """The time of `at`, in microseconds since 1970 UTC."""
        return exact_time(self.at)


class _SetUpCommand(Command):
    """Moves no money, so a date alone can safely mean the start of that day."""

    def instant(self) -> Instant:
        return parse_since(written_time(self.at))


class OpenAccount(_SetUpCommand):
    type: Literal["open_account"] = "open_account"
    account: Account
    name: Text
    kind: Kind
    registered_capital: Amount | None = None


class AmendAccount(_SetUpCommand):
    type: Literal["amend_account"] = "amend_account"
    account: Account
    reason: Text
    name: Text | None = None
    kind: Kind | None = None
    registered_capital: Amount | None = None
    market_maker_in: Products | None = None
    opened_at: TimeOrDay | None = None


class SetAccountStatus(_SetUpCommand):
    type: Literal["set_account_status"] = "set_account_status"
    account: Account
    status: AccountStatus
    reason: Text


class SetDiscount(_SetUpCommand):
    type: Literal["set_discount"] = "set_discount"
    account: Account
    rate: Rate


class Deposit(Command):
    type: Literal["deposit"] = "deposit"
    account: Account
    amount: Amount
    reference: Code | None = None


class Withdraw(Command):
    type: Literal["withdraw"] = "withdraw"
    account: Account
    amount: Amount
    reference: Code | None = None
    force_reason: Text | None = None


class Adjust(Command):
    type: Literal["adjust"] = "adjust"
    account: Account
    amount: SignedAmount
    reason: Text


class ListContract(_SetUpCommand):
    type: Literal["list_contract"] = "list_contract"
    symbol: Symbol
    first_day: Day
    last_day: Day
    edition: Product | None = None


class SetTerms(_SetUpCommand):
    type: Literal["set_terms"] = "set_terms"
    terms: Terms
    from_: Day | None = Field(default=None, alias="from")


class AmendTerms(_SetUpCommand):
    type: Literal["amend_terms"] = "amend_terms"
    edition: Product
    hours: Hours | None = None
    margin_lag: Lag | None = None
    from_: Day | None = Field(default=None, alias="from")


class SetCalendar(_SetUpCommand):
    type: Literal["set_calendar"] = "set_calendar"
    open: Days = ()
    closed: Days = ()


class OpeningAuction(Command):
    type: Literal["opening_auction"] = "opening_auction"
    symbol: Symbol
    price: Amount | None


class _FillCommand(Command):
    account: Account
    symbol: Symbol
    side: Side
    quantity: Quantity
    price: Amount
    reference: Code | None = None


class ChargedFees(Frozen):
    broker: AmountOrZero | None = None
    exchange: AmountOrZero | None = None
    regulator: AmountOrZero | None = None


class Trade(_FillCommand):
    type: Literal["trade"] = "trade"
    fees: ChargedFees | None = None


class CarryIn(_FillCommand):
    type: Literal["carry_in"] = "carry_in"


class TransferPosition(Command):
    type: Literal["transfer_position"] = "transfer_position"
    account: Account
    to: Account | None
    symbol: Symbol
    quantity: Quantity
    price: Amount


class MarketTrade(Command):
    type: Literal["market_trade"] = "market_trade"
    symbol: Symbol
    quantity: Quantity
    price: Amount


class MarkPrice(Command):
    type: Literal["mark_price"] = "mark_price"
    symbol: Symbol
    price: Amount


class SetOpenInterest(Command):
    type: Literal["set_open_interest"] = "set_open_interest"
    symbol: Symbol
    quantity: Count


class CloseDay(Command):
    type: Literal["close_day"] = "close_day"
    prices: Prices = {}
    open_interest: Counts = {}
    reason: Text | None = None


class SetMargin(Command):
    type: Literal["set_margin"] = "set_margin"
    product: Product
    initial: Amount | None
    additional: AmountOrZero = 0
    from_: TimeOrDay | None = Field(default=None, alias="from")


class SetMinted(_SetUpCommand):
    type: Literal["set_minted"] = "set_minted"
    product: Product
    quantity: Quantity


class SetLimit(Command):
    type: Literal["set_limit"] = "set_limit"
    account: Account
    symbol: Symbol
    limit: Count


class DeclareHedge(Command):
    type: Literal["declare_hedge"] = "declare_hedge"
    account: Account
    symbol: Symbol
    instrument: Literal["call", "put"]
    side: Literal["buy", "sell", "long", "short"]
    quantity: Count


class SetCertificates(Command):
    type: Literal["set_certificates"] = "set_certificates"
    account: Account
    product: Product
    quantity: Count


class DeliveryNotice(Command):
    type: Literal["delivery_notice"] = "delivery_notice"
    account: Account
    symbol: Symbol
    quantity: Count


class DeliveryPair(Frozen):
    buyer: Code | None
    seller: Code | None
    quantity: Quantity
    outside: Literal["performs", "fails", "no_notice"] = "performs"
    premium: SignedAmount = 0


class SettleDelivery(Command):
    type: Literal["settle_delivery"] = "settle_delivery"
    symbol: Symbol
    spot: Amount
    pairs: tuple[DeliveryPair, ...] = ()
    paid_by: Deadline | None = None


class Cancel(Command):
    type: Literal["cancel"] = "cancel"
    target: Code
    reason: Text


class CorrectPrice(Command):
    type: Literal["correct_price"] = "correct_price"
    day: Day
    symbol: Symbol
    price: Amount
    reason: Text
    open_interest: Count | None = None


class RecordImport(Command):
    type: Literal["record_import"] = "record_import"
    kind: Code
    name: Text
    sha256: Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
    rows: Count
    default_time: Text | None = None
    repeated: Count | None = None
    replaced: Count | None = None


class ConfirmFacts(Command):
    type: Literal["confirm_facts"] = "confirm_facts"
    targets: Annotated[Codes, Field(min_length=1)]


class SaveLayout(_SetUpCommand):
    type: Literal["save_layout"] = "save_layout"
    name: Code
    kind: Literal["prices", "board", "trades", "cash", "accounts", "tape", "opening", "reconcile"]
    header: tuple[ColumnHeader, ...]
    options: Text | None = None
    skip: Products = ()
    partial: bool = False
    title_says: Codes = ()


class NotifyCall(Command):
    type: Literal["notify_call"] = "notify_call"
    account: Account
    channel: Channel
    reference: Text | None = None


class MarkLiquidation(Command):
    type: Literal["mark_liquidation"] = "mark_liquidation"
    target: Code
    reason: Text


class ReviewFinding(Command):
    type: Literal["review_finding"] = "review_finding"
    target: Code
    note: Text


class SetApprovals(_SetUpCommand):
    type: Literal["set_approvals"] = "set_approvals"
    types: Codes
    withdrawals_over: AmountOrZero | None = None
    effects_over: AmountOrZero | None = None


class LockPeriod(_SetUpCommand):
    type: Literal["lock_period"] = "lock_period"
    through: Day
    reason: Text | None = None


class _ProposalCommand(Command):
    target: Code
    reason: Text | None = None


class Approve(_ProposalCommand):
    type: Literal["approve"] = "approve"


class Reject(_ProposalCommand):
    type: Literal["reject"] = "reject"


AnyCommand = Annotated[
    OpenAccount
    | AmendAccount
    | SetAccountStatus
    | SetDiscount
    | Deposit
    | Withdraw
    | Adjust
    | ListContract
    | SetTerms
    | AmendTerms
    | SetCalendar
    | OpeningAuction
    | Trade
    | CarryIn
    | TransferPosition
    | MarketTrade
    | MarkPrice
    | SetOpenInterest
    | CloseDay
    | SetMargin
    | SetMinted
    | SetLimit
    | DeclareHedge
    | SetCertificates
    | DeliveryNotice
    | SettleDelivery
    | Cancel
    | CorrectPrice
    | RecordImport
    | ConfirmFacts
    | SaveLayout
    | NotifyCall
    | MarkLiquidation
    | ReviewFinding
    | LockPeriod
    | SetApprovals
    | Approve
    | Reject,
    Field(discriminator="type"),
]

MODELS: dict[str, type[Command]] = {
    model.model_fields["type"].default: model for model in get_args(get_args(AnyCommand)[0])
}
