"""A re-issued file is answered on the Import page, and a cancellation's preview says what stays."""

import re

from tests.commands.web.broker import CUSTOMER
from tests.commands.web.console.pages import send
from tests.commands.web.console.test_files import upload
from tests.commands.web.test_reissued_files import CORRECTED, EACH_ANSWER, FIRST


@EACH_ANSWER
def test_the_page_shows_the_difference_and_takes_an_answer(console, served, name, value, rials):
    operator, before = console["operator"], served.account(CUSTOMER).cash
    send(operator, upload(operator, FIRST, kind="cash"))
    refused = upload(operator, CORRECTED, kind="cash")
    assert "Row 3 changes" in refused.text
    assert "--replace" not in refused.text
    assert "REASON" not in refused.text
    send(operator, send(operator, refused, **{name: value})).raise_for_status()
    assert served.account(CUSTOMER).cash == before + rials
    *_, first = re.findall(r'href="(/record/cancel[^"]+)"', operator.get("/upload").text)
    assert "Facts that stay" in send(operator, operator.get(first), reason="early").text
