"""Following the advice of each error leads to the right books, and loses no check.

A clerk knows the truth about a file, but gives an answer only once an error has asked for it.
"""

import csv
from itertools import combinations
from typing import NamedTuple

import pytest

from commands import InputError, ReadOptions
from commands.imports.kinds import CLEARING, SCHEMAS
from ledger.wording.remedies import RemedyWording, worded_by
from tests.cases import test_files
from tests.cases.test_files import FILES, GOLD, STATUSES, held, moved, take

books = test_files.books


class Case(NamedTuple):
    kind: str
    name: str
    right: tuple[int, int]
    """What the two customers gain: rials from cash, or contracts from trades."""
    answers: tuple[str, ...] = ()
    """Flags. `mapping FIELD WORD=MEANING` is a line of a mapping file."""


def status(*words, meaning="void"):
    return tuple(f"mapping status {word}={meaning}" for word in words)


BY_PAYER = ("column account=شناسه واریز",)
CASES = [
    Case("cash", "payouts", (-10_000_000, 0), ("direction withdrawal",)),
    Case("cash", "mellat", (5_000_000, -3_000_000)),
    Case("cash", "rows-of-no-customer", (7_500_000, 0), ("leave-out no-account",)),
    Case("cash", "trailing-sign", (3_000_000, 0)),
    Case("cash", "refused-request", (-1_000_000, 0)),
    Case("cash", "direction-in-title", (0, -2_000_000), ("direction withdrawal",)),
    Case(
        "cash", "direction-in-header", (0, -2_000_000), ("column amount=4", "direction withdrawal")
    ),
    Case(
        "cash",
        "direction-in-other-column",
        (3_000_000, 0),
        ("column type=4", "mapping type دریافت وجه=deposit", "mapping type پرداخت وجه=withdraw"),
    ),
    Case("cash", "status", (0, 0), status(*STATUSES)),
    Case("cash", "pending-1", (0, 0), status("PENDING")),
    Case("cash", "unit-in-sheet-name", (5_000_000, 0), ("unit toman",)),
    Case("cash", "unit-in-number-format", (5_000_000, 0), ("unit toman",)),
    Case("cash", "unit-abbreviated", (5_000_000, 0), ("column deposit=4", "unit million-rial")),
    Case("cash", "shared-document-number", (10_000_000, 0), ("default time=09:00", "new 3")),
    Case("cash", "date-spellings", (4_000, 0), ("date-order ymd",)),
    Case("cash", "bank-undated-balance", (5_000_000, -2_000_000), BY_PAYER),
    Case("cash", "bank-turnover-headers", (5_000_000, -2_000_000), BY_PAYER),
    Case("cash", "bank-free-text-type", (3_000_000, 0), ("default account=0012",)),
    Case("cash", "brought-forward", (5_000_000, 0)),
    Case("cash", "two-row-header", (5_000_000, -2_000_000)),
    Case("trades", "order-and-its-fills", (3, 0), status("order")),
    Case("trades", "quantity-in-grams", (0, 10), ("column quantity=6",)),
    Case("trades", "with-an-option", (2, 0), ("skip options",)),
    Case("trades", "camel-case", (2, 0)),
    Case("trades", "date-in-title", (2, 0)),
    Case("trades", "void-flag", (2, 0)),
    Case("trades", "side-signed", (2, -2)),
    Case("trades", "side-two-columns", (2, -2)),
    Case("trades", "side-buyer-seller", (2, -2)),
    Case("trades", "utc", (1, 0), ("column date=1", "timezone UTC")),
    Case(
        "trades",
        "orders-not-fills",
        (2, 0),
        ("column quantity=7", *status("منقضی شده"), *status("بخشی انجام شده", meaning="done")),
    ),
]
HEADER_CASES = ["mellat", "trailing-sign", "camel-case", "clearing-long-short", "clearing-balances"]


class Listener(RemedyWording):
    def __init__(self):
        self.remedies = []

    def words_for(self, remedy):
        self.remedies.append(remedy)
        return super().words_for(remedy)


def asked_for(error, answers):
    with worded_by(listener := Listener()):
        error.words()
    asked = [it for it in listener.remedies if it.kind == "option"]
    return {
        answer
        for answer in answers
        for _, flag, value in asked
        if answer.startswith(f"{flag} {value.partition('=')[0]}".rstrip())
    }


def settings_of(answers):
    options, skip = {"columns": {}, "defaults": {}, "values": {}}, []
    for answer in answers:
        flag, _, value = answer.partition(" ")
        if flag in {"column", "default"}:
            options[f"{flag}s"].update([value.split("=")])
        elif flag == "mapping":
            field, _, line = value.partition(" ")
            options["values"].setdefault(field, {}).update([line.split("=")])
        elif flag == "skip":
            skip.append(value)
        else:
            options[flag.replace("-", "_")] = value
    return {"options": ReadOptions(**options), "skip": skip}


def follow_advice(books, kind, path, answers):
    """Give the result, and the number of runs that it took."""
    given, runs, before = set(), 0, books.sequence()
    while runs := runs + 1:
        try:
            if kind == "clearing":
                return books.reconcile(path, **settings_of(given)), runs
            return books.import_file(kind, path, **settings_of(given)), runs
        except InputError as error:
            assert books.sequence() == before
            if not (new := asked_for(error, answers) - given):
                raise
            given |= new
    raise AssertionError


def gained(books, kind):
    if kind == "cash":
        return moved(books)
    return tuple(sum(books.account(it).positions.values()) for it in ("0012", "0340"))


def rows_of(name):
    return list(csv.reader((FILES / f"{name}.csv").read_text(encoding="utf-8-sig").splitlines()))


def saved(path, rows):
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)
    return path


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_advice_leads_to_the_right_books(books, case):
    take(books, "prices", "silver-price")
    [path] = FILES.glob(f"{case.name}.*")
    _, runs = follow_advice(books, case.kind, path, case.answers)
    assert gained(books, case.kind) == case.right
    assert (runs > 1) == bool(case.answers)
    assert follow_advice(books, case.kind, path, case.answers)[0].applied == 0


@pytest.mark.parametrize("row", [2, 3])
def test_the_advice_keeps_the_balance_check(books, tmp_path, row):
    rows = rows_of("rows-of-no-customer")
    rows[row][3] += "1"
    with pytest.raises(InputError, match=f"row {row + 1}: .*the balance moves by"):
        follow_advice(books, "cash", saved(tmp_path / "file", rows), ["leave-out no-account"])


@pytest.mark.parametrize("name", HEADER_CASES)
def test_one_run_names_every_column_that_is_missing(books, tmp_path, name):
    kind = next((it.kind for it in CASES if it.name == name), "clearing")
    schema, (header, *rows) = SCHEMAS.get(kind, CLEARING), rows_of(name)

    def read(path, **settings):
        if kind == "clearing":
            result = books.reconcile(path, **settings)
            return result.file, result.breaks
        report = books.import_file(kind, path, dry_run=True, **settings)
        return report.file, report.changes

    file, right = read(FILES / f"{name}.csv")
    numbers = {it.field: it.number for it in file.columns}
    groups = [[it for it in group if it in numbers] for group in (*schema.required, *schema.usual)]
    for count in range(1, len(groups) + 1):
        for lost in combinations(groups, count):
            unknown = {field: numbers[field] for group in lost for field in group}
            renamed = [f"Z{n}" if n in unknown.values() else it for n, it in enumerate(header, 1)]
            path = saved(tmp_path / "file", [renamed, *rows])
            if unknown.keys() == {"side"}:  # Without any side, the quantity's sign may give it.
                continue
            with pytest.raises(InputError) as refusal:
                read(path)
            for field, number in unknown.items():
                assert f"--column {field}=" in str(refusal.value)
                assert f"{number} 'Z{number}'" in str(refusal.value)
            assert read(path, columns={it: f"Z{n}" for it, n in unknown.items()})[1] == right


def test_prices_of_noon_stop_and_those_of_the_close_follow(books, tmp_path):
    with pytest.raises(InputError, match="once they are published"):
        take(books, "prices", "noon-prices")
    rows = [rows_of("noon-prices")[0], ["1402/01/20", "17:45", GOLD, "19700000"]]
    books.import_file("prices", saved(tmp_path / "file", rows))
    assert (books.price(GOLD).settlement, held(books)) == (19_700_000, (0, 0))
