import re

import pytest
from fastapi.routing import iter_route_contexts
from fastapi.testclient import TestClient

from commands.access.tokens import hash_of
from tests.commands.web.broker import CUSTOMER, FAR, ROLES, STRANGER, WHALE, command, deposit
from tests.commands.web.routes import NO_TOKEN, ROUTES, problem_of, routes_taking

GUARDED = [route for route in ROUTES if NO_TOKEN not in route.roles]
READ_BY_CUSTOMERS = [route for route in GUARDED if "customer" in route.roles]


def sender(app, authorization=None):
    headers = {"Authorization": authorization} if authorization else {}
    return TestClient(app, "http://testserver/api/v1", headers=headers)


def test_the_table_of_requests_covers_every_route_the_api_has(app):
    [api] = [route.app for route in app.routes if getattr(route, "path", None) == "/api"]
    served = {
        (method, route.path_format)
        for route in iter_route_contexts(api.routes)
        for method in route.methods
    }
    listed = {(route.method, f"/v1{route.path}") for route in ROUTES}
    assert served == {*listed, ("HEAD", "/v1/health")}


@pytest.mark.parametrize("role", [*ROLES, NO_TOKEN])
def test_every_route_answers_exactly_the_roles_it_is_for(app, api, role):
    caller, refusal = (sender(app), 401) if role == NO_TOKEN else (api[role], 403)
    statuses = {route.path: route.send(caller).status_code for route in ROUTES}
    assert statuses == {route.path: 200 if role in route.roles else refusal for route in ROUTES}


@pytest.mark.parametrize("header", ["Bearer imel_wrong", "Bearer", "Basic {token}", "{token}"])
def test_a_bad_authorization_header_is_401_everywhere(app, tokens, header):
    caller = sender(app, header.format(token=tokens["operator"]))
    for route in GUARDED:
        response = route.send(caller, misspelt="1")
        problem_of(response, 401)
        assert response.headers["www-authenticate"] == "Bearer"


def test_the_stored_hash_is_not_a_token(app, tokens):
    caller = sender(app, f"Bearer {hash_of(tokens['operator'])}")
    problem_of(caller.get("/accounts"), 401)


def test_a_revoked_token_fails_at_its_next_request(api, served):
    assert api["auditor"].get("/whoami").json() == {
        "name": "the-auditor",
        "role": "auditor",
        "account": None,
    }
    served.revoke_token("the-auditor")
    for route in GUARDED:
        problem_of(route.send(api["auditor"]), 401)


def test_one_forbidden_command_refuses_the_whole_batch(api, served):
    hedge = {"instrument": "put", "side": "buy", "quantity": 1}
    allowed = [
        command("set_limit", "l", account=CUSTOMER, symbol=FAR, limit=100),
        command("declare_hedge", "h", account=CUSTOMER, symbol=FAR, **hedge),
    ]
    before = served.sequence()
    refused = api["compliance"].post("/commands", json=[*allowed, deposit("d")])
    assert "'deposit'" in problem_of(refused, 403)
    assert served.sequence() == before
    assert api["compliance"].post("/commands", json=allowed).json()["applied"] == 2


def test_a_dry_run_needs_the_role_too(api):
    for role in ("compliance", "auditor", "customer"):
        problem_of(api[role].post("/commands?dry_run=true", json=deposit("d")), 403)


def test_a_compliance_officer_approves_what_no_token_of_its_proposer_can(app, api, served):
    served.apply([command("set_approvals", "on", types=["adjust"])])
    namesake = sender(app, f"Bearer {served.create_token('The-Operator', 'operator')}")
    adjustment = command("adjust", "a", account=CUSTOMER, amount=7, reason="goodwill")
    approval, before = command("approve", "yes", target="a"), served.account(CUSTOMER).cash
    assert api["operator"].post("/commands", json=adjustment).status_code == 202
    for proposer in (api["operator"], namesake):
        assert "the-operator proposed" in problem_of(proposer.post("/commands", json=approval), 422)
    problem_of(api["auditor"].post("/commands", json=approval), 403)
    assert served.account(CUSTOMER).cash == before
    assert api["compliance"].post("/commands", json=approval).status_code == 200
    assert served.account(CUSTOMER).cash == before + 7
    assert served.proposals()[-1].decided_by == "the-compliance"


class TestACustomer:
    @pytest.fixture
    def location(self, db):
        return db

    def test_sees_its_own_rows_and_no_trace_of_another(self, api):
        for route in READ_BY_CUSTOMERS:
            assert STRANGER not in (text := route.send(api["customer"]).text), route
            assert WHALE not in text, route
        for route in routes_taking(api["auditor"], "limit"):
            is_by_account = route.path not in ("/contracts", "/calendar", "/history/{account}")
            if is_by_account and "customer" in route.roles:
                assert STRANGER in route.send(api["auditor"]).text, route
                assert CUSTOMER in route.send(api["customer"]).text, route

    def test_is_not_told_the_other_side_of_a_transfer(self, api, served):
        moved = {"symbol": FAR, "quantity": 3, "price": 20_100_000}
        served.apply(
            [
                command("transfer_position", "out", account=CUSTOMER, to=STRANGER, **moved),
                command("transfer_position", "in", account=STRANGER, to=CUSTOMER, **moved),
                command("cancel", "undo", target="in", reason="wrong"),
            ]
        )
        texts = "".join(route.send(api["customer"]).text for route in READ_BY_CUSTOMERS)
        assert "20100000" in texts
        assert STRANGER not in texts

    def test_is_not_given_a_later_page_that_staff_just_asked_for(self, api, served):
        page = {"at": "1402/02/20", "known_seq": served.sequence(), "offset": 1}
        for path in ("/positions", "/limits", "/breaches", "/margin-calls", "/deliveries"):
            assert STRANGER in api["auditor"].get(path, params=page).text, path
            assert STRANGER not in api["customer"].get(path, params=page).text, path

    def test_cannot_tell_another_account_from_one_that_does_not_exist(self, api):
        def answer(route, account):
            as_filter = {} if "{account}" in route.path else {"account": account}
            response = route.send(api["customer"], account, **as_filter)
            problem_of(response, 404)
            return response.text.replace(account, "X"), dict(response.headers)

        for route in routes_taking(api["auditor"], "account"):
            assert answer(route, STRANGER) == answer(route, "STRANGEX"), route

    def test_gets_the_same_answers_whatever_others_do(self, api, served):
        def answers():
            texts = (route.send(api["customer"]).text for route in READ_BY_CUSTOMERS)
            # A statement says when it ends and how much of the log it knows.
            return [re.sub(r'"(until|known_seq|known_at)": [^,]+', "", text) for text in texts]

        before = answers()
        fill = {"symbol": FAR, "side": "buy", "quantity": 9_000, "price": 20_000_000}
        served.apply(
            [
                command("open_account", "o", account="AAA", name="First", kind="legal"),
                command("trade", "t", account="AAA", **fill),
                deposit("d", account=STRANGER),
            ]
        )
        assert answers() == before


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"search": "dr m"}, [CUSTOMER]),
        ({"search": STRANGER}, []),
        ({"status": "margin_call"}, [CUSTOMER]),
        ({"status": "ok"}, []),
        ({"offset": 1}, []),
        ({"limit": 1}, [CUSTOMER]),
        ({"at": "1402/01/01"}, []),
    ],
)
def test_a_customer_filters_and_pages_a_list_of_one(api, query, expected):
    response = api["customer"].get("/accounts", params=query)
    assert [row["account"] for row in response.json()] == expected
    assert "link" not in response.headers
