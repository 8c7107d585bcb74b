"""Every query and console page about one day or about now, on a ledger at two ages."""

from contextlib import ExitStack, contextmanager
from functools import partial
from statistics import median
from urllib.parse import urlencode

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from fastapi.testclient import TestClient

from commands import Ledger
from commands.presenting.lists import LISTS
from commands.web.app import create_app
from commands.web.console import ROUTERS
from tests.benchmarks.aged_ledger import LARGE_HOLDER, OLDEST, build, coin_days
from tests.benchmarks.timing import at_most, medians, ms
from tests.benchmarks.workload import account_code

AGES = (OLDEST // 10, OLDEST)
ACCOUNTS = 600
ACCOUNT = account_code(1)
DAYS_BACK = {"the last day": 1, "a past day": 16}

_STRESS = {"stress", "exposure"}  # they need a move, and have a page of their own
_MOST_ROUNDS = 51
_SECONDS_EACH = 0.5
_CLOSES = 5


def queries(day):
    """By name, a function of a `Ledger`. A period is that day, and each list is asked every way."""
    symbol, price = next(reversed(day.prices.items()))
    samples = {"account": ACCOUNT, "symbol": symbol, "search": "A0001", "unmet": True}
    asked = {
        "account": {"account": ACCOUNT},
        "statement": {"account": ACCOUNT, "since": day.date},
        "check": {
            "account": ACCOUNT,
            "symbol": symbol,
            "side": "buy",
            "quantity": 1,
            "price": price,
        },
        "price": {"symbol": symbol},
        "margin": {"product": "GC"},
        "terms": {"edition": "GC"},
        "trial_balance": {},
        "today": {},
        "limits --account, over a cap": {"account": LARGE_HOLDER},
    }
    for listing in LISTS.values():
        names = {it.name for it in listing.parameters if it.place != "token"}
        subjects = {it.name for it in listing.parameters if it.place == "subject"}
        if subjects <= samples.keys():  # else it is about a thing that this ledger lacks
            needed = {"since": day.date, "moves": ["GC=-5%"]}
            plain = {name: needed[name] for name in names & needed.keys()}
            asked[listing.name] = plain = plain | {name: samples[name] for name in subjects}
            for name in sorted(names & samples.keys() - subjects):
                period = {} if name == "unmet" else plain
                asked[f"{listing.name} --{name}"] = period | {name: samples[name]}
    return {
        name: partial(_ask, name.split()[0], at=day.date, **arguments)
        for name, arguments in asked.items()
    }


def _ask(method, books, **arguments):
    return getattr(books, method)(**arguments)


def pages(day):
    """By route, the address of each console page that can be fetched, for that day."""
    symbol, price = next(reversed(day.prices.items()))
    parts = {"{code:path}": ACCOUNT, "{name}": symbol, "{number}": "1"}
    order = {"account": ACCOUNT, "symbol": symbol, "side": "buy", "quantity": 1, "price": price}
    forms = {
        "/statement": {"account": ACCOUNT},
        "/reports/history": {"account": ACCOUNT},
        "/reports/call_history": {"account": ACCOUNT},
        "/limits/check": order,
        "/stress": {"move.GC": "-5%"},
    }
    routes = [it.path for router in ROUTERS for it in router.routes if "GET" in it.methods]
    routes.remove("/reports/{name}")
    routes.remove("/calls/{number}")  # It needs a call's position. `call_history` times its query.
    routes += [f"/reports/{name}" for name in LISTS if name in queries(day).keys() - _STRESS]
    period, found = {"at": day.date, "from": day.date, "to": day.date}, {}
    for route in routes:
        path = "/".join(parts.get(part, part) for part in route.split("/"))
        if "{" not in path:
            found[route] = f"{path}?{urlencode(period | forms.get(route, {}))}"
    return found


@contextmanager
def signed_in(database):
    """A client that the API and the console both know as an operator."""
    with Ledger(database) as books:
        token = books.create_token(f"bench-{len(books.tokens())}", "operator")
    app = create_app(database)
    with TestClient(
        app, cookies={"session": app.state.books.authenticator.sign_in(token)}
    ) as client:
        client.headers["Authorization"] = f"Bearer {token}"
        yield client


def measure(folder):
    days, source = coin_days()
    databases = [folder / f"aged-{age}.db" for age in AGES]
    for age, database in zip(AGES, databases, strict=True):
        build(database, days[-age:], ACCOUNTS)
    yield f"Aged ledgers: {ACCOUNTS} accounts through {AGES[0]} and {AGES[1]} days", source, ""
    with ExitStack() as stack:
        ledgers = [stack.enter_context(Ledger(each)) for each in databases]
        clients = [stack.enter_context(signed_in(each)) for each in databases]
        for view, back in DAYS_BACK.items():
            for name, query in queries(days[-back]).items():
                yield _compared(f"`{name}`, {view}", query, ledgers)
            for route, address in pages(days[-back]).items():
                yield _compared(f"Page `{route}`, {view}", partial(_fetch, address), clients)
        key = Ed25519PrivateKey.generate()
        signed = [(books, books.checkpoint(key)) for books in ledgers]
        yield _compared("`prove`", lambda it: it[0].prove(it[1].size // 2, it[1]), signed)
    yield from _closes(days, folder)


def _closes(days, folder):
    """The last close is cancelled, and then made again by a writer that remembers nothing."""
    day, seconds = days[-1], {age: [] for age in AGES}
    close = {"type": "close_day", "at": f"{day.date} 19:30", "prices": day.prices}
    cancel = {"type": "cancel", "at": f"{day.date} 21:00", "reason": "to be timed"}
    for number in range(_CLOSES):
        for age in AGES:
            with Ledger(folder / f"aged-{age}.db") as books:
                target = f"again-{number - 1}" if number else f"close-{day.date}"
                books.apply([cancel | {"id": f"undo-{number}", "target": target}])
            with Ledger(folder / f"aged-{age}.db") as books:
                again = close | {"id": f"again-{number}"}
                seconds[age] += medians(1, lambda _, it=books, one=again: it.apply([one]))
    young, old = (median(seconds[age]) for age in AGES)
    yield at_most("A close, ten times the age", old / young, 1.5, ms(old, young))


def _fetch(address, client):
    client.get(address, follow_redirects=False).raise_for_status()


def _compared(what, work, subjects):
    """Quick work needs many rounds to be steady, and slow work has no time for them."""
    works = [lambda _, it=each: work(it) for each in subjects]
    young, old = medians(1, *works)
    if young + old < 4 * _SECONDS_EACH:
        rounds = min(_MOST_ROUNDS, 3 + int(_SECONDS_EACH / (young + old)))
        young, old = medians(rounds, *works)
    return at_most(f"{what}, ten times the age", old / young, 1.5, ms(old, young))
