"""Working orders reach the check from every entry point."""

import pytest

from commands import InputError, NotFoundError
from tests.commands.web.broker import FAR, WHALE
from tests.support import cli

AT = "1402/02/20 12:00"
ORDER = {"symbol": FAR, "side": "buy", "quantity": 11, "price": 20_000_000}
WORKING = [f"{FAR},buy,1,980", f"{FAR.lower()}، خرید، ۱۰"]
OBJECTION = f"2,001 contracts in {FAR} are over the cap"


def test_python_takes_tuples_or_text(served):
    assert served.check(WHALE, **ORDER, at=AT).allowed
    for working in (WORKING, [(FAR, "buy", 1_990)], f"{FAR},buy,1990"):
        assert served.check(WHALE, **ORDER, working=working, at=AT).max_quantity == 10


@pytest.mark.parametrize(
    "given", [f"{FAR},buy", f"{FAR},hold,1", f"{FAR},buy,0", f"{FAR},buy,1,2", (FAR, "buy", -1), 5]
)
def test_a_malformed_working_order_is_refused(served, given):
    with pytest.raises(InputError) as refused:
        served.check(WHALE, **ORDER, working=[given], at=AT)
    assert refused.value.code == "query.bad_working_order"


def test_an_unknown_symbol_is_refused(served):
    with pytest.raises(NotFoundError):
        served.check(WHALE, **ORDER, working=["GB01FA09,sell,1"], at=AT)


def test_the_command_line_the_api_and_the_console_take_them(served, api, console):
    flags = [part for each in WORKING for part in ("--working", each)]
    result = cli("check", "--db", served.name, WHALE, *ORDER.values(), *flags, "--at", AT)
    assert (result.exit_code, OBJECTION in result.stdout) == (1, True)
    asked = ORDER | {"at": AT, "working": WORKING}
    assert api["auditor"].get(f"/check/{WHALE}", params=asked).json()["max_quantity"] == 10
    typed = asked | {"account": WHALE, "working": "\r\n".join(WORKING)}
    assert OBJECTION in console["auditor"].get("/limits/check", params=typed).text
