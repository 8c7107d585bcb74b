"""The distribution is whole: installed away from the checkout, it runs with its data files."""

import os
import subprocess
import sys
import sysconfig

import pytest

from tests.support import ROOT


def run(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(_folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_installed_outside_the_checkout_the_demo_runs(tmp_path, source):
    target = tmp_path / "installed"
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, source(tmp_path))
    # -S leaves out the editable install, so the dependencies are all that this environment lends.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib")])
    python = (sys.executable, "-S")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": path}}
    program = (*python, target / "bin" / "ime-ledger")

    run(*program, "demo", "--db", "demo.db", **options)

    assert "MARGIN CALL" in run(*program, "accounts", "--db", "demo.db", **options)
    assert str(target) in run(*python, "-c", "import ledger; print(ledger.__file__)", **options)
    assert list(target.glob("commands/web/console/**/*.woff2"))
    assert (target / "commands/web/console/guide.fa.md").is_file()
