"""What a file says beside the fields that are read."""

import zipfile

import pytest

from commands import InputError

DAY = "1402/01/20"
STATEMENT = "at,account,amount,balance"
TRADES = "at,account,symbol,side,quantity,price"
BUY = f"{DAY} 10:30,0012,GB29OR02,buy,2,19500000"


def moved(market):
    return market.books.account("0012").cash - 100_000_000


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("balances", [(1500, 1300, 1370), (500, -200, 570)], ids=["bank", "each"])
def test_a_balance_that_agrees_needs_no_word(market, take, balances, order):
    rows = [f"{DAY} 09:00,0012,500", f"{DAY} 09:01,0340,-200", f"{DAY} 09:02,0012,70"]
    lines = [f"{row},{balance}" for row, balance in zip(rows, balances, strict=True)]
    take("cash", STATEMENT, *lines[::order])
    assert moved(market) == 570


@pytest.mark.parametrize(
    ("balance", "cause"), [(1300, "direction"), (3500, "unit"), (1701, "missing")]
)
def test_a_balance_that_disagrees_names_its_likely_cause(market, take, balance, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        take("cash", STATEMENT, f"{DAY} 09:00,0012,500,1500", f"{DAY} 09:01,0012,200,{balance}")


def test_a_status_nobody_has_heard_of_stops_until_it_is_mapped(market, take):
    lines = "at,account,amount,status", f"{DAY} 09:00,0012,5,S7", f"{DAY} 09:01,0012,70,S9"
    with pytest.raises(InputError, match="not known to mean done"):
        take("cash", *lines)
    report = take("cash", *lines, values={"status": {"S7": "done", "S9": "void"}})
    assert (moved(market), [it.row for it in report.file.skipped]) == (5, [3])


def test_a_direction_does_not_overrule_a_row(market, take):
    with pytest.raises(InputError, match="other way"):
        take(
            "cash", "at,account,type,amount", f"{DAY} 09:00,0012,deposit,5", direction="withdrawal"
        )


def test_fees_by_recipient_are_booked_as_given(market, take):
    header = f"{TRADES},value,broker fee,exchange fee,regulator fee,branch"
    report = take("trades", header, f"{BUY},39000000,100,20,3,x", use_fees=True)
    assert (moved(market), report.file.unread) == (-123, ("branch",))


def test_a_zipped_csv_and_a_frameset_are_named(market, tmp_path):
    with zipfile.ZipFile(tmp_path / "zipped.xlsx", "w") as archive:
        archive.writestr("trades.csv", f"{TRADES}\n{BUY}\n")
    (tmp_path / "frameset.xls").write_text('<html><frameset><frame src="a/sheet001.htm"></html>')
    for name, cause in {"zipped.xlsx": "zip archive", "frameset.xls": "frameset"}.items():
        with pytest.raises(InputError, match=cause):
            market.books.import_file("trades", tmp_path / name)


@pytest.mark.parametrize(
    ("header", "rests", "cause"),
    [
        ("after", ["1500", "1300"], "--column balance=4"),
        ("balance before,balance", ["1000,1500", "9000,8800"], "row 3.*direction"),
        ("operation", ["top-up", "cash-out"], "--column type=4"),
        ("توضیحات", ["", "چک برگشت خورد"], "row 3.*marked"),
    ],
)
def test_a_column_that_gives_no_field_can_stop_the_file(market, take, header, rests, cause):
    rows = f"{DAY} 09:00,0012,500,{rests[0]}", f"{DAY} 09:01,0012,200,{rests[1]}"
    with pytest.raises(InputError, match=cause):
        take("cash", f"at,account,amount,{header}", *rows)


@pytest.mark.parametrize(
    ("header", "rests"),
    [
        ("after", ["1500", "1700"]),
        ("balance before,balance", ["1000,1500", "9000,9200"]),
        ("previous day balance,balance", ["1000,1500", "1000,1700"]),
        ("note", ["ok", "for spending"]),
        ("نوع واریز", ["پایا", "ساتنا"]),
    ],
)
def test_a_column_that_casts_no_doubt_needs_no_word(market, take, header, rests):
    rows = f"{DAY} 09:00,0012,500,{rests[0]}", f"{DAY} 09:01,0012,200,{rests[1]}"
    take("cash", f"at,account,amount,{header}", *rows)
    assert moved(market) == 700


def test_a_title_that_says_its_rows_bounced_stops_them(market, take):
    lines = "at,account,deposit", f"{DAY} 09:00,0012,500"
    with pytest.raises(InputError, match="--default status=done"):
        take("cash", "گزارش چک‌های برگشتی", *lines)
    assert take("cash", "Deposits excluding cancelled ones", *lines, dry_run=True).applied == 1
    take("cash", "Pending deposits", *lines, defaults={"status": "done"})
    assert moved(market) == 500


def test_a_western_code_page_does_not_put_persian_letters_in_a_name(market, tmp_path):
    path = tmp_path / "accounts.csv"
    path.write_text(f"account,name,kind,date\n7,Bär,individual,{DAY}\n", encoding="cp1252")
    with pytest.raises(InputError, match="--encoding"):
        market.books.import_file("accounts", path)
