import inspect

import pytest

from commands import Ledger
from commands.imports.tables.options import ReadOptions
from commands.web.console.sessions import LARGEST_UPLOAD
from tests.commands.imports.exchange.documents import board, live
from tests.commands.web.broker import CUSTOMER, FAR, command
from tests.commands.web.routes import problem_of

CASH = f"at,account,deposit\n1402/02/20 09:00,{CUSTOMER},500\n"


def send(client, url, content=CASH, headers=None, **parts):
    files = {"file": ("sent.csv", content)} | {name: (name, it) for name, it in parts.items()}
    return client.post(url, files=files, headers=headers)


def cash_of(served):
    return served.account(CUSTOMER).cash


def test_an_import_is_recorded_once_in_the_callers_name_and_can_be_cancelled(api, served):
    before, sequence = cash_of(served), served.sequence()
    first, second = (send(api["operator"], "/imports/cash").json() for _ in range(2))
    assert (first["applied"], second["applied"], cash_of(served)) == (1, 0, before + 500)
    assert (first["name"], second["id"]) == ("sent.csv", first["id"])
    assert {event.actor for event in served.events(after=sequence)} == {"the-operator"}
    api["operator"].post("/commands", json=command("cancel", "x", target=first["id"], reason="no"))
    assert cash_of(served) == before


def test_a_dry_run_shows_the_cash_that_would_change_and_writes_nothing(api, served):
    before, sequence = cash_of(served), served.sequence()
    [change] = send(api["operator"], "/imports/cash?dry_run=true").json()["accounts"]
    assert (change["cash_before"], change["cash_after"]) == (before, before + 500)
    assert served.sequence() == sequence


def test_only_an_operator_may_even_try_an_import(api):
    for role in ("compliance", "auditor", "customer"):
        problem_of(send(api[role], "/imports/cash?dry_run=true"), 403)


def test_parameters_win_over_the_mapping(api, served):
    before, content = cash_of(served), f"day,who,sum\n1402/02/20,{CUSTOMER},50\n"
    mapping = 'unit = "rial"\n[columns]\naccount = "who"\n'
    query = "unit=toman&columns=deposit=sum&defaults=time=09:00"
    response = send(api["operator"], f"/imports/cash?{query}", content, mapping=mapping)
    assert (response.status_code, cash_of(served)) == (200, before + 500)


@pytest.mark.parametrize(
    ("path", "method"), [("imports/{kind}", Ledger.import_file), ("reconcile", Ledger.reconcile)]
)
def test_every_option_of_the_python_method_is_a_parameter(api, path, method):
    operation = api["auditor"].get("/openapi.json").json()["paths"][f"/api/v1/{path}"]["post"]
    options = {*inspect.signature(method).parameters, *ReadOptions.model_fields}
    options -= {"self", "path", "actor", "progress", "options", "settings", "values"}
    assert options <= {parameter["name"] for parameter in operation["parameters"]}


def test_a_refused_row_has_its_code_field_and_row_in_the_callers_language(api, served):
    rows = board(live(), live(ContractCode="SILKH02", ContractSize=100))
    sequence = served.sequence()
    response = send(api["operator"], "/imports/board", rows, {"Accept-Language": "fa"})
    assert "--skip SIL کنار بگذارید" in problem_of(response, 422)
    [error] = response.json()["errors"]
    del error["detail"]
    place = {"row": 2, "column": "ContractSize", "field": "contract_size"}
    assert error == {"code": "exchange.other_size", **place}
    assert served.sequence() == sequence


def test_skip_takes_a_list(api, served):
    ours = live(ContractCode="SAFKH02", ContractSize=100, LastSettlementPrice=0)
    rows = board(live(), live(ContractCode="SILKH02", ContractSize=100), ours)
    assert send(api["operator"], "/imports/board?skip=SIL,gb", rows).status_code == 200
    assert {it.symbol[:2] for it in served.contracts()} == {"GB", "SA"}


def test_an_import_that_waits_is_202_and_one_proposal(api, served):
    served.apply([command("set_approvals", "on", types=["deposit"])])
    before = cash_of(served)
    first, second = (send(api["operator"], "/imports/cash") for _ in range(2))
    assert (first.status_code, second.status_code, cash_of(served)) == (202, 202, before)
    assert first.json()["proposal"] == second.json()["proposal"]


def test_reconciling_answers_with_the_breaks_at_the_files_own_date(api):
    report = f"date,account,symbol,position\n1402/01/21,{CUSTOMER},{FAR},2000\n"
    response = send(api["auditor"], "/reconcile?partial=true", report)
    assert {it["symbol"]: it["difference"] for it in response.json()["breaks"]}[FAR] == 1
    assert response.headers["Ledger-At"].startswith("2023-04-10T23:59:59")


def test_the_size_limit_is_the_consoles(api):
    fits = b"\x01" * LARGEST_UPLOAD
    assert "neither text" in problem_of(send(api["operator"], "/imports/cash", fits), 400)
    for content in (fits + b"\x01", fits * 2):
        problem_of(send(api["operator"], "/imports/cash", content), 413)
    start = b'--x\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n'
    form = {"Content-Type": "multipart/form-data; boundary=x"}
    chunked = api["operator"].post("/reconcile", content=iter([start, fits, fits]), headers=form)
    problem_of(chunked, 413)


@pytest.mark.parametrize(
    ("url", "sent", "status", "code"),
    [
        ("cash", {"content": CASH}, 415, "upload.not_a_form"),
        ("cash", {"files": {"mapping": ("m", "")}}, 400, "upload.no_file"),
        ("cash", {"files": {"file": CASH}, "data": {"dry_run": "1"}}, 400, "upload.stray_part"),
        ("cash", {"headers": {"Content-Type": "multipart/form-data"}}, 400, "upload.damaged"),
        ("cash", {"files": {"file": ""}}, 400, "file.empty"),
        ("cash?unit=dollar", {"files": {"file": CASH}}, 400, "http.bad_parameter"),
        ("cash?account_digits=0", {"files": {"file": CASH}}, 400, "http.bad_parameter"),
        ("cash?skip=GB", {"files": {"file": CASH}}, 400, "exchange.nothing_to_skip"),
        ("orders", {"files": {"file": CASH}}, 400, "http.bad_parameter"),
    ],
)
def test_a_bad_request_is_named_and_writes_nothing(api, served, url, sent, status, code):
    sequence = served.sequence()
    response = api["operator"].post(f"/imports/{url}", **sent)
    problem_of(response, status)
    assert (response.json()["code"], served.sequence()) == (code, sequence)


def test_a_layout_saved_through_the_api_reads_the_next_file(api, served):
    before = cash_of(served)
    send(api["operator"], "/imports/cash?unit=toman&save_as=bank").raise_for_status()
    report = send(api["operator"], "/imports/cash", CASH.replace("09:00", "10:00")).json()
    assert (report["file"]["layout"], cash_of(served)) == ("bank", before + 10_000)


def test_only_an_operator_saves_a_layout_by_reconciling(api, served):
    content, url = f"account,cash\n{CUSTOMER},1\n", "/reconcile?save_as=clearing"
    before = served.layouts()
    assert (send(api["auditor"], url, content).status_code, served.layouts()) == (403, before)
    send(api["operator"], url, content).raise_for_status()
    assert served.layouts()[0].actor == "the-operator"
