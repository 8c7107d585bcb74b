import pytest

from tests.ledger.decisions.in_memory import GB, MARGIN, MemoryBooks


@pytest.fixture
def unmargined():
    """Gold is listed from 07/01 to 07/10, and A and B have 100,000,000 each."""
    books = MemoryBooks()
    books.do("list_contract", "07/01", symbol=GB, first_day="1403/07/01", last_day="1403/07/10")
    books.open("A", 100_000_000)
    books.open("B", 100_000_000)
    return books


@pytest.fixture
def books(unmargined):
    unmargined.do("set_margin", "07/01 08:00", product="GB", initial=MARGIN)
    return unmargined
