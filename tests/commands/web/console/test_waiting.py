"""Forms that wait for the write lock hold up nobody else."""

import asyncio

import httpx
import pytest

from commands.access.authentication import Authenticator
from commands.web.console.sessions import csrf_token
from commands.web.console.uploads import UploadForm
from tests.commands.web.broker import CUSTOMER
from tests.support import connection_of

MORE_THAN_THE_THREADS = 45
AT = "1402/02/20 09:00"


def deposit(number):
    fields = {"id": f"w{number}", "at": AT, "account": CUSTOMER, "amount": "1"}
    return "/record/deposit", fields, None


def upload(number):
    at = f"1402/02/20 {10 + number // 60}:{number % 60:02}"  # at one time they would look alike
    content = f"reference,time,account,amount\nw{number},{at},{CUSTOMER},1\n".encode()
    fields = {"kind": "cash"}
    fields["confirmed"] = UploadForm(fields, "bank.csv", content).digest()
    return "/upload", fields, {"file": ("bank.csv", content)}


@pytest.fixture
def post_while_locked(app, served, tokens):
    """Sends forms while the lock is held, runs `meanwhile`, and then gives their statuses."""
    cookie = app.state.books.authenticator.sign_in(tokens["operator"])

    async def run(forms, meanwhile):
        options = {"base_url": "http://testserver", "cookies": {"session": cookie}}
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), **options) as browser:
            with connection_of(served).database.writing():
                posts = [
                    asyncio.create_task(
                        browser.post(url, data=fields | {"csrf": csrf_token(cookie)}, files=files)
                    )
                    for url, fields, files in forms
                ]
                await asyncio.wait_for(meanwhile(browser), 30)
                assert not any(post.done() for post in posts)
            return [(await post).status_code for post in posts]

    return lambda forms, meanwhile: asyncio.run(run(forms, meanwhile))


async def keep_reading(browser):
    for url in ("/api/v1/health", f"/accounts/{CUSTOMER}") * 10:
        assert (await browser.get(url)).status_code == 200


@pytest.mark.parametrize(("form", "status"), [(deposit, 303), (upload, 200)])
def test_pages_and_health_answer_while_forms_wait(post_while_locked, served, form, status):
    cash = served.account(CUSTOMER).cash
    assert set(post_while_locked(map(form, range(MORE_THAN_THE_THREADS)), keep_reading)) == {status}
    assert served.account(CUSTOMER).cash == cash + MORE_THAN_THE_THREADS


def test_a_form_still_in_the_queue_when_its_token_is_revoked_records_nothing(
    post_while_locked, served, monkeypatch
):
    async def revoke(browser):
        await keep_reading(browser)
        monkeypatch.setattr(Authenticator, "visitor", lambda *_: None)  # the lock is taken

    cash = served.account(CUSTOMER).cash
    post_while_locked(map(deposit, range(3)), revoke)
    assert served.account(CUSTOMER).cash == cash + 1, "only the one whose turn had come"
