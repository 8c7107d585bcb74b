import pytest

from commands import Ledger
from tests.commands.controls.shorthand import by_effect, case, let_in


@pytest.fixture
def plain(sqlite_db):
    """The start, without its policy."""
    with Ledger(sqlite_db, actor="ann") as books:
        books.apply(case("start")[:-1])
        yield books


@pytest.fixture
def start(plain):
    plain.apply(case("start"))
    return plain


@pytest.fixture
def guarded(start):
    """Effects over 500,000,000 wait, and no type does."""
    let_in(start, by_effect())
    return start
