from commands.internal_queries.console import ConsoleLedger
from tests.commands.web.broker import WHALE, deposit


def test_a_page_leaves_out_what_is_recorded_while_it_is_made(console, served, monkeypatch):
    margin_trend = ConsoleLedger.margin_trend

    def record_meanwhile(*arguments, **when):
        served.apply([deposit("meanwhile", account=WHALE)])
        return margin_trend(*arguments, **when)

    monkeypatch.setattr(ConsoleLedger, "margin_trend", record_meanwhile)
    assert "meanwhile" not in console["auditor"].get(f"/accounts/{WHALE}").text
    assert "meanwhile" in console["auditor"].get(f"/accounts/{WHALE}").text


def test_a_refusal_is_in_the_pages_language(console):
    assert "شناخته نیست" in console["auditor"].get("/accounts/NOBODY?lang=fa").text
    assert "is unknown" in console["auditor"].get("/accounts/NOBODY?lang=en").text
