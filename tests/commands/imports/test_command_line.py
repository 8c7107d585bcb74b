import re

import pytest

from commands.imports.input_files import open_table
from commands.imports.kinds import CLEARING, SCHEMAS
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import keys
from tests.manual import follow
from tests.support import cli, cli_json

SUBCOMMANDS = [(("import", kind), schema) for kind, schema in SCHEMAS.items()]
SUBCOMMANDS.append((("reconcile",), CLEARING))
EACH_KIND = pytest.mark.parametrize(
    ("subcommand", "schema"), SUBCOMMANDS, ids=[subcommand[-1] for subcommand, _ in SUBCOMMANDS]
)
# A file to save, or a session whose lines after a command are what it prints.


@EACH_KIND
@pytest.mark.parametrize("language", ["en", "fa"])
def test_every_column_of_a_template_is_recognised(tmp_path, subcommand, schema, language):
    path = tmp_path / "blank.csv"
    path.write_bytes(cli(*subcommand, "--template", language).stdout_bytes)
    with open_table(path, schema, ReadOptions()) as table:
        found = [column.field for column in table.summary.columns]
    assert found == [
        field.name for field in schema.fields if field.name not in schema.not_in_template
    ]


@EACH_KIND
def test_a_mapping_template_is_valid_with_every_setting_switched_on(subcommand, schema):
    template = cli(*subcommand, "--template", "mapping").stdout
    options = ReadOptions.from_mapping(re.sub(r"(?m)^# (?=\S+ = )", "", template).encode())
    schema.check(options)
    assert list(options.columns) == [field.name for field in schema.fields]


@EACH_KIND
def test_no_header_means_two_fields(subcommand, schema):
    spellings = [
        keys([it.name, *it.headers, *it.fallback_headers, *it.rare_headers]) for it in schema.fields
    ]
    assert sum(map(len, spellings)) == len(frozenset().union(*spellings))


def test_flags_win_over_a_mapping_file_and_take_persian_digits(market, sqlite_db, csv_file):
    mapping = csv_file('unit = "rial"', "[columns]", 'amount = "Sum paid"')
    flags = ["--mapping", mapping, "--unit", "toman", "--column", "account=۱", "--db", sqlite_db]
    flags += ["--default", "date=۱۴۰۲/۱/۲۰", "--default", "time=۹:۰۰", "--account-digits", "۴"]
    report = cli_json("import", "cash", csv_file("Who,Sum paid", "12,50"), *flags)
    assert report["changes"] == {"deposits": 1, "rials deposited": 500}
    assert market.books.account("0012", at="1402/01/20 09:00").cash == 100_000_500


def test_a_refused_file_exits_2_with_row_and_column(market, sqlite_db, csv_file):
    path = csv_file("at,account,amount", "1402/01/20 09:00,0012,\x1b[31mlots")
    result = cli("import", "cash", path, "--db", sqlite_db)
    assert result.exit_code == 2
    assert "error: row 2, column 'amount': '\\x1b[31mlots' is not a number" in result.stderr


def test_a_file_cannot_steer_the_terminal_through_the_report(market, sqlite_db, csv_file):
    path = csv_file("\x1b[2Jtitle", "at,account,amount,\x1b[2Jnote", "1402/01/20 09:00,0012,5,")
    assert cli("import", "cash", path, "--dry-run", "--db", sqlite_db).stdout.count("\\x1b[2J") == 3


def test_the_working_day_in_the_docs_runs_and_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {"import", "reconcile", "statement"} <= follow("back-office/working-day.md")
