"""A re-issued file is answered from the API."""

import pytest

from tests.commands.web.broker import CUSTOMER
from tests.commands.web.routes import problem_of
from tests.commands.web.test_files import send

ROWS = f"at,account,deposit\n1402/02/20 09:00,{CUSTOMER},500\n1402/02/20 10:00,{CUSTOMER},"
FIRST, CORRECTED = f"{ROWS}70\n", f"{ROWS}7\n"
EACH_ANSWER = pytest.mark.parametrize(
    ("name", "value", "rials"), [("replace", "a typo", 507), ("keep", "true", 577)]
)


@EACH_ANSWER
def test_the_api(api, served, name, value, rials):
    before = served.account(CUSTOMER).cash
    send(api["operator"], "/imports/cash", FIRST)
    refusal = send(api["operator"], "/imports/cash", CORRECTED)
    assert "Row 3 changes" in problem_of(refusal, 400)
    assert refusal.json()["code"] == "sources.reissued"
    send(api["operator"], f"/imports/cash?{name}={value}", CORRECTED).raise_for_status()
    assert served.account(CUSTOMER).cash == before + rials
