"""The `ime-ledger` program. A subcommand's module is imported only when it is run."""

import gc
import io
import os
import sys


def main() -> None:
    # Imports and batches make many objects and few cycles, so collecting often only costs time.
    gc.set_threshold(200_000, 20, 20)
    from commands.cli.exit_status import exit_for

    # Looking for pydantic plugins reads the metadata of every installed package, and we use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    _replace_closed_streams()
    streams = [each for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)]
    for stream in streams:
        # Windows encodes a file or a pipe in its code page, and even the Persian one lacks ی.
        encoding = stream.encoding if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        from commands.cli.program import program
        from commands.cli.translation import run

        run(program, sys.argv[1:])
    except (Exception, KeyboardInterrupt) as error:  # noqa: BLE001 - Python would exit 1
        exit_for(error)
    finally:
        for stream in streams:
            _flush_or_discard(stream)
        gc.freeze()  # skips the full garbage collection at exit


def _replace_closed_streams() -> None:
    """A scheduler may start the program with an output closed, which Python sets to None."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))


def _flush_or_discard(stream: io.TextIOWrapper) -> None:
    """If a flush fails here, Python would retry it at exit and change the exit status."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
