"""The `ime-ledger` program. A subcommand's module is imported only when it is run."""

import gc
import io
import os
import sys

from commands.cli.exit_status import exit_for


def main() -> None:
    # Imports and batches make many objects and few cycles, so collecting often only costs time.
    gc.set_threshold(200_000, 20, 20)
    # Seeking pydantic's plugins reads every installed package's metadata, and we use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    _discard_what_is_closed()
    streams = [each for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)]
    for stream in streams:
        # Windows gives a file or a pipe its code page, and even the Persian one has no ی.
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
            _drop_what_cannot_be_written(stream)
        gc.freeze()  # spares the interpreter a last collection of everything


def _discard_what_is_closed() -> None:
    """A scheduler may start the program without an output, which Python then sets to None."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))


def _drop_what_cannot_be_written(stream: io.TextIOWrapper) -> None:
    """Python would try it again as it ends, complain, and replace the exit status."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
