"""A small table of fills, and the means to save it in each format and read it back."""

from datetime import UTC, date, datetime, time

import openpyxl
import xlwt

from commands.imports.input_files import open_table
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import Field, Schema

SCHEMA = Schema(
    "fills",
    (
        Field("date", "date", ["تاریخ"]),
        Field("time", "time", ["ساعت"]),
        Field("account", "account", ["کد مشتری", "customer code"], ["customer"]),
        Field("side", "choice", ["نوع"], choices={"buy": ["خرید"], "sell": ["فروش"]}),
        Field("price", "money", ["قیمت"]),
    ),
    required=(("date", "time"), ("account",), ("side",), ("price",)),
)
ENGLISH = ["date", "time", "account", "side", "price"]
PERSIAN = ["تاریخ", "ساعت", "کد مشتری", "نوع", "قیمت"]
FIRST = ["1402/01/05", "10:30:00", "0012", "buy", "1990660"]
SECOND = ["1402/01/06", "14:05:09", "0340", "sell", "727979"]


def _instant(*utc):
    return int(datetime(*utc, tzinfo=UTC).timestamp()) * 1_000_000


# Nowruz 1402 was 21 March 2023, and Tehran is 3:30 ahead of UTC.
FILLS = [
    (_instant(2023, 3, 25, 7, 0, 0), "0012", "buy", 1_990_660),
    (_instant(2023, 3, 26, 10, 35, 9), "0340", "sell", 727_979),
]


def text(*rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def html(*rows):
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<html><body><table>{body}</table></body></html>"


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_xls(path, **sheets):
    formats = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss"}
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                style = xlwt.easyxf(num_format_str=formats.get(type(cell), "general"))
                sheet.write(down, across, cell, style)
    book.save(path)
    return path


def read(path, **options):
    """Give the fills, and the table that they were read from."""
    records = []
    with open_table(path, SCHEMA, ReadOptions(**options)) as table:
        table.feed(records.append)
        table.require_no_problems()
    names = ("account", "side", "price")
    return [(it.when, *(it.values[name] for name in names)) for it in records], table


def fills(path, **options):
    return read(path, **options)[0]
