from commands.internal_queries.console import ConsoleLedger, Page
from tests.projections.compliance.market import GB, NOON, RICH, START, fill, open_market
from tests.support import Desk


def test_accounts_that_open_later_do_not_hide_the_holders_of_a_past_day(sqlite_db):
    with ConsoleLedger(sqlite_db) as books:
        desk = Desk(books)
        open_market(desk)
        desk.open("Z", START, RICH)
        fill(desk, "Z", GB, 1)
        for number in range(70):
            desk.open(f"A{number}", "1403/11/15 09:00")
            fill(desk, f"A{number}", GB, 1, at="1403/11/15 10:30")
        board = books.delivery_board(GB, None, Page(0, 50), at=NOON)
    assert [lot.account for lot in board] == ["Z"]
