"""The `ime-ledger` program. Each verb's module is imported only when that verb is run."""

import gc
import io
import sys


def main() -> None:
    # Imports and batches make many objects and few cycles, so collecting often only costs time.
    gc.set_threshold(200_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page may lack Persian
    from commands.cli.program import program

    try:
        program(prog_name="ime-ledger")
    finally:
        gc.freeze()  # spares the interpreter a last collection of everything
