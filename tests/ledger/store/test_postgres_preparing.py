"""psycopg takes a threshold of 0 to mean that every statement is prepared at once."""

from commands import Ledger
from tests.safety.retry import BATCH, CASH
from tests.support import connection_of, example


def test_a_ledger_works_with_every_statement_prepared(new_postgres):
    with Ledger(f"{new_postgres()}&prepare_threshold=0") as books:
        books.apply(example("settlement"))
        books.rebuild()
        books.apply(BATCH[:20])
        assert books.account("LONG").cash == CASH + 20
        books.verify()


def test_what_is_no_part_of_the_books_is_written_with_every_statement_prepared(new_postgres):
    with Ledger(f"{new_postgres()}&prepare_threshold=0") as books:
        books.apply(example("settlement"))
        with connection_of(books).database.writing_auxiliary() as session:
            assert "subtrees" in session.table_names()
