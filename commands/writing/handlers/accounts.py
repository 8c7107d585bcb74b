"""Opening and amending accounts, and recording their status, discount, limits and hedges."""

from datetime import date

from commands.models import (
    AmendAccount,
    Command,
    DeclareHedge,
    OpenAccount,
    SetAccountStatus,
    SetDiscount,
    SetLimit,
)
from commands.writing.books import Books
from commands.writing.restating.fees import follow_discount
from ledger.aggregates import CustomerAccount
from ledger.errors import InputError, NotFoundError
from ledger.events.account import (
    AccountOpened,
    Cancellation,
    HedgeDeclared,
    LimitSet,
)
from ledger.events.profile import AccountAmended, AccountStatusSet, DiscountSet
from ledger.products import BUILT_IN_EDITIONS
from ledger.rules.caps import is_raisable
from ledger.rules.flags import Flag
from ledger.rules.timeline import uncancelled_entries
from ledger.series import ACCOUNT_STATUS, DISCOUNT, PROFILE
from ledger.streams import account_stream
from ledger.times import BEGINNING, FOREVER, Instant, datetime_of, day_of, instant_of, parse_time
from projections.as_of.entries import entries_between
from projections.as_of.event_lookups import uncancelled_events
from projections.compliance.margin_calls import margin_calls


def open_account(books: Books, command: OpenAccount, at: Instant) -> None:
    if books.find_account(command.account):
        raise InputError("account.already_open", field="account", account=command.account)
    event = AccountOpened(
        name=command.name, kind=command.kind, registered_capital=command.registered_capital
    )
    books.record(books.account_in(account_stream(command.account)), at, event)


def amend_account(books: Books, command: AmendAccount, at: Instant) -> None:
    opened_at = instant_of(command.opened_at) if command.opened_at else None
    event = AccountAmended(
        reason=command.reason,
        name=command.name,
        kind=command.kind,
        registered_capital=command.registered_capital,
        market_maker_in=command.market_maker_in,
        opened_at=opened_at,
    )
    if event == AccountAmended(reason=command.reason):
        raise InputError("account.nothing_amended")
    profile = books.account(command.account, FOREVER).customer.facts
    amended = (key for key in profile.keys(PROFILE) if getattr(event, key) is not None)
    rivals = [it.at for key in amended for it in profile.between(PROFILE, key)]
    at = _after_that_days(books, command, at, rivals, opened_at)
    # An amendment may hold from the very time to which it moves the opening.
    account = books.account(command.account, at if opened_at is None or at < opened_at else FOREVER)
    if opened_at is not None and opened_at > account.customer.opened_at:
        was = datetime_of(account.customer.opened_at)
        raise InputError(
            "account.opening_moves_later", field="opened_at", account=command.account, opened_at=was
        )
    for product in command.market_maker_in or ():
        if product not in books.market.products() and (
            product not in BUILT_IN_EDITIONS or "-" in product
        ):
            raise NotFoundError("terms.unknown", field="market_maker_in", edition=product)
    books.record(account, at, event.model_copy(update={"not_before": _start_of_date(command)}))


def set_account_status(books: Books, command: SetAccountStatus, at: Instant) -> None:
    account = books.account(command.account, FOREVER)
    rivals = [it.at for it in account.customer.facts.between(ACCOUNT_STATUS, "")]
    not_before = _start_of_date(command)
    if not_before and command.status == "closed":  # it is the last thing that happens on its day
        moves = (moved_at for moved_at, _ in uncancelled_entries(books.entries_after(account, at)))
        at = not_before = max([at, *(it for it in moves if day_of(it) == day_of(at))])
    at = _after_that_days(books, command, at, rivals)
    books.account(command.account, at)
    if command.status == "closed":
        holdings = books.holdings(account, at)
        calls = margin_calls(books.view(at), command.account, BEGINNING, unmet=True)
        left = {
            "cash": holdings.cash,
            "positions": len(holdings.positions),
            "calls": len(calls),
        }
        if any(left.values()):
            raise InputError("account.not_empty", field="status", account=command.account, **left)
    flags = _closure_flags(books, account, at) if command.status == "closed" else ()
    event = AccountStatusSet(
        status=command.status, reason=command.reason, not_before=not_before, flags=flags
    )
    books.record(account, at, event)


def set_discount(books: Books, command: SetDiscount, at: Instant) -> None:
    discounts = books.account(command.account, FOREVER).customer.facts.between(DISCOUNT, "")
    at = _after_that_days(books, command, at, [it.at for it in discounts])
    account = books.account(command.account, at)
    has_later_movements = account.latest_at >= at
    books.record(account, at, DiscountSet(rate=command.rate, not_before=_start_of_date(command)))
    if has_later_movements:
        follow_discount(books, account, at, None)


def set_limit(books: Books, command: SetLimit, at: Instant) -> None:
    account, symbol, limit = books.account(command.account, at), command.symbol, command.limit
    terms = books.market.at(at)[symbol].terms
    caps = terms.cap(account.customer.kind_in(terms.product, at))
    lacks_capital = caps.raisable_to_capital and account.customer.capital_at(at) is None
    flags = []
    if caps.contracts and limit > caps.contracts and (lacks_capital or not is_raisable(caps)):
        flags.append(Flag("limit_ignored", symbol, limit, caps.contracts))
    books.record(account, at, LimitSet(symbol=symbol, limit=limit, flags=tuple(flags)))


def declare_hedge(books: Books, command: DeclareHedge, at: Instant) -> None:
    books.market.listing(command.symbol)
    event = HedgeDeclared(
        symbol=command.symbol,
        instrument=command.instrument,
        side="buy" if command.side in ("buy", "long") else "sell",
        quantity=command.quantity,
    )
    books.record(books.account(command.account, at), at, event)


def _closure_flags(books: Books, account: CustomerAccount, at: Instant) -> tuple[Flag, ...]:
    """Movements that a backdated closure comes before had no status to be flagged against."""
    customer = account.customer
    statuses = customer.facts.between(ACCOUNT_STATUS, "", at)
    until = statuses[0].at - 1 if statuses else account.latest_at
    view = books.view()
    posted = entries_between(view, [customer.account], at, max(at, until))[customer.account]
    moves = (it.sequence for it in posted if it.entry.cash or it.entry.quantity)
    for recorded in uncancelled_events(view, moves):
        if not (recorded.event.is_derived or isinstance(recorded.event, Cancellation)):
            return (Flag("moved_since_closed", bound=recorded.at),)
    return ()


def _start_of_date(command: Command) -> Instant | None:
    """None if the command gives a time of day."""
    return command.instant() if isinstance(parse_time(command.at), date) else None


def _after_that_days(
    books: Books,
    command: AmendAccount | SetAccountStatus | SetDiscount,
    at: Instant,
    rivals: list[Instant],
    opened_at: Instant | None = None,
) -> Instant:
    """A date alone comes after that day's opening, and after what would override it that day."""
    day = parse_time(command.at)
    if not isinstance(day, date):
        return at
    if opened_at is None:
        opened_at = books.account(command.account, FOREVER).customer.opened_at
    return max(each for each in (at, opened_at, *rivals) if day_of(each) == day)
