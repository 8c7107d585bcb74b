"""What a person or an order waits for: `today`, `check`, and one account on a server."""

import random
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from urllib.parse import urlencode

import uvicorn

from commands import Ledger
from commands.web.app import create_app
from tests.benchmarks import workload
from tests.benchmarks.round_trips import round_trips
from tests.benchmarks.timing import at_most, medians, ms

HOLDERS = 50_000
BROKER = (10_000, 100, 10)  # fills, accounts and closes
ORDER = {"symbol": "GB29ES03", "side": "buy", "quantity": 5, "price": 19_700_000}

_DAYS = workload.trading_days(BROKER[2] + 1)
_ROUNDS = 500


def today(crowd, folder):
    """`crowd` has two closes, and has called a tenth of its accounts. A copy has one more day."""
    yield _today("a tenth of them under unmet calls", crowd, _DAYS[2], {"notify", "overdue"})
    later = shutil.copy(crowd, folder / "crowd-later.db")
    with Ledger(later) as books:
        books.apply(_one_more_day(_DAYS[2]))
    case = "100 under unmet calls, 100 restated and 10 over a cap"
    yield _today(case, later, _DAYS[3], {"notify", "overdue", "restated", "breach"})


def _one_more_day(day):
    def each(kind, at, numbers, **fields):
        for code in map(workload.account_code, numbers):
            yield {"type": kind, "id": f"{at} {code}", "at": at, "account": code, **fields}

    yield {"type": "lock_period", "id": "lock", "at": f"{day} 08:00", "through": _DAYS[1]}
    yield from each("deposit", f"{day} 09:00", range(1_000, HOLDERS, 10), amount=10**11)
    yield from each("deposit", f"{_DAYS[1]} 09:00", range(1, 1_000, 10), amount=1, restate="late")
    yield from each("trade", f"{day} 12:00", range(2, 100, 10), **ORDER | {"quantity": 20_000})
    yield workload.close(random.Random(1), day)


def _today(case, database, day, kinds):
    with Ledger(database) as books:
        assert kinds <= {task.kind for task in books.today(at=f"{day} 12:00")}

    def afresh(method, _, **arguments):
        with Ledger(database) as books:
            method(books, at=f"{day} 12:00", **arguments)

    listed, asked = medians(
        5, partial(afresh, Ledger.accounts, limit=1_000), partial(afresh, Ledger.today)
    )
    what = f"`today` with 50,000 holders, {case}, against the first 1,000 `accounts`"
    return at_most(what, asked / listed, 8, ms(asked, listed))


def on_postgres(url, file):
    """Both hold `BROKER`."""
    with Ledger(url) as on_server, Ledger(file) as in_file:
        slower, faster = medians(_ROUNDS, partial(_check, on_server), partial(_check, in_file))
        yield at_most(
            "`check` on PostgreSQL, against SQLite", slower / faster, 4, ms(slower, faster)
        )

        def ask(minute):
            on_server.account(workload.account_code(minute), at=f"{_DAYS[5]} 12:{minute:02}")

        trips = [round_trips(on_server, partial(ask, minute)) for minute in range(60)]
    usual = sorted(trips)[len(trips) // 2]
    figure = f"{usual} round trips ({trips[0]} for the first question about that day)"
    verdict = f"≤ 4: {'met' if usual <= 4 else 'MISSED'}"
    yield "One account at a past time on PostgreSQL", figure, verdict


def _check(books, number):
    account, at = _asked_about(number)
    books.check(account, **ORDER, at=at)


def _asked_about(number):
    """Each order is for another account, a moment later, on the day after the last close."""
    minutes, seconds = divmod(number, 60)
    return workload.account_code(number % BROKER[1]), f"{_DAYS[-1]} 12:{minutes:02}:{seconds:02}"


def over_http(file):
    """The client is the standard library's, which adds little to either side of the ratio."""
    with Ledger(file) as books:
        token = books.create_token(f"bench-{len(books.tokens())}", "operator")
    with _served(file) as client:

        def get(path):
            client.request("GET", path, headers={"Authorization": f"Bearer {token}"})
            response = client.getresponse()
            body = response.read()
            assert response.status == 200, body

        def check(number):
            account, at = _asked_about(number)
            get(f"/api/v1/check/{account}?{urlencode(ORDER | {'at': at})}")

        checked, empty = medians(_ROUNDS, check, lambda _: get("/api/v1/empty"))
    what = "`check` over HTTP, against an empty route of the same server"
    yield at_most(what, checked / empty, 3, ms(checked, empty))


@contextmanager
def _served(file):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        command = [sys.executable, "-m", __name__, str(file), str(listener.fileno())]
        with subprocess.Popen(command, pass_fds=[listener.fileno()]) as server:
            try:
                with closing(HTTPConnection(*listener.getsockname(), timeout=60)) as client:
                    yield client
            finally:
                server.terminate()


def _serve(file, descriptor):
    """The real application, with one more route in its API that does nothing and needs no token."""
    app = create_app(file)
    [api] = (route.app for route in app.routes if getattr(route, "path", "") == "/api")
    api.add_api_route("/v1/empty", lambda: None, include_in_schema=False)
    config = uvicorn.Config(app, log_level="warning")
    uvicorn.Server(config).run([socket.socket(fileno=int(descriptor))])


if __name__ == "__main__":
    _serve(*sys.argv[1:])
