"""Days of Azar 1403, on top of the shorthand for the rules."""

from tests.model.mistakes.cancelling import cancellation

SAT, SUN, MON, TUE = (f"1403/09/{day:02}" for day in (3, 4, 5, 6))
PRICE = 20_000_000


def cancel(desk, *targets):
    desk.books.apply(map(cancellation, targets))


def uncancelled(books):
    return [finding for finding in books.findings() if not finding.is_cancelled]


def rules_of(books, command_id):
    return {finding.rule for finding in uncancelled(books) if finding.command_id == command_id}


def transfer(desk, at, symbol, quantity, to="B", price=PRICE):
    fields = {"symbol": symbol, "quantity": quantity, "price": price}
    return desk.do("transfer_position", at, account="A", to=to, **fields)
