"""What calamine does not report about an xlsx file: formats, error cells and hidden rows."""

import re
from functools import partial
from html import unescape
from xml.parsers import expat
from zipfile import ZipFile

from commands.imports.tables import limits
from commands.imports.tables.cells.text import UNCALCULATED, is_error
from commands.imports.tables.formats.grid import WorkbookExtras
from ledger.errors import InputError

_FORMAT_CODE = re.compile(r'formatCode="([^"]{1,255})"')
_MAY_HAVE_EXTRAS = re.compile(rb"""t=["']e["']|[<:]f[ >/]|hidden=["'][1t]""")
_STRIKE = re.compile(r"""<(\w+:)?strike(?! val=["'][0f])""")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def inspect_xlsx(archive: ZipFile) -> WorkbookExtras:
    size = sum(member.file_size for member in archive.infolist())
    limits.require_within(size, limits.MAX_UNPACKED_BYTES, "unpacked")
    names = archive.namelist()
    if names and _WORKBOOK_PARTS.isdisjoint(names) and "[Content_Types].xml" not in names:
        raise InputError("file.zipped", member=names[0])
    styles = _start_of(archive, "xl/styles.xml")
    codes, struck_styles = _FORMAT_CODE.findall(styles), _struck_styles(styles)
    extras = WorkbookExtras([unescape(code).replace("\\", "") for code in codes])
    links = _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link["Id"]: link["Target"] for link in links}
    for sheet in _tags(archive, "xl/workbook.xml", "sheet"):
        target = targets.get(sheet.get("id", ""), "")
        part = target[1:] if target.startswith("/") else f"xl/{target}"
        if part in names and (struck_styles or _may_have_extras(archive, part)):
            _SheetScanner(extras, sheet["name"], struck_styles).search(archive, part)
    return extras


def _struck_styles(styles: str) -> set[str]:
    """The numbers of the cell styles whose font is struck through."""
    fonts = re.split(r"<(?:\w+:)?font[ />]", styles.partition("fills")[0])[1:]
    struck = {str(number) for number, font in enumerate(fonts) if _STRIKE.search(font)}
    used = re.findall(r"""<(?:\w+:)?xf\s[^<]*?fontId=["'](\d+)""", styles.partition("cellXfs")[2])
    return {str(number) for number, font in enumerate(used) if font in struck}


def _start_of(archive: ZipFile, name: str) -> str:
    if name not in archive.namelist():
        return ""
    with archive.open(name) as member:
        return member.read(limits.MIB).decode(errors="replace")


def _tags(archive: ZipFile, part: str, name: str) -> list[dict[str, str]]:
    return [
        {key: unescape(text) for key, _, text in re.findall(r"""\b(\w+)=(["'])(.*?)\2""", tag)}
        for tag in re.findall(rf"<(?:\w+:)?{name}\s[^<]{{1,2000}}", _start_of(archive, part))
    ]


def _may_have_extras(archive: ZipFile, part: str) -> bool:
    tail = b""
    with archive.open(part) as member:
        for block in iter(partial(member.read, limits.MIB), b""):
            if _MAY_HAVE_EXTRAS.search(tail + block):
                return True
            tail = block[-16:]
    return False


class _SheetScanner:
    def __init__(self, extras: WorkbookExtras, sheet: str, struck_styles: set[str]) -> None:
        self._extras, self._sheet, self._struck_styles = extras, sheet, struck_styles
        self._row = self._column = 0
        self._tag = self._type = self._value = ""
        self._has_formula = False

    def search(self, archive: ZipFile, part: str) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        with archive.open(part) as member:
            parser.ParseFile(member)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = name.rpartition(":")[2]
        if self._tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in {"1", "true"}:
                self._extras.mark_row(self._sheet, self._row, "hidden")
        elif self._tag == "c":
            if attributes.get("s") in self._struck_styles:
                self._extras.mark_row(self._sheet, self._row, "struck")
            letters = attributes.get("r", "").rstrip("0123456789")[:3]
            place = sum((ord(it) - 64) * 26**power for power, it in enumerate(reversed(letters)))
            self._column = place or self._column + 1
            self._type, self._value, self._has_formula = attributes.get("t", ""), "", False
        elif self._tag == "f":
            self._has_formula = True

    def _text(self, text: str) -> None:
        if self._tag in {"v", "t"}:
            self._value = self._value or text.strip()

    def _end(self, name: str) -> None:
        if name.rpartition(":")[2] != "c":
            return
        if self._type == "e":
            error_text = self._value if is_error(self._value) else "#ERROR!"
        elif self._has_formula and not self._value and self._type != "str":
            error_text = UNCALCULATED
        else:
            return
        self._extras.add_error_cell(self._sheet, self._row, self._column - 1, error_text)
