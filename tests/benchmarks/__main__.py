"""Usage: python -m tests.benchmarks PEER_PYTHON [CASE...]. Prints a Markdown table."""

import compileall
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import commands
from tests.benchmarks.cases import Bench

CASES = (
    "bulk",
    "history",
    "one_fill",
    "close",
    "million",
    "start_up",
    "pages",
    "today",
    "check_over_http",
    "aged",
    "importing",
    "beancount",
    "postgres",
    "postgres_queries",
)


def main(peer_python, *names):
    for package in ("ledger", "projections", "commands"):  # as an installed copy is
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)
    for name in commands.__all__:  # A type first imported under freezegun keeps a fake datetime.
        getattr(commands, name)
    print("| Work | Figure | Bar |\n|---|---|---|")
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder), peer_python)
        for name in names or CASES:
            for row in getattr(bench, name)():
                print(f"| {' | '.join(row)} |", flush=True)


main(*sys.argv[1:])
