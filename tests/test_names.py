import ast
from collections import defaultdict

from tests.support import ROOT


def test_no_two_classes_of_the_source_share_a_name():
    homes = defaultdict(list)
    for package in ("ledger", "projections", "commands"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ClassDef):
                    homes[node.name.lstrip("_")].append(path.relative_to(ROOT).as_posix())
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
