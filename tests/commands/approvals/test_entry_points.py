import json

import pytest

from commands import InputError
from tests.commands.approvals.shorthand import adjust, approve, cancel, command, policy
from tests.support import cli, cli_json


def test_the_command_line_holds_lists_and_decides(office, db):
    def run(*arguments, actor):
        return cli(*arguments, "--db", db, "--actor", actor, stdin=json.dumps(adjust("a", 7_000)))

    held = run("apply", "-", actor="ann")
    [proposal] = cli_json("proposals", "--waiting", "--db", db)
    assert held.exit_code == 0
    assert "Nothing has changed yet" in held.stdout
    assert f"ime-ledger approve {proposal['id']}" in held.stdout
    assert "amount: 7,000" in cli("proposal", "a", "--db", db).stdout
    assert run("approve", "a", actor="ann").exit_code == 2
    assert run("approve", proposal["id"], "--reason", "seen", actor="bob").exit_code == 0
    assert office.account("A").cash == 8_000
    assert "bob" in cli("proposals", "--db", db, "--lang", "fa").stdout
    assert [it["types"] for it in cli_json("approvals", "--db", db)] == [["adjust"]]


def test_a_file_waits_as_one_proposal_and_can_be_cancelled_once_it_is_in(office, tmp_path):
    path = tmp_path / "cash.csv"
    path.write_text("account,time,amount\nA,1403/07/02 10:00,300\nA,1403/07/02 11:00,-200\n")
    for _ in range(2):
        office.import_file("cash", path, actor="ann")
    [proposal] = office.proposals()
    assert office.account("A").cash == 1_000
    office.apply([approve(proposal.id)], actor="bob")
    assert office.account("A").cash == 1_100
    undoing = office.apply([cancel(proposal.first)], actor="ann")
    office.apply([approve(undoing.proposal)], actor="bob")
    assert office.account("A").cash == 1_000


@pytest.fixture
def held_twice(office, tmp_path):
    """Holds one withdrawal of 200 as a command and in a file, which also has a deposit of 30."""

    def hold(reference=None):
        path = tmp_path / "bank.csv"
        rows = f"A,1403/07/02 11:00,-200,{reference or ''}\nA,1403/07/02 12:00,30,\n"
        path.write_text(f"account,time,amount,reference\n{rows}")
        fields = {"account": "A", "amount": 200, "reference": reference}
        typed = {"type": "withdraw", "id": "w", "at": "1403/07/02 10:40", **fields}
        held = office.apply([typed], actor="ann"), office.import_file("cash", path, actor="ann")
        return path, [it.proposal for it in held]

    return hold


@pytest.mark.parametrize("order", [1, -1])
def test_a_withdrawal_that_waits_twice_is_paid_once(office, held_twice, order):
    path, proposals = held_twice()
    first, second = proposals[::order]
    office.apply([approve(first)], actor="bob")
    with pytest.raises(InputError, match="while the proposal waited"):
        office.apply([approve(second) | {"id": "second"}], actor="bob")
    office.apply([approve(second) | {"id": "second", "type": "reject", "reason": "r"}], actor="bob")
    office.import_file("cash", path, actor="ann", same="2")
    assert office.account("A").cash == 1_000 - 200 + 30


@pytest.mark.parametrize("order", [1, -1])
def test_with_a_reference_both_can_be_approved(office, held_twice, order):
    for number, proposal in enumerate(held_twice("88")[1][::order]):
        office.apply([approve(proposal) | {"id": f"yes{number}"}], actor="bob")
    assert office.account("A").cash == 1_000 - 200 + 30


def test_what_waits_survives_a_rebuild_and_an_export(office, tmp_path):
    office.apply([policy("off")], actor="ann")
    office.rebuild()
    office.export(tmp_path / "log.jsonl")
    with type(office)(tmp_path / "copy.db") as copy:
        copy.restore(tmp_path / "log.jsonl")
        assert copy.proposals(waiting=True) == office.proposals(waiting=True) != []
        copy.apply([approve("off")], actor="bob")
        assert copy.apply([adjust("a")]).applied == 1


def bank_file(path, *rows):
    path.write_text("\n".join(["account,time,amount,reference", *rows]))
    return path


def typed(at, amount, reference):
    return command("withdraw", "w", at=at, account="A", amount=amount, reference=reference)


@pytest.mark.parametrize(
    "meanwhile",
    [
        "A,1403/07/03 09:00,-200,5550123",
        typed("1403/07/03 09:00", 200, "5550123"),
        typed("1403/07/02 10:40", 210, "5550123"),
    ],
    ids=["a file's other date", "a command's other date", "another amount"],
)
def test_a_row_that_waited_is_not_paid_after_another_of_its_reference(office, tmp_path, meanwhile):
    path = bank_file(tmp_path / "bank.csv", "A,1403/07/02 11:00,-200,5550123")
    waiting = office.import_file("cash", path, actor="ann")
    if isinstance(meanwhile, str):
        other = office.import_file("cash", bank_file(tmp_path / "2.csv", meanwhile), actor="ann")
    else:
        other = office.apply([meanwhile], actor="ann")
    office.apply([approve(other.proposal) | {"id": "first"}], actor="bob")
    with pytest.raises(InputError, match="while the proposal waited"):
        office.apply([approve(waiting.proposal)], actor="bob")
    office.apply([approve(waiting.proposal) | {"type": "reject"}], actor="bob")
    again = office.import_file("cash", path, actor="ann", same="all")
    assert (again.duplicates, again.held) == (1, 0)


def test_a_row_that_comes_back_after_its_import_was_cancelled_is_paid_once(office, tmp_path):
    path = bank_file(tmp_path / "bank.csv", "A,1403/07/02 11:00,-200,88")
    first = office.import_file("cash", path, actor="ann")
    office.apply([approve(first.proposal) | {"id": "yes"}], actor="bob")
    undoing = office.apply([cancel("yes")], actor="ann")
    office.apply([approve(undoing.proposal) | {"id": "undo"}], actor="bob")
    waiting = office.import_file("cash", path, actor="ann")
    other = office.apply([typed("1403/07/02 10:40", 200, "88")], actor="ann")
    office.apply([approve(other.proposal) | {"id": "typed"}], actor="bob")
    with pytest.raises(InputError, match="while the proposal waited"):
        office.apply([approve(waiting.proposal)], actor="bob")
    assert office.account("A").cash == 1_000 - 200
