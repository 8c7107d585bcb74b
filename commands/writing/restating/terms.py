"""What follows when other terms come to govern days that are already recorded."""

from commands.writing.books import Books
from commands.writing.restating.fees import follow_tariff
from commands.writing.restating.formula import follow_formula
from commands.writing.restating.prices import closes_off_their_tape, follow_tape
from commands.writing.restating.settlements import Why
from ledger.times import Instant


def follow_terms(books: Books, product: str, since: Instant, why: Why) -> None:
    market = books.market
    symbols = [each for each in market.symbols(product) if not market.delivery(each)]
    for symbol in symbols:
        for at in list(closes_off_their_tape(market, symbol, since)):
            follow_tape(books, symbol, at, why)
    follow_formula(books, product, since)
    if symbols:
        follow_tariff(books, symbols, since, why.reason)
