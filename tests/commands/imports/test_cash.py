import pytest

from commands.imports.tables.problems import FileError

TYPED = "at,account,type,amount,reference"


def moved(desk):
    return desk.books.account("0012").cash - 100_000_000


@pytest.mark.parametrize(
    ("columns", "deposit", "withdrawal"),
    [
        ("نوع,مبلغ", "واریز,700", "برداشت,200"),
        ("type,amount", "deposit,700", "withdrawal,-200"),
        ("amount", "700", "(200)"),
        ("بدهکار,بستانکار", "0,700", "200,-"),
    ],
)
def test_each_way_of_giving_the_direction_moves_the_same_cash(
    market, take, columns, deposit, withdrawal
):
    rows = [f"1402/01/20 09:00,0012,{cells}" for cells in (deposit, withdrawal)]
    report = take("cash", f"at,account,{columns}", *rows)
    assert moved(market) == 500
    assert (report.changes["rials deposited"], report.changes["rials withdrawn"]) == (700, 200)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["amount,شرح", "200,برداشت وجه"], "would be read as a deposit"),
        (["type,amount", "deposit,-200"], "may be a reversal"),
        (["debit,credit", "200,", "-200,"], "may be a reversal"),
        (["debit,credit", "200,700"], "both deposit and withdrawal"),
        (["amount", "0"], "amount of zero"),
    ],
)
def test_a_doubtful_direction_is_refused(market, take, lines, cause):
    header, *rows = lines
    with pytest.raises(FileError, match=cause):
        take("cash", f"at,account,{header}", *(f"1402/01/20 09:00,0012,{row}" for row in rows))


def test_a_withdrawal_listed_above_the_deposit_that_funds_it_passes(market, take):
    rows = ["1402/01/20,0012,withdraw,150000000,", "1402/01/20,0012,deposit,60000000,"]
    take("cash", TYPED, *rows, defaults={"time": "09:00"})
    assert moved(market) == -90_000_000


def test_a_forced_withdrawal_is_recognised_in_a_later_file_without_the_reason(market, take):
    paid = "1402/01/20 09:00,0012,withdraw,150000000,B1"
    with pytest.raises(FileError, match="force_reason"):
        take("cash", TYPED, paid)
    take("cash", TYPED, paid, defaults={"force_reason": "the bank has paid"})
    assert take("cash", TYPED, paid, "1402/01/21 09:00,0012,deposit,7,B2").duplicates == 1
    assert moved(market) == -149_999_993
    with pytest.raises(FileError, match="reference is already used"):
        take("cash", TYPED, paid.replace("150000000", "15"))


def test_an_unreadable_deposit_does_not_also_fault_the_withdrawal_that_it_funds(market, take):
    rows = ["1402/01/20 09:00,0012,deposit,lots,", "1402/01/20 10:00,0012,withdraw,150000000,"]
    with pytest.raises(FileError) as refusal:
        take("cash", TYPED, *rows)
    assert [problem.row for problem in refusal.value.problems] == [2]
    assert moved(market) == 0


@pytest.mark.parametrize(("status", "amount"), [("active", 100_000_001), ("frozen", 5)])
def test_the_advice_on_a_refused_withdrawal_works_for_a_file(market, take, status, amount):
    change = {"type": "set_account_status", "id": "s", "at": "1402/01/20 08:00", "account": "0012"}
    if status == "frozen":
        market.books.apply([change | {"status": status, "reason": "a court order"}])
    lines = TYPED, f"1402/01/20 09:00,0012,withdrawal,{amount},7"
    with pytest.raises(FileError, match="--default force_reason=REASON"):
        take("cash", *lines)
    take("cash", *lines, defaults={"force_reason": "the bank paid it"})
    assert moved(market) == -amount
