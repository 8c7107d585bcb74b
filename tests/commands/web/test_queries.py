import pytest

from tests.commands.web.broker import (
    CUSTOMER,
    FAR,
    NEAR,
    PAST_2_TO_53,
    STRANGER,
    WHALE,
    command,
    deposit,
)
from tests.commands.web.routes import NO_TOKEN, ROUTES, problem_of, routes_taking
from tests.support import cli, cli_json

# A request, and the command line that asks the same.
SAME_QUESTIONS = {
    "/accounts": "accounts",
    "/accounts?status=margin_call&search=str": "accounts --status margin_call --search str",
    f"/accounts/{CUSTOMER}": f"account {CUSTOMER}",
    f"/positions?account={STRANGER}&symbol={FAR}": f"positions {STRANGER} --symbol {FAR}",
    f"/history/{CUSTOMER}?from=1402/01/21": f"history {CUSTOMER} --from 1402/01/21",
    f"/statement/{CUSTOMER}?from=1402/01/21": f"statement {CUSTOMER} --from 1402/01/21",
    "/restatements?before_seq=3": "restatements --before-seq 3",
    "/trial-balance": "trial-balance",
    "/contracts": "contracts",
    "/calendar?from=1402/01/01&to=1402/03/31": "calendar --from 1402/01/01 --to 1402/03/31",
    f"/price/{FAR}": f"price {FAR}",
    "/margin/GB": "margin GB",
    "/limits": "limits",
    "/breaches?from=1402/01/21": "breaches --from 1402/01/21",
    "/margin-calls?unmet=true": "margin-calls --unmet",
    "/findings?code=margin": "findings --code margin",
    f"/deliveries?symbol={NEAR}&spot=21000000": f"deliveries {NEAR} --spot 21000000",
    f"/check/{WHALE}?symbol={FAR}&side=buy&quantity=1&price=20000000": (
        f"check {WHALE} {FAR} buy 1 20000000"
    ),
}


def walk(client, response):
    rows = response.json()
    while "next" in response.links:
        response = client.get("http://testserver" + response.links["next"]["url"])
        rows += response.json()
    return rows


class TestOnBothDatabases:
    @pytest.fixture
    def location(self, db):
        return db

    def test_every_query_gives_the_command_lines_json(self, api, served, location):
        for known_seq in (served.sequence(), served.sequence() - 2):
            when = {"at": "1402/02/19 12:00", "known_seq": known_seq}
            options = ["--db", location, "--at", when["at"], "--known-seq", known_seq]
            for url, subcommand in SAME_QUESTIONS.items():
                request = api["auditor"].build_request("GET", url)
                answer = api["auditor"].get(request.url.copy_merge_params(when)).json()
                assert answer, url
                assert answer == cli_json(*subcommand.split(), *options), url

    def test_pages_add_up_to_the_whole_list(self, api, served):
        # A cancelled notice gives the call a second step, and leaves it waiting for a notice.
        notice = command("notify_call", "told", account=CUSTOMER, channel="sms")
        served.apply([notice, command("cancel", "untold", target="told", reason="not sent")])
        served.apply([command("save_layout", "second", name="bank", kind="cash", header=["date"])])
        auditor = api["auditor"]
        for route in routes_taking(auditor, "offset"):
            first = route.send(auditor, limit=1)
            assert len(first.json()) == 1, route
            assert "next" in first.links, route
            assert walk(auditor, first) == route.send(auditor).json(), route

    def test_a_list_stands_still_while_it_is_paged(self, api, served):
        whole = api["auditor"].get("/accounts").json()
        first = api["auditor"].get("/accounts", params={"limit": 1, "known_at": "2099-01-01"})
        newcomer = command("open_account", "o", account="AAA", name="First", kind="legal")
        served.apply([newcomer, deposit("d", account=WHALE)])
        assert walk(api["auditor"], first) == whole

    def test_the_log_is_followed_without_gap_or_repeat(self, api, served):
        seen, url, last = [], "/api/v1/events?limit=7", served.sequence()

        def catch_up():
            nonlocal url
            while (response := api["auditor"].get("http://testserver" + url)).json():
                seen.extend(response.json())
                url = response.links["next"]["url"]
            assert response.links["next"]["url"] == url

        catch_up()
        api["operator"].post("/commands", json=deposit("new", PAST_2_TO_53))
        catch_up()
        assert [event["sequence"] for event in seen] == list(range(1, last + 2))
        assert {key: seen[-1][key] for key in ("stream", "topic", "at", "actor", "data")} == {
            "stream": f"account:{CUSTOMER}",
            "topic": "cash.deposited",
            "at": "2023-05-10T09:00:00+03:30",
            "actor": "the-operator",
            "data": {"amount": PAST_2_TO_53},
        }

    def test_a_customers_feed_is_its_part_of_the_log(self, api):
        everything = api["auditor"].get("/events").json()
        own = [event for event in everything if event["stream"] == f"account:{CUSTOMER}"]
        assert api["customer"].get("/events").json() == own
        rest = api["customer"].get("/events", params={"after": own[1]["sequence"], "limit": 2})
        assert rest.json() == own[2:4]


def test_a_late_deposit_shows_only_once_it_is_known(api, served):
    def cash(**known):
        query = {"at": "1402/01/21 10:00", **known}
        return api["customer"].get(f"/accounts/{CUSTOMER}", params=query).json()["cash"]

    assert cash() == 5_000_500
    assert cash(known_seq=served.sequence() - 2) == 5_000_000


def test_an_answer_says_where_on_both_axes_it_stands(api, served):
    headers = api["auditor"].get("/trial-balance", params={"at": "1402/01/21 10:00"}).headers
    assert headers["ledger-at"] == "2023-04-10T10:00:00+03:30"
    assert headers["ledger-known-seq"] == str(served.sequence())
    assert headers["cache-control"] == "no-store"


def test_an_amount_past_2_to_the_53_is_written_exactly(api):
    assert '"cash": 9007199254740993,' in api["auditor"].get(f"/accounts/{WHALE}").text


def test_a_code_with_a_slash_and_persian_letters_can_be_read_and_paged(api, served):
    code = "الف/12 ?"
    opening = command("open_account", "o", account=code, name="<b>", kind="legal")
    served.apply([opening, deposit("d", account=code)])
    path = "الف/۱۲ %3F"
    assert api["auditor"].get(f"/accounts/{path}").json()["account"] == code
    lines = walk(api["auditor"], api["auditor"].get(f"/history/{path}?limit=1"))
    assert [line["kind"] for line in lines] == ["opened", "deposit"]


def test_every_guarded_route_refuses_a_parameter_it_does_not_know(api):
    for route in ROUTES:
        if NO_TOKEN not in route.roles:
            assert "'knownat'" in problem_of(route.send(api["operator"], knownat="1402/01/21"), 400)


def test_every_query_refuses_an_unreadable_time(api):
    for axis in ("at", "known_at"):
        for route in routes_taking(api["auditor"], axis):
            assert "not a date" in problem_of(route.send(api["auditor"], **{axis: "soon"}), 400)


@pytest.mark.parametrize(
    ("url", "status", "words"),
    [
        ("/accounts?known-at=1402/01/21", 400, "Did you mean 'known_at'?"),
        ("/accounts?at=1402/01/21&at=1402/01/22", 400, "given twice"),
        ("/accounts?known_at=", 400, "not a date"),
        ("/accounts?known_seq=", 400, "'known_seq'"),
        ("/accounts?known_seq=1&known_at=1402/01/21", 400, "not both"),
        ("/accounts?known_seq=999999", 400, "no position"),
        ("/accounts?limit=10001", 400, "10000"),
        (f"/accounts?offset={10**30}", 400, "'offset'"),
        ("/accounts?status=broke", 400, "margin_call"),
        (f"/events?after={10**30}", 400, "the log ends at"),
        (f"/check/{CUSTOMER}?symbol={FAR}&side=buy&quantity=1", 400, "'price'"),
        ("/accounts/NOBODY", 404, "'NOBODY' is unknown"),
        ("/accounts/%00", 404, "is unknown"),
        ("/limits?account=", 404, "is unknown"),
        ("/price/GB01FA99", 404, "not listed"),
        ("/nothing", 404, "no such route"),
        ("/commands", 405, "method"),
    ],
)
def test_a_bad_question_gets_a_problem_that_names_the_cause(api, url, status, words):
    assert words in problem_of(api["auditor"].get(url), status)


def test_a_statement_downloads_as_the_command_line_writes_it(api, location):
    response = api["customer"].get(f"/statement/{CUSTOMER}?at=1402/02/20&format=xlsx&lang=fa")
    arguments = ("--to", "1402/02/20", "--format", "xlsx", "--lang", "fa", "--db", location)
    assert response.content == cli("statement", CUSTOMER, *arguments).stdout_bytes
    assert response.headers["content-disposition"].endswith('"statement-MINE-14020220.xlsx"')
