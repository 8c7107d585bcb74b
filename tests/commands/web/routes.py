"""A working request for every route, and who may make it."""

from typing import NamedTuple

from tests.commands.web.broker import CUSTOMER, FAR, HELD, ROLES, command

STAFF = ("operator", "compliance", "auditor")
NO_TOKEN = "nobody"


class Route(NamedTuple):
    path: str
    query: str = ""
    roles: tuple[str, ...] = ROLES
    body: dict | None = None
    file: str | None = None

    @property
    def method(self):
        return "POST" if self.body or self.file else "GET"

    def send(self, client, account=CUSTOMER, /, **parameters):
        path = self.path.format(account=account, symbol=FAR, product="GB", target=HELD, kind="cash")
        own = dict(pair.split("=", 1) for pair in self.query.split("&") if pair)
        files = {"file": ("sent.csv", self.file)} if self.file else None
        sent = {"params": own | parameters, "json": self.body, "files": files}
        return client.request(self.method, path, **sent)


ROUTES = [
    Route(
        "/commands",
        roles=("operator", "compliance"),
        body=command("set_limit", "limit", account=CUSTOMER, symbol=FAR, limit=100),
    ),
    Route(
        "/imports/{kind}",
        roles=("operator",),
        file=f"at,account,deposit\n1402/02/20 09:00,{CUSTOMER},500\n",
    ),
    Route("/reconcile", roles=STAFF, file=f"account,cash\n{CUSTOMER},500\n"),
    Route("/whoami"),
    Route("/accounts"),
    Route("/accounts/{account}"),
    Route("/positions"),
    Route("/history/{account}"),
    Route("/statement/{account}"),
    Route("/restatements", "before_seq=0"),
    Route("/trial-balance", roles=STAFF),
    Route("/contracts"),
    Route("/calendar"),
    Route("/price/{symbol}"),
    Route("/margin/{product}"),
    Route("/check/{account}", f"symbol={FAR}&side=buy&quantity=1&price=20000000"),
    Route("/limits"),
    Route("/breaches"),
    Route("/margin-calls"),
    Route("/locks", roles=STAFF),
    Route("/backdated", roles=STAFF),
    Route("/call-notices", roles=STAFF),
    Route("/call-history/{account}", roles=STAFF),
    Route("/findings"),
    Route("/deliveries"),
    Route("/pnl"),
    Route("/stress", "move=GB=-10%", roles=STAFF),
    Route("/exposure", roles=STAFF),
    Route("/remedies", roles=STAFF),
    Route("/statements", roles=STAFF),
    Route("/today", roles=STAFF),
    Route("/setup", roles=STAFF),
    Route("/approvals", roles=STAFF),
    Route("/layouts", roles=STAFF),
    Route("/proposals", roles=STAFF),
    Route("/proposal/{target}", roles=STAFF),
    Route("/events"),
    Route("/access-log", roles=STAFF),
    Route("/health", roles=(*ROLES, NO_TOKEN)),
    Route("/openapi.json", roles=(*ROLES, NO_TOKEN)),
]


def operation_of(client, route):
    """The route's entry in the OpenAPI document."""
    paths = client.get("/openapi.json").json()["paths"]
    return paths[f"/api/v1{route.path}"][route.method.lower()]


def routes_taking(client, parameter):
    found = [
        route
        for route in ROUTES
        if parameter in [each["name"] for each in operation_of(client, route).get("parameters", ())]
    ]
    assert found
    return found


def problem_of(response, status):
    """The detail of a response, which must be a problem document with that status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert {"type", "title", "detail"} <= set(problem)
    return problem["detail"]
