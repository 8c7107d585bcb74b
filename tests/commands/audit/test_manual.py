import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

# Each page continues in the folder that the one before it left.
PAGES = ("compliance/audit.md", "operations/backup.md", "reference/audit.md")


def test_the_auditors_pages_run_and_print_what_they_say(tmp_path):
    page = "".join((ROOT / "docs" / it).read_text(encoding="utf-8") for it in PAGES)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    blocks = re.findall(r"```(sh|text|python)\n(.*?)```", page, re.DOTALL)
    assert {kind for kind, _ in blocks} == {"sh", "text", "python"}
    printed = ""
    for kind, block in blocks:
        if kind == "text":
            assert set(block.splitlines()) <= set(printed.splitlines())
            continue
        options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
        runner = ["sh", "-ec"] if kind == "sh" else [sys.executable, "-c"]
        result = subprocess.run([*runner, block], capture_output=True, check=False, **options)
        assert result.returncode == 0, result.stderr
        printed = result.stdout
