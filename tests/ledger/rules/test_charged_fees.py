import pytest

from ledger.rules.fees import split_charged_fees

TARIFF = {"broker": 400, "exchange": 200, "regulator": 80}


@pytest.mark.parametrize(
    ("stated", "total", "broker", "exchange", "regulator"),
    [
        ({}, 1_000, 720, 200, 80),
        ({}, 100, 0, 20, 80),
        ({"broker": 300}, 1_000, 300, 620, 80),
        ({"exchange": 500}, 100, 0, 500, 0),
    ],
)
def test_the_fees_that_a_file_leaves_open_are_completed(stated, total, broker, exchange, regulator):
    fees = split_charged_fees(TARIFF, stated, total)
    assert fees == {"broker": broker, "exchange": exchange, "regulator": regulator}
