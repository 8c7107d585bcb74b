import json
from datetime import date

import pytest

from commands import InputError
from ledger.calendar import official_holidays
from ledger.times import format_day
from tests.support import cli, cli_json

# Ashura of 1404 was on Sunday 04/15, and Tasua the day before.
TASUA, ASHURA, DAY_AFTER = date(2025, 7, 5), date(2025, 7, 6), date(2025, 7, 7)
THAT_WEEK = {"since": "1404/04/14", "until": "1404/04/19"}


def summary(days):
    return [(each.day, each.is_open, each.source, each.differs, each.remedy) for each in days]


@pytest.fixture
def misled(desk, monkeypatch):
    """A ledger that took its holidays from a table with both days one late."""

    def older_table(year):
        days = {*official_holidays(year)} - {TASUA}
        return tuple(sorted(days | {DAY_AFTER} if year == 2025 else days))

    monkeypatch.setattr("ledger.decisions.contracts.official_holidays", older_table)
    desk.list("SILSH04", "1404/03/01", "1404/06/20")
    return desk


def test_a_difference_from_the_log_is_listed_with_its_remedy(misled):
    assert summary(misled.books.calendar(**THAT_WEEK)) == [
        (TASUA, True, "log", True, "closed"),
        (ASHURA, False, "log", False, None),
        (DAY_AFTER, False, "log", True, "open"),
    ]


def test_an_earlier_difference_is_shown_until_the_operator_settles_it_either_way(misled):
    def earlier(**when):
        days = misled.books.calendar(at="1404/10/01", **when)
        return [each.day for each in days if each.day < date(2025, 12, 22)]

    before = misled.books.sequence()
    misled.do("set_calendar", "1404/04/01", closed=[TASUA, DAY_AFTER])
    assert (earlier(known_seq=before), earlier()) == ([TASUA, DAY_AFTER], [])
    assert summary(misled.books.calendar(**THAT_WEEK))[::2] == [
        (TASUA, False, "operator", False, None),
        (DAY_AFTER, False, "operator", True, None),
    ]


def test_the_line_that_the_subcommand_prints_is_the_remedy(misled, sqlite_db):
    printed = cli("calendar", "--db", sqlite_db).stdout
    assert all(mark in printed for mark in ("!! CLOSED", "!! OPEN"))
    line = printed.splitlines()[-1]
    assert json.loads(line).items() >= {"open": ["1404/04/16"], "closed": ["1404/04/14"]}.items()
    assert cli("apply", "-", "--db", sqlite_db, stdin=line).exit_code == 0
    assert [each.is_open for each in misled.books.calendar(**THAT_WEEK)] == [False, False, True]
    assert "differs" not in cli("calendar", "--db", sqlite_db).stdout


def test_coming_lunar_holidays_are_estimates_until_the_operator_sets_them(desk, sqlite_db):
    desk.open("A1", "1404/01/05 09:00")
    days = desk.books.calendar(since="2040-01-01", until="2040-12-31")
    [ashura, *_] = [each for each in days if "Ashura" in each.name]
    [revolution] = [each for each in days if format_day(each.day).endswith("/11/22")]
    assert (ashura.estimated, revolution.estimated) == (True, False)
    assert (ashura.source, ashura.name_fa) == ("table", "عاشورای حسینی")
    desk.do("set_calendar", "1404/01/05", closed=[ashura.day])
    [row] = cli_json("calendar", "--db", sqlite_db, "--from", ashura.day, "--to", ashura.day)
    assert (row["source"], row["estimated"]) == ("operator", False)


def test_an_opened_friday_is_listed_and_an_ordinary_one_is_not(desk):
    desk.do("set_calendar", "1404/04/01", open=["1404/04/20"])
    assert summary(desk.books.calendar(since="1404/04/17", until="1404/04/28")) == [
        (date(2025, 7, 11), True, "operator", True, None)
    ]


def test_the_period_is_a_year_unless_given_and_cannot_run_backwards(desk):
    desk.open("A1", "1404/01/05 09:00")
    days = [format_day(each.day) for each in desk.books.calendar(at="1404/01/13")]
    assert (days[0], days[-1]) == ("1404/01/13", "1405/01/13")
    assert desk.books.calendar(at="2099-12-31") == []
    with pytest.raises(InputError, match="starts after it ends"):
        desk.books.calendar(since="1404/02/01", until="1404/01/01")
