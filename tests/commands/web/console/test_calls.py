"""Notices, a call's page and reviews, as each role meets them."""

import pytest

from tests.commands.web.broker import CUSTOMER, FAR, STRANGER, WHALE, command
from tests.commands.web.console.pages import record, send

FILL = f"far-{CUSTOMER}"


def waiting(served):
    return [notice.account for notice in served.call_notices()]


def test_one_button_marks_the_list_that_was_shown_and_only_once(console, served):
    page = console["operator"].get("/calls/notices")
    assert page.text.count("اخطاریهٔ افزایش وجه تضمین") == 2
    huge = {"symbol": FAR, "side": "buy", "quantity": 4 * 10**9, "price": 20_000_000}
    close = command("close_day", "later", "1402/02/20 19:30", prices={FAR: 19_000_000})
    served.apply([command("trade", "huge", account=WHALE, **huge), close])
    assert "recorded as sent: 2" in send(console["operator"], page, channel="sms").text
    sequence = served.sequence()
    assert "recorded as sent: 0" in send(console["operator"], page, channel="sms").text
    assert (waiting(served), served.sequence()) == ([WHALE], sequence)
    assert served.call_history(STRANGER)[-1].actor == "the-operator"


def test_a_bad_time_marks_nothing_and_keeps_what_was_typed(console, served):
    page = console["compliance"].get("/calls/notices")
    refused = send(console["compliance"], page, channel="sms", time="noon", reference="batch 7")
    assert (refused.status_code, "batch 7" in refused.text) == (400, True)
    assert waiting(served) == [CUSTOMER, STRANGER]
    assert 'id="send"' not in console["auditor"].get("/calls/notices").text


@pytest.mark.parametrize("language", ["en", "fa"])
def test_a_calls_page_shows_who_changed_its_state(console, served, language):
    [call] = served.margin_calls(CUSTOMER)
    link = f"/calls/{call.sequence}"
    assert f'href="{link}"' in console["auditor"].get("/").text
    late = command("deposit", "behind", "1402/01/22 09:00", account=CUSTOMER, amount=10**10)
    served.apply([late], actor="night-shift")
    assert "night-shift" in console["auditor"].get(f"{link}?lang={language}").text
    assert console["auditor"].get(f"/calls/{call.sequence - 1}").status_code == 404


@pytest.mark.parametrize(
    ("fields", "roles"),
    [
        (
            {"type": "notify_call", "account": CUSTOMER, "channel": "sms"},
            {"operator", "compliance"},
        ),
        ({"type": "mark_liquidation", "target": FILL, "reason": "x"}, {"operator", "compliance"}),
        ({"type": "review_finding", "target": FILL, "note": "x"}, {"compliance"}),
    ],
)
def test_who_may_record_each_command(api, fields, roles):
    sent = {"id": "new", "at": "1402/02/20 09:00"} | fields
    statuses = {role: it.post("/commands", json=sent).status_code for role, it in api.items()}
    assert statuses == {role: 200 if role in roles else 403 for role in api}


def test_a_review_closes_findings_and_is_not_shown_to_the_customer(console, api):
    link = f"/record/review_finding?target={FILL}"
    assert link in console["compliance"].get("/findings?open=yes").text
    assert link not in console["operator"].get("/findings?open=yes").text
    record(console["compliance"], "review_finding", target=FILL, note="private remark")
    assert link not in console["compliance"].get("/findings?open=yes").text
    assert FILL not in api["auditor"].get("/findings?open=true").text
    for text in ("the-compliance", "private remark"):
        assert text in api["auditor"].get("/findings").text
        assert (
            text not in api["customer"].get("/findings").text + api["customer"].get("/events").text
        )
        assert text not in console["customer"].get("/reports/findings").text
