"""A typed program needs no import but from `commands`."""

import ast
import inspect
import py_compile
import subprocess
import sys
from dataclasses import is_dataclass
from importlib import import_module
from typing import get_args, get_type_hints

import commands
from commands import Ledger
from tests.support import ROOT

EXPORTED = {name: getattr(commands, name) for name in commands.__all__}


def own_classes(annotation, seen):
    """Our classes in an annotation, and in their fields."""
    for argument in get_args(annotation):
        own_classes(argument, seen)
    package = getattr(annotation, "__module__", "").partition(".")[0]
    is_ours = isinstance(annotation, type) and package in ("commands", "projections", "ledger")
    if is_ours and annotation not in seen:
        seen.add(annotation)
        if is_dataclass(annotation) or issubclass(annotation, tuple):
            for field in get_type_hints(annotation).values():
                own_classes(field, seen)
        for field in getattr(annotation, "model_fields", {}).values():
            own_classes(field.annotation, seen)
    return seen


def test_every_type_in_a_result_is_exported():
    found, names = set(), EXPORTED | {"Proof": commands.InclusionProof | commands.ConsistencyProof}
    for name, method in inspect.getmembers(Ledger, inspect.isfunction):
        if not name.startswith("_"):
            result = type(
                "Result", (), {"__annotations__": {"it": method.__annotations__["return"]}}
            )
            own_classes(get_type_hints(result, {}, names)["it"], found)
    assert commands.Working in found
    assert {each for each in found if each not in EXPORTED.values()} == set()


def test_a_type_checker_sees_the_names_that_a_program_gets():
    tree = ast.parse((ROOT / "commands" / "__init__.py").read_text("utf-8"))
    [checked] = [node.body for node in tree.body if isinstance(node, ast.If)]
    seen = {name.asname: node.module for node in checked for name in node.names}
    assert {name: getattr(import_module(home), name) for name, home in seen.items()} == EXPORTED


def test_a_name_loads_only_what_it_needs():
    program = "import sys; from commands import InputError; sys.exit('sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=False).returncode == 0


def test_the_names_load_from_a_build_without_source_files(tmp_path):
    compiled = tmp_path / "commands" / "__init__.pyc"
    py_compile.compile(ROOT / "commands" / "__init__.py", compiled, doraise=True)
    program = "import commands; assert commands.__file__.endswith('.pyc'); commands.InputError"
    assert (
        subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=False).returncode == 0
    )
