"""A form that is sent after its session has ended records nothing, says so, and comes back."""

import pytest

from tests.commands.web.broker import CUSTOMER
from tests.commands.web.console.pages import Form, send

TYPED = {"account": CUSTOMER, "amount": "۱۲٬۰۰۰", "reference": 'فیش "7" & <b>'}


@pytest.fixture
def operator(console):
    return console["operator"]


def end_session(app, browser):
    app.state.books.authenticator.sign_out(browser.cookies["session"])


def says_so(page):
    return "nothing was recorded" in page.text.lower()


@pytest.mark.parametrize("is_cookie_gone", [False, True])
def test_a_form_comes_back_as_typed(app, operator, tokens, served, is_cookie_gone):
    before, form = served.account(CUSTOMER).cash, operator.get("/record/deposit")
    end_session(app, operator)
    if is_cookie_gone:
        operator.cookies.delete("session")
    sign_in = send(operator, form, **TYPED)
    mistyped = send(operator, sign_in, token="wrong")
    again = send(operator, mistyped, token=tokens["operator"])
    assert (says_so(sign_in), says_so(again)) == (True, True)
    assert Form(again).fields.items() >= (TYPED | {"id": Form(form).fields["id"]}).items()
    assert served.account(CUSTOMER).cash == before
    assert not says_so(send(operator, again))
    assert served.account(CUSTOMER).cash == before + 12_000


def test_a_confirmation_is_previewed_again(app, operator, tokens, served):
    preview = send(
        operator, operator.get("/record/adjust"), account=CUSTOMER, amount="5", reason="r"
    )
    last = served.sequence()
    end_session(app, operator)
    again = send(operator, send(operator, preview), token=tokens["operator"])
    assert 'id="confirm"' in send(operator, again).text
    assert served.sequence() == last


def test_a_form_of_the_session_before_comes_back_at_once(operator, tokens, served):
    last, form = served.sequence(), operator.get("/record/deposit")
    operator.submit("/sign-in", "/sign-in", token=tokens["operator"])
    again = send(operator, form, **TYPED)
    assert (again.status_code, says_so(again), served.sequence()) == (403, True, last)
    assert Form(again).fields.items() >= TYPED.items()


@pytest.mark.parametrize("path", ["/upload", "/reconcile"])
def test_a_file_is_asked_for_again(app, operator, tokens, path):
    form = operator.get(path)
    end_session(app, operator)
    sign_in = send(operator, form, {"file": ("bank.csv", "account,amount\n")})
    again = send(operator, sign_in, token=tokens["operator"])
    assert (says_so(sign_in), says_so(again), again.url.path) == (True, True, path)
    assert "Choose the file" in again.text


def test_a_role_that_may_not_use_the_form_does_not_get_it(app, operator, tokens):
    form = operator.get("/record/deposit")
    end_session(app, operator)
    page = send(operator, send(operator, form, **TYPED), token=tokens["auditor"])
    assert (page.status_code, TYPED["amount"] in page.text) == (403, False)
    assert operator.get("/accounts").url.path == "/accounts"


def test_another_sites_form_is_not_filled_in(stranger, tokens):
    sign_in = stranger.post("/record/deposit", data=TYPED, headers={"Sec-Fetch-Site": "cross-site"})
    assert Form(send(stranger, sign_in, token=tokens["operator"])).fields["amount"] == ""
