"""The part of the surface that shows only in use: fields, JSON keys, statuses and headers.

Each question is also the name of its answer in the frozen files. Add questions; change none.
"""

import json
import re
import shlex
from datetime import date
from pathlib import Path

import pytest

from commands import BatchError, Ledger
from tests.support import ROOT, cli

DATABASE = "books.db"

_STORY = ROOT / "tests" / "format" / "1" / "commands.jsonl"  # which never changes
_FIELD_NAME = re.compile(r"[a-z][a-z0-9_ ]*")  # other keys are data: symbols, accounts, days
_API_HEADERS = ("ledger-at", "ledger-known-seq", "link", "content-disposition", "www-authenticate")

_DEPOSIT = {"type": "deposit", "id": "s1", "at": "1403/12/19 09:00", "account": "LONG", "amount": 5}
_REFUSED = _DEPOSIT | {"id": "s2", "account": "NOBODY"}
_TROUBLE = [
    {"type": "open_account", "id": "s3", "name": "Over the cap", "kind": "individual"},
    {"type": "trade", "id": "s4", "symbol": "GB29OR02", "side": "buy"}
    | {"quantity": 90_000, "price": 19_850_000},
]
_POLICY = {"type": "set_approvals", "id": "s5", "at": "1403/12/19", "types": ["cancel"]}
_CANCEL = {"type": "cancel", "id": "s6", "at": "1403/12/19 10:00", "target": "s1", "reason": "r"}
_LOCK = {"type": "lock_period", "id": "s7", "at": "1403/12/25", "through": "1403/12/20"}
_FILES = {
    "lock.jsonl": json.dumps(_LOCK),
    "locked.jsonl": json.dumps(_DEPOSIT | {"id": "s8"}),
    "policy.jsonl": json.dumps(_POLICY),
    "cancel.jsonl": json.dumps(_CANCEL),
    "deposit.jsonl": json.dumps(_DEPOSIT),
    "refused.jsonl": json.dumps(_REFUSED),
    "cash.csv": "date,time,account,type,amount (toman),remark\n"
    "1403/12/19,09:30,LONG,deposit,70,x\nTotal,,,,70,\n",
    "clearing.csv": "account,symbol,position,cash (toman),remark\n"
    "LONG,GB29OR02,77,1,x\nTotal,,77,1,\n",
}

_AT = "1402/01/27"
_CALLS = {
    "apply": lambda books: books.apply([_DEPOSIT], dry_run=True),
    "sequence": lambda books: books.sequence(),
    "rebuild": lambda books: books.rebuild(),
    "account": lambda books: books.account("OVER", at=_AT),
    "accounts": lambda books: books.accounts(),
    "positions": lambda books: books.positions(at=_AT),
    "history": lambda books: books.history("LONG"),
    "statement": lambda books: books.statement("LONG", at=_AT),
    "restatements": lambda books: books.restatements(at=_AT, before_seq=20),
    "trial_balance": lambda books: books.trial_balance(),
    "contracts": lambda books: books.contracts(),
    "price": lambda books: books.price("GB29OR02", at=_AT),
    "margin": lambda books: books.margin("GB", at=_AT),
    "findings": lambda books: books.findings(),
    "check": lambda books: books.check("OVER", "GB29OR02", "buy", 1, 1, at=_AT),
    "limits": lambda books: books.limits(at=_AT),
    "breaches": lambda books: books.breaches(),
    "margin_calls": lambda books: books.margin_calls(),
    "deliveries": lambda books: books.deliveries(),
    "pnl": lambda books: books.pnl(at=_AT),
    "stress": lambda books: books.stress({"GB": "-10%"}, at=_AT),
    "exposure": lambda books: books.exposure(limit_days=3, at=_AT),
    "calendar": lambda books: books.calendar(since="1402/01/01", until="1402/02/31"),
    "today": lambda books: books.today(at="1402/01/29"),
    "remedies": lambda books: books.remedies(),
    "events": lambda books: books.events(limit=1),
    "verify": lambda books: books.verify(),
    "import_file": lambda books: books.import_file("cash", "cash.csv", dry_run=True),
    "call_notices": lambda books: books.call_notices(at=_AT),
    "call_history": lambda books: books.call_history("OVER", at=_AT),
    "backdated": lambda books: books.backdated(),
    "setup": lambda books: books.setup(),
    "reconcile": lambda books: books.reconcile("clearing.csv", at=_AT),
}

# In order: the later ones read files that the earlier ones wrote.
_COMMAND_LINES = f"""
    account OVER --at {_AT} --json
    account NOBODY
    accounts --json
    positions --at {_AT} --json
    history LONG --json
    trial-balance --json
    contracts --json
    price GB29OR02 --at {_AT} --json
    margin GB --at {_AT} --json
    check OVER GB29OR02 buy 1 1 --at {_AT} --json
    limits --at {_AT} --json
    breaches --json
    margin-calls --json
    findings --json
    deliveries --json
    statement LONG --to {_AT} --json
    restatements --to {_AT} --before-seq 20 --json
    reconcile clearing.csv --at {_AT} --json
    checkpoint --key signer.key --output earlier.checkpoint
    apply deposit.jsonl --json
    apply refused.jsonl
    import cash cash.csv --json
    set-terms terms.toml --from 1404/01/05 --dry-run --json
    checkpoint --key signer.key --output later.checkpoint
    checkpoint --key other.key
    verify --checkpoint later.checkpoint --public-key signer.key.pub --json
    verify --checkpoint later.checkpoint --public-key other.key.pub --json
    prove 7 --checkpoint later.checkpoint --output event.proof
    prove --from earlier.checkpoint --checkpoint later.checkpoint --output growth.proof
    check-proof event.proof --public-key signer.key.pub --json
    check-proof growth.proof --public-key signer.key.pub --json
    check-proof event.proof --public-key other.key.pub --json
    export --output log.jsonl
    restore log.jsonl --db restored.db
    backup copy.db
    rebuild
    token create portal --role customer --account LONG --json
    token revoke portal
    token list --json
    access-log --json
    pnl --to {_AT} --json
    stress --move GB=-10% --at {_AT} --json
    exposure --limit-days 3 --at {_AT} --json
    calendar --from 1402/01/01 --to 1402/02/31 --json
    today --at 1402/01/29 --json
    remedies --json
    apply cancel.jsonl --dry-run --json
    apply policy.jsonl --db restored.db
    apply cancel.jsonl --db restored.db --json
    proposal s6 --db restored.db --json
    approve s6 --db restored.db
    approve s6 --db restored.db --actor head --json
    proposals --db restored.db --json
    approvals --db restored.db --json
    init --db new.db --json
    init --db new.db
    setup --db new.db --json
    call-notices --at {_AT} --json
    call-history OVER --at {_AT} --json
    findings --open --json
    check OVER GB29OR02 buy 1 1 --working GB29OR02,buy,2 --at {_AT} --json
    statement LONG --to {_AT} --customer-copy --json
    import cash cash.csv --save-as bank --db copy.db --json
    layouts --db copy.db --json
    apply lock.jsonl --db copy.db
    apply locked.jsonl --db copy.db
    apply locked.jsonl --restate late --db copy.db --json
    locks --db copy.db --json
    backdated --db copy.db --json
"""

_PATHS = f"""
    health
    whoami
    accounts
    accounts?limit=1
    accounts?misspelt=1
    accounts/OVER?at={_AT}
    accounts/NOBODY
    positions?at={_AT}
    history/LONG
    trial-balance
    contracts
    price/GB29OR02?at={_AT}
    margin/GB?at={_AT}
    check/OVER?symbol=GB29OR02&side=buy&quantity=1&price=1&at={_AT}
    limits?at={_AT}
    breaches
    margin-calls
    findings
    deliveries
    statement/LONG?at={_AT}
    statement/LONG?at={_AT}&format=csv
    restatements?at={_AT}&before_seq=20
    events
    access-log
    pnl?at={_AT}
    stress?limit_days=3&at={_AT}
    exposure?limit_days=3&at={_AT}
    calendar?from=1402/01/01&to=1402/02/31
    today?at=1402/01/29
    remedies
    accounts?format=xlsx
    statements?at={_AT}
    call-notices?at={_AT}
    call-history/OVER?at={_AT}
    backdated
    setup
"""


def lay_out():
    """Write the ledger and the files that the questions name, in the working folder."""
    story = [json.loads(line) for line in _STORY.read_text("utf-8").splitlines()]
    trouble = [each | {"at": "1402/01/26 12:00", "account": "OVER"} for each in _TROUBLE]
    close = next(index for index, command in enumerate(story) if command["id"] == "e15")
    with Ledger(DATABASE, actor="tester") as books:
        books.apply([*story[:close], *trouble, *story[close:]])
    for name, text in (_FILES | {"terms.toml": cli("terms", "SIL").stdout}).items():
        Path(name).write_text(text, "utf-8")


def results():
    with Ledger(DATABASE, actor="tester") as books:
        surface = {f"result of Ledger.{name}": shape(call(books)) for name, call in _CALLS.items()}
        with pytest.raises(BatchError) as refused:
            books.apply([_REFUSED])
    return surface | {"result BatchError.problems": shape(refused.value.problems)}


def subcommand_answers():
    """The ledger is named only by IME_LEDGER_DB, so these freeze that variable too."""
    surface = {}
    for line in map(str.strip, _COMMAND_LINES.strip().splitlines()):
        result = cli(*shlex.split(line))
        keys = shape(json.loads(result.stdout)) if "--json" in line and result.stdout else {}
        surface[f"output of {line}"] = {"(exit)": {"status": result.exit_code}} | keys
    return surface


def route_answers(client):
    token = cli("token", "create", "desk", "--role", "operator").stdout.strip()
    responses = {"GET whoami, with no token": client.get("whoami")}
    client.headers["Authorization"] = f"Bearer {token}"
    responses |= {f"GET {path}": client.get(path) for path in _PATHS.split()}
    bodies = {"accepted": _DEPOSIT, "refused": _REFUSED, "in conflict": _DEPOSIT | {"amount": 6}}
    for outcome, body in bodies.items():
        responses[f"POST commands, {outcome}"] = client.post("commands", json=body)
    return {f"response to {request}": _response(each) for request, each in responses.items()}


def _response(response):
    media_type = response.headers["content-type"].partition(";")[0]
    headers = [name for name in _API_HEADERS if name in response.headers]
    head = {"status": response.status_code, "media_type": media_type, "headers": headers}
    return {"(head)": head} | (shape(response.json()) if media_type.endswith("json") else {})


def shape(answer):
    """Every path into an answer, such as `$.movements[].amount`, with the type found there."""
    types = {}
    for path, value in _walk("$", answer):
        found = types.setdefault(path, set())
        if value is not None:
            found.add(_type_name(value))
    return {path: {"type": " or ".join(sorted(it))} if it else {} for path, it in types.items()}


def _walk(path, value):
    yield path, value
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _walk(f"{path}.{key if _FIELD_NAME.fullmatch(key) else '*'}", each)
    elif type(value) in (list, tuple):
        for each in value:
            yield from _walk(f"{path}[]", each)
    elif _type_name(value) == "object":
        for name in dir(value):
            if not name.startswith("_") and not callable(each := getattr(value, name)):
                yield from _walk(f"{path}.{name}", each)


def _type_name(value):
    """Our own classes go unnamed: only their fields are public."""
    if isinstance(value, Exception):
        return "error"
    is_plain = type(value).__module__ in ("builtins", "decimal") or isinstance(value, date)
    return type(value).__name__ if is_plain else "object"
