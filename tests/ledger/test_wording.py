"""The catalogue is whole: every code has both languages, and every use gives its figures."""

import ast
import pickle
import re
import tomllib
from datetime import date
from string import Formatter
from typing import get_args

import pytest
from pydantic_core.core_schema import ErrorType

from commands import BatchError, InputError
from ledger.rules.flags import CODES, Flag
from ledger.wording import FOLDER, Message, entry_of
from tests.support import ROOT

ENTRIES = {
    f"{path.stem}.{name}": entry
    for path in FOLDER.glob("*.toml")
    for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items()
}
SOURCES = [
    path for top in ("ledger", "projections", "commands") for path in (ROOT / top).rglob("*.py")
]
NODES = [
    (path, node)
    for path in SOURCES
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]
PERSIAN = re.compile("[\u0600-\u06ff]")


def figures_in(text):
    """Those inside a remedy count too."""
    fields = [(name, spec) for _, name, spec, _ in Formatter().parse(text) if name]
    inner = {name for _, spec in fields for name in figures_in(spec)}
    return inner | {name for name, _ in fields if not name.startswith("@")}


def calls_with_a_code():
    for path, node in NODES:
        first = node.args[0] if isinstance(node, ast.Call) and node.args else None
        if isinstance(first, ast.Constant) and first.value in ENTRIES:
            yield f"{path.name}:{node.lineno}", node, first.value


def errors_that_take_a_code():
    """The ledger's errors, but for those whose constructor chooses the code."""
    classes = [node for _, node in NODES if isinstance(node, ast.ClassDef)]
    names = {"LedgerError"}
    while more := {
        each.name
        for each in classes
        if each.name not in names
        and names & set(map(ast.unparse, each.bases))
        and "__init__" not in (getattr(member, "name", None) for member in each.body)
    }:
        names |= more
    return names


def is_coded(argument):
    """A code that is written out must be in the catalogue. One that is built must be no prose."""
    match argument:
        case ast.Constant(value=text):
            return text in ENTRIES
        case ast.IfExp(body=one, orelse=other):
            return is_coded(one) and is_coded(other)
        case ast.JoinedStr(values=[ast.Constant(value=start), *_]):
            return " " not in ast.unparse(argument) and any(it.startswith(start) for it in ENTRIES)
        case ast.Call(func=function):
            return ast.unparse(function) not in ("str", "say", "tell", "Message")
        case _:
            return isinstance(argument, ast.Name | ast.Attribute | ast.Subscript)


def uncoded_errors(nodes):
    names = errors_that_take_a_code()
    for path, node in nodes:
        match node:
            case ast.Call(func=ast.Name(id=name), args=arguments) if name in names:
                if not (arguments and is_coded(arguments[0])):
                    yield f"{path}:{node.lineno}"
            case ast.Raise(exc=ast.Name(id=name)) if name in names and not name.startswith("_"):
                yield f"{path}:{node.lineno}"


def test_every_error_in_the_source_has_a_code_of_the_catalogue():
    assert list(uncoded_errors(NODES)) == []


@pytest.mark.parametrize(
    "line",
    [
        "raise InputError('the file is damaged.')",
        "raise NotFoundError(f'no account {code}')",
        "raise Forbidden('acount.unknown')",
        "raise StorageError('store.busy' if is_busy else 'it failed')",
        "raise InputError(str(error))",
        "raise InputError('no ' + name)",
        "raise LimitError",
    ],
)
def test_an_error_without_a_code_is_noticed(line):
    assert list(uncoded_errors(("x.py", node) for node in ast.walk(ast.parse(line)))) == ["x.py:1"]


def test_every_entry_has_english_and_persian_with_the_same_figures():
    for code, entry in ENTRIES.items():
        assert set(entry) == {"en", "fa"}, code
        assert figures_in(entry["en"]) == figures_in(entry["fa"]), code
        has_words = re.search("[a-z]{4}", re.sub(r"\{.*?}", "", entry["en"]))
        assert PERSIAN.search(entry["fa"]) or not has_words or code == "word.other_language", code


def test_an_entry_read_alone_is_as_in_its_whole_file():
    assert {code: entry_of(code) for code in ENTRIES} == ENTRIES


def test_every_code_in_the_source_is_in_the_catalogue():
    subjects = "|".join({code.split(".")[0] for code in ENTRIES})
    for path, node in NODES:
        if isinstance(node, ast.Call) and re.search(
            "Error$|Message$|^say$", ast.unparse(node.func)
        ):
            texts = [it.value for it in node.args[:1] if isinstance(it, ast.Constant)]
            codes = [it for it in texts if re.fullmatch(rf"({subjects})\.\w+", str(it))]
            assert all(map(entry_of, codes)), f"{path}:{node.lineno}"
    assert all(entry_of(f"flag.{rule}") for rule in CODES)


def test_only_the_entries_meant_for_them_are_named_like_pydantics_errors():
    assert {kind for kind in get_args(ErrorType) if entry_of(f"field.{kind}")} == {
        *("missing", "int_type", "string_type", "literal_error", "string_too_long"),
        *("greater_than", "greater_than_equal", "less_than_equal"),
    }


def test_every_use_of_a_code_gives_the_figures_that_its_words_need():
    for place, call, code in calls_with_a_code():
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or figures_in(ENTRIES[code]["en"]) <= given, place


@pytest.mark.parametrize("rule", CODES)
def test_every_flag_can_be_said_in_persian(rule):
    assert PERSIAN.search(Flag(rule, "GB29DY03", 1, 2).words("fa"))


def test_a_refusal_carries_its_code_field_and_figures(desk):
    desk.open("A", "1403/09/03 09:00", cash=1_000)
    with pytest.raises(BatchError) as refused:
        desk.do("withdraw", "1403/09/03 10:00", account="A", amount=2_500)
    [(_, error)] = refused.value.problems
    assert (error.code, error.field) == ("account.not_enough_free", "amount")
    assert (error.figures["free"], error.figures["amount"]) == (1_000, 2_500)
    assert "وجه آزاد 'A' در آن زمان 1,000 ریال است" in refused.value.words("fa")


def test_errors_and_messages_cross_between_processes_whole():
    error = InputError("close.not_closed", field="day", day=date(2023, 4, 9))
    copied = pickle.loads(pickle.dumps(error))
    assert (copied.field, copied.words("fa")[:10]) == ("day", "1402/01/20")
    assert pickle.loads(pickle.dumps(Message("account.now"))).words("fa") == "اکنون"


def test_a_programs_own_text_stays_its_message():
    assert str(InputError("no {such} code.")) == "no {such} code."
