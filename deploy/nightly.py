"""Verify the ledger, sign a checkpoint, and make a verified backup.

Run this with the Python of the environment in which ime-ledger is installed. The ledger is the one
that IME_LEDGER_DB names. The first step that fails ends the run, with that step's exit status.
docs/operations/service.md explains how to schedule it.
"""

# ruff: noqa: S603, T201 - This script runs our own command line, and its output is its log.

import argparse
import subprocess
import sys
import sysconfig
from datetime import UTC, datetime
from pathlib import Path

IME_LEDGER = Path(sysconfig.get_path("scripts"), "ime-ledger")
STAMP = "%Y%m%dT%H%M%SZ"
BACKUPS = f"ledger-{'[0-9]' * 8}T{'[0-9]' * 6}Z.db"


def run(step: str, *arguments: str | Path) -> None:
    print(f"{step}...", flush=True)
    status = subprocess.run([IME_LEDGER, *arguments], check=False).returncode
    if status:
        print(f"FAILED: {step}. The later steps were not run.", file=sys.stderr)
        sys.exit(status)


def nightly(key: Path, checkpoints: Path, backups: Path, keep: int | None) -> None:
    public_key = Path(f"{key}.pub")
    signed: list[str | Path] = ["--checkpoint", checkpoints, "--public-key", public_key]
    # Once there is a key, an empty folder means that the checkpoints are lost, and verify says so.
    is_first_run = not public_key.exists() and not any(checkpoints.glob("*.checkpoint"))
    run("Verifying the ledger", "verify", *([] if is_first_run else signed))
    run("Signing a checkpoint", "checkpoint", "--key", key, "--output", checkpoints)

    # The copy gets the name of a backup only after it has been verified.
    backup = backups / f"ledger-{datetime.now(UTC):{STAMP}}.db"
    copy = backup.with_suffix(".unverified")
    run("Copying the ledger", "backup", copy)
    run("Verifying the copy", "verify", "--db", copy, *signed)
    copy.rename(backup)
    print(f"The backup is {backup}.")

    if keep:
        # Tonight's backup is excluded, so that a wrong clock can never cause its deletion.
        newest_first = sorted(set(backups.glob(BACKUPS)) - {backup}, reverse=True)
        for old in newest_first[keep - 1 :]:
            old.unlink()
            print(f"Deleted the old backup {old}.")


def folder(text: str) -> Path:
    """A missing folder is not created, because it may be a disk that is not mounted."""
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--key", type=Path, required=True, help="the signing key")
    parser.add_argument("--checkpoints", type=folder, required=True, help="their folder")
    parser.add_argument("--backups", type=folder, required=True, help="their folder")
    parser.add_argument("--keep", type=count, help="how many backups to keep (default: all)")
    nightly(**vars(parser.parse_args()))
