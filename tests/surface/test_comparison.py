"""The comparison catches what would stop a program, and lets growth through."""

from dataclasses import make_dataclass

import click
import pytest
from pydantic import create_model

from commands import Ledger, models
from tests.surface import declared
from tests.surface.comparison import breaks
from tests.surface.observed import shape

REQUIRED, ZERO = (int, ...), (int, 0)


def test_a_lost_subject_is_named_and_a_new_one_may_require_things():
    assert breaks({"verb old": {}}, {"verb new": {"--x": {"required": True}}}) == [
        "verb old is gone"
    ]


@pytest.mark.parametrize(
    ("was", "now", "is_kept"),
    [
        ({"bases": ["InputError", "ValueError"]}, {"bases": ["InputError"]}, False),
        ({"bases": ["InputError"]}, {"bases": ["Refusal", "InputError"]}, True),
        ({"status": 1}, {"status": 2}, False),
        ({"default": 0}, {"default": False}, False),
        ({"maximum": 100}, {"maximum": 99}, False),
        ({"maximum": 100}, {"maximum": 101}, True),
        ({"minimum": 0}, {"minimum": 1}, False),
        ({"choices": None}, {"choices": ["a"]}, False),
        ({"choices": ["a"]}, {"choices": None}, True),
        ({"required": True}, {"default": None}, True),
    ],
)
def test_traits(was, now, is_kept):
    assert (not breaks({"it": {"member": was}}, {"it": {"member": now}})) == is_kept


@pytest.mark.parametrize(
    ("method", "is_kept"),
    [
        (lambda self, a, b=1, *, c=2, new=None: 0, True),
        (lambda self, a, b=1, c=2: 0, True),
        (lambda self, a, b=1: 0, False),
        (lambda self, renamed, b=1, *, c=2: 0, False),
        (lambda self, a, new=None, b=1, *, c=2: 0, False),
        (lambda self, a, *, b=1, c=2: 0, False),
        (lambda self, a, /, b=1, *, c=2: 0, False),
        (lambda self, a, b=9, *, c=2: 0, False),
        (lambda self, a, b=1, *, c=2, new: 0, False),
    ],
)
def test_signatures(monkeypatch, method, is_kept):
    monkeypatch.setattr(Ledger, "account", lambda self, a, b=1, *, c=2: 0)
    released = declared.signatures()
    monkeypatch.setattr(Ledger, "account", method)
    assert (not breaks(released, declared.signatures())) == is_kept


@pytest.mark.parametrize(
    ("fields", "is_kept"),
    [
        ({"a": REQUIRED, "new": ZERO, "b": ZERO}, True),
        ({"a": (int | None, None), "b": ZERO}, True),
        ({"a": REQUIRED}, False),
        ({"b": ZERO, "a": REQUIRED}, False),
        ({"a": REQUIRED, "b": (int, 1)}, False),
        ({"a": REQUIRED, "b": REQUIRED}, False),
        ({"a": (str, ...), "b": ZERO}, False),
        ({"a": REQUIRED, "b": ZERO, "new": REQUIRED}, False),
    ],
)
def test_models(monkeypatch, fields, is_kept):
    def surface(**fields):
        model = create_model("Deposit", __module__=models.__name__, **fields)
        monkeypatch.setattr(models, "Deposit", model)
        return declared.command_models()

    assert (not breaks(surface(a=REQUIRED, b=ZERO), surface(**fields))) == is_kept


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        ({"param_decls": ["--form", "-f", "--format", "renamed_inside"]}, True),
        ({"type": click.Choice(["csv", "html", "pdf"])}, True),
        ({"param_decls": ["--form"]}, False),
        ({"type": click.Choice(["csv"])}, False),
        ({"envvar": None}, False),
        ({"default": "html"}, False),
        ({"required": True}, False),
    ],
)
def test_flags(change, is_kept):
    def surface(settings):
        subcommand = click.Command("show", params=[click.Option(**settings)])
        return declared.subcommands(click.Group(commands=[subcommand]))

    flag = {"param_decls": ["--form", "-f"], "type": click.Choice(["csv", "html"])}
    flag |= {"envvar": "FORM", "default": "csv"}
    assert (not breaks(surface(flag), surface(flag | change))) == is_kept


@pytest.mark.parametrize(
    ("answer", "faults"),
    [
        ({"rows": [{"amount": 7, "new": 1}], "held": {"SIL": 2}}, []),
        ({"rows": [{"sum": 5}], "held": {"GB": 1}}, ["it: $.rows[].amount is gone"]),
        (
            {"rows": [{"amount": 5.0}], "held": {"GB": 1}},
            ["it: $.rows[].amount had type 'int', and has 'float'"],
        ),
    ],
)
def test_nested_keys(answer, faults):
    released = {"rows": [{"amount": 5}], "held": {"GB": 1}}
    assert breaks({"it": shape(released)}, {"it": shape(answer)}) == faults


def test_a_result_may_change_its_class_but_not_its_fields():
    def surface(name, field):
        return {"it": shape([make_dataclass(name, [field])(5)])}

    assert breaks(surface("Old", "cash"), surface("New", "cash")) == []
    assert breaks(surface("Old", "cash"), surface("Old", "money")) == ["it: $[].cash is gone"]
