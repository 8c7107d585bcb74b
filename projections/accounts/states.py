"""Cash, equity, margin and positions of accounts, and the trial balance."""

from dataclasses import dataclass

from ledger.customer import Customer
from ledger.errors import NotFoundError
from ledger.holdings import Holdings
from ledger.postings import HOUSE_BOOKS, customer_book
from ledger.rules.margin_status import Status, exposure, margin_status
from ledger.series import AccountStatus
from ledger.terms import Kind, format_percent
from ledger.text import search_text
from ledger.times import Instant
from projections.as_of.balances import holdings_of, reserved_cash
from projections.as_of.customers import (
    account_codes,
    customer_of,
    customers,
    one_or_all,
    with_holdings,
)
from projections.as_of.paging import page_of
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class AccountState:
    """`status` compares its equity with its margin. `account_status` says what it may do.

    `reserved` is the withdrawals that wait for approval. `free_cash` counts them as gone.
    """

    account: str
    name: str
    kind: Kind
    cash: int
    equity: int
    positions: dict[str, int]
    certificates: dict[str, int]
    required_margin: int | None
    maintenance_margin: int | None
    free_cash: int
    status: Status
    account_status: AccountStatus = "active"
    registered_capital: int | None = None
    market_maker_in: list[str] | None = None
    discount: str | None = None
    reserved: int = 0


@dataclass(frozen=True)
class OpenPosition:
    """`price` is the mark, and `unrealised` what a close at that price would pay."""

    account: str
    symbol: str
    quantity: int
    price: int | None
    value: int | None
    unrealised: int


@dataclass(frozen=True)
class TrialBalance:
    """What each book has received less what it has paid."""

    balances: dict[str, int]


@dataclass(frozen=True)
class PeriodBalance(TrialBalance):
    """`balances` are a period's movements, which lead from `opening` to `closing`."""

    opening: dict[str, int]
    closing: dict[str, int]


def account_state(view: AsOfView, account: str) -> AccountState:
    [state] = states_of(view, [customer_of(view, account)])
    return state


def account_states(
    view: AsOfView, search: str, status: Status | None, offset: int, limit: int | None
) -> list[AccountState]:
    if status is None:
        return states_of(view, customers(view, search, offset, limit))
    states = states_of(view, customers(view, search))
    return page_of((state for state in states if state.status == status), offset, limit)


def own_account_states(
    view: AsOfView, account: str, search: str, status: Status | None
) -> list[AccountState]:
    """The list as a customer sees it: their own account, if it is open and matches the search."""
    try:
        state = account_state(view, account)
    except NotFoundError:
        return []
    matches = any(search_text(search) in search_text(it) for it in (state.account, state.name))
    return [state] if matches and status in (None, state.status) else []


def states_of(view: AsOfView, found: list[Customer]) -> list[AccountState]:
    reserved, holders = reserved_cash(view), with_holdings(view, found)
    return [_state_of(view, it, held, reserved[it.account]) for it, held in holders]


def _state_of(
    view: AsOfView, customer: Customer, holdings: Holdings, reserved: int
) -> AccountState:
    at = view.at
    margin = margin_status(holdings.cash, holdings.positions, view.market.at(at), at)
    return AccountState(
        account=customer.account,
        name=customer.name,
        kind=customer.kind,
        cash=margin.cash,
        equity=margin.equity,
        positions=holdings.quantities(),
        certificates=customer.all_certificates(at),
        required_margin=margin.required,
        maintenance_margin=margin.maintenance,
        free_cash=margin.without(reserved).free_cash,
        status=margin.status,
        account_status=customer.status(at),
        registered_capital=customer.registered_capital,
        market_maker_in=customer.market_maker_in(at),
        discount=format_percent(discount) if (discount := customer.discount(at)) else None,
        reserved=reserved,
    )


def open_positions(view: AsOfView, account: str | None, symbol: str | None) -> list[OpenPosition]:
    if symbol is not None:
        view.market.listing(symbol)
    conditions, found = view.market.at(view.at), []
    for customer, holdings in with_holdings(view, one_or_all(view, account)):
        for held, quantity in holdings.quantities().items():
            if symbol in (None, held):
                price = conditions[held].mark(view.at)
                value = price and quantity * conditions[held].size * price
                gain, _ = exposure({held: holdings.positions[held]}, conditions, view.at)
                found.append(OpenPosition(customer.account, held, quantity, price, value, gain))
    return found


def trial_balance(view: AsOfView) -> TrialBalance:
    return TrialBalance(_books(view, account_codes(view), view.at))


def period_balance(view: AsOfView, since: Instant) -> PeriodBalance:
    accounts = account_codes(view)
    opening, closing = (_books(view, accounts, at) for at in (since - 1, view.at))
    movements = {book: balance - opening[book] for book, balance in closing.items()}
    return PeriodBalance(movements, opening, closing)


def _books(view: AsOfView, accounts: list[str], at: Instant) -> dict[str, int]:
    books, house = {}, dict.fromkeys(HOUSE_BOOKS, 0)
    held = holdings_of(view, accounts, at)
    for account in accounts:
        books[customer_book(account)] = held[account].cash
        for book, amount in held[account].house.items():
            house[book] += amount
    return books | house
