"""This checkout against an earlier commit, each as whole processes that take turns.

Usage: python -m tests.benchmarks.earlier [COMMIT [FILLS]]. Prints a Markdown table.
"""

import compileall
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks import workload
from tests.benchmarks.timing import medians, run

RELEASED = "9283ba6"
ROOT = Path(__file__).parents[2]
PACKAGES = ("ledger", "projections", "commands")
FILLS, ACCOUNTS, CLOSES = 150_000, 1_000, 10
ROUNDS, QUERY_ROUNDS = 7, 31

# The source comes first on the path, ahead of any installed copy.
START = "import sys; sys.path.insert(0, sys.argv.pop(1)); from commands.cli import main; main()"


class Version:
    """One commit's program. It keeps ledgers of its own, since their layouts may differ."""

    def __init__(self, source, folder):
        self.source, self.folder = source, folder
        folder.mkdir()
        for package in PACKAGES:  # as an installed copy is
            compileall.compile_dir(source / package, quiet=1)

    def run(self, ledger, *arguments):
        run(sys.executable, "-c", START, self.source, *arguments, "--db", self.folder / ledger)


def checked_out(commit, folder):
    archive = folder / "earlier.tar"
    subprocess.run(["git", "archive", "--output", archive, commit, *PACKAGES], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder / "source")
    return folder / "source"


def measure(folder, commit=RELEASED, size=FILLS):
    size = int(size)
    versions = Version(ROOT, folder / "now"), Version(checked_out(commit, folder), folder / "then")

    def compared(what, work, rounds=ROUNDS):
        now, then = medians(rounds, *(lambda n, it=each: work(it, n) for each in versions))
        return f"{what}, against {commit}", f"{then / now:.2f}× ({now:.2f} s against {then:.2f} s)"

    fills = workload.write(folder / "fills.jsonl", workload.broker(size, ACCOUNTS, CLOSES))
    yield compared(f"`apply` of {size:,} fills", lambda it, n: it.run(f"bulk{n}", "apply", fills))
    yield compared("`verify` of that ledger", lambda it, n: it.run(f"bulk{n}", "verify"))
    varied = workload.scattered(workload.broker(size, ACCOUNTS, CLOSES))
    varied = workload.write(folder / "varied.jsonl", varied)
    what = "`apply` with trade numbers and scattered prices"
    yield compared(what, lambda it, n: it.run(f"varied{n}", "apply", varied))
    query = ("account", workload.account_code(0))
    yield compared("A CLI query", lambda it, _: it.run("bulk0", *query), QUERY_ROUNDS)

    days = workload.trading_days(1)
    set_up = workload.write(folder / "set-up.jsonl", workload.set_up(ACCOUNTS, days))
    trades = workload.write_trades(folder / "trades.csv", days[0], size, ACCOUNTS)
    for version in versions:
        for number in range(ROUNDS):
            version.run(f"imported{number}", "apply", set_up)
    what = f"`import trades` of {size:,} rows"
    yield compared(what, lambda it, n: it.run(f"imported{n}", "import", "trades", trades))


if __name__ == "__main__":
    print("| Work | Speed |\n|---|---|")
    with TemporaryDirectory() as scratch:
        for row in measure(Path(scratch), *sys.argv[1:]):
            print(f"| {' | '.join(row)} |", flush=True)
