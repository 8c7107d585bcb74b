import pytest

from commands.web.console import ROUTERS
from tests.commands.web.broker import CUSTOMER, FAR, HELD, NEAR, ROLES, STRANGER, WHALE
from tests.commands.web.console.conftest import Browser

EVERYONE = set(ROLES)
STAFF = EVERYONE - {"customer"}
ORDER = f"symbol={FAR}&side=buy&quantity=1&price=20000000"

# Each route: an address that reaches it, and the roles that may use it.
ROUTES = {
    "GET /": ("/", EVERYONE),
    "GET /help": ("/help", STAFF),
    "GET /calls": ("/calls", STAFF),
    "GET /calls/notices": ("/calls/notices", STAFF),
    "POST /calls/notices": ("/calls/notices", {"operator", "compliance"}),
    "GET /calls/{number}": ("/calls/{call}", STAFF),
    "GET /findings": ("/findings", STAFF),
    "GET /accounts": ("/accounts", STAFF),
    "GET /accounts/{code:path}": (f"/accounts/{CUSTOMER}", EVERYONE),
    "GET /statement": (f"/statement?account={CUSTOMER}", EVERYONE),
    "GET /limits": ("/limits", STAFF),
    "GET /limits/breaches": ("/limits/breaches", STAFF),
    "GET /limits/check": (f"/limits/check?account={CUSTOMER}&{ORDER}", EVERYONE),
    "GET /contracts": ("/contracts", EVERYONE),
    "GET /contracts/{name}": (f"/contracts/{NEAR}", EVERYONE),
    "GET /calendar": ("/calendar", EVERYONE),
    "GET /audit": ("/audit", STAFF),
    "GET /audit/restatements": ("/audit/restatements?to=1402/02/20", STAFF),
    "GET /audit/access": ("/audit/access", STAFF),
    "GET /events/{number}": ("/events/{own}", EVERYONE),
    "GET /record": ("/record", {"operator", "compliance"}),
    "GET /tasks": ("/tasks", STAFF),
    "GET /stress": ("/stress?move.GB=-10", STAFF),
    "GET /reports": ("/reports", EVERYONE),
    "GET /reports/{name}": ("/reports/pnl", EVERYONE),
    "GET /reports/trial_balance": ("/reports/trial_balance?from=1402/01/21", STAFF),
    "GET /reports/statements": ("/reports/statements?format=csv", STAFF),
    "GET /approvals": ("/approvals", STAFF),
    "GET /approvals/{target:path}": (f"/approvals/{HELD}", STAFF),
    "GET /reconcile": ("/reconcile", STAFF),
    "POST /reconcile": ("/reconcile", STAFF),
    "GET /upload/blank/{kind}": ("/upload/blank/cash", {"operator"}),
    "GET /record/{kind}": ("/record/deposit", {"operator"}),
    "POST /record/{kind}": ("/record/deposit", {"operator"}),
    "GET /upload": ("/upload", {"operator"}),
    "POST /upload": ("/upload", {"operator"}),
    "POST /sign-out": ("/sign-out", EVERYONE),
}
OPEN_ROUTES = {"GET /sign-in", "POST /sign-in"}


def test_every_route_is_in_the_table():
    routes = [route for router in ROUTERS for route in router.routes]
    assert {f"{method} {it.path}" for it in routes for method in it.methods} == {
        *ROUTES,
        *OPEN_ROUTES,
    }


@pytest.mark.parametrize("route", ROUTES)
def test_a_route_serves_its_roles_and_no_others(console, stranger, served, route):
    method, (url, allowed) = route.split()[0], ROUTES[route]
    url = url.format(
        own=served.history(CUSTOMER)[0].sequence, call=served.margin_calls()[0].sequence
    )
    assert stranger.request(method, url).url.path == "/sign-in"
    for role, browser in console.items():
        csrf = browser.hidden_fields(browser.get("/contracts"), "/sign-out")
        response = browser.request(method, url, data=csrf if method == "POST" else None)
        answered = (
            (200, 400) if method == "POST" else (200,)
        )  # 400: the form was read, and is empty
        assert response.status_code in (answered if role in allowed else (403,)), role


@pytest.mark.parametrize("route", [route for route in ROUTES if route.startswith("POST")])
def test_a_post_without_this_sessions_csrf_token_is_refused(console, route):
    others = console["auditor"].hidden_fields(console["auditor"].get("/"), "/sign-out")
    for form in ({"account": CUSTOMER}, others):
        assert console["operator"].post(ROUTES[route][0], data=form).status_code == 403


def test_a_customer_learns_nothing_of_others(console, served):
    customer = console["customer"]
    urls = [url for route, (url, _) in ROUTES.items() if route.startswith("GET")]
    urls += [f"/contracts/{FAR}", *(f"/events/{n}" for n in range(1, served.sequence() + 1))]
    for url in urls:
        assert not any(name in customer.get(url).text for name in (STRANGER, WHALE)), url
    assert STRANGER in console["auditor"].get(f"/contracts/{NEAR}").text


@pytest.mark.parametrize(
    "url", ["/accounts/{}", "/statement?account={}", f"/limits/check?{ORDER}&account={{}}"]
)
def test_to_a_customer_anothers_account_looks_like_one_that_does_not_exist(console, url):
    real, missing = (console["customer"].get(url.format(code)) for code in (STRANGER, "NOBODY"))
    assert real.status_code == 404
    assert real.text.replace(STRANGER, "NOBODY") == missing.text


def test_signing_in_needs_a_token_and_the_pages_own_form(stranger, tokens):
    assert stranger.post("/sign-in", data={"token": tokens["operator"]}).status_code == 403
    assert stranger.submit("/sign-in", "/sign-in", token="wrong").status_code == 401
    assert "session" not in stranger.cookies


def test_the_cookie_is_hidden_from_scripts_and_kept_to_https(app, client, tokens):
    browser = Browser(app, "https://testserver", follow_redirects=False)
    cookie = browser.submit("/sign-in", "/sign-in", token=tokens["auditor"]).headers["set-cookie"]
    assert all(flag in cookie for flag in ("HttpOnly", "SameSite=lax", "Secure"))


@pytest.mark.parametrize(
    ("wanted", "given"),
    [
        ("/limits?at=1402/01/21",) * 2,
        ("//example.org", "/"),
        ("/\\example.org", "/"),
        ("https://example.org", "/"),
    ],
)
def test_signing_in_leads_only_to_the_consoles_own_pages(app, client, tokens, wanted, given):
    browser = Browser(app, follow_redirects=False)
    response = browser.submit("/sign-in", "/sign-in", token=tokens["auditor"], next=wanted)
    assert response.headers["location"] == given


def test_revoking_the_token_ends_the_session(console, served):
    assert console["auditor"].get("/").url.path == "/"
    served.revoke_token("the-auditor")
    assert console["auditor"].get("/accounts").url.path == "/sign-in"
