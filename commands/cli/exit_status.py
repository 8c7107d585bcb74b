"""The exit status for each kind of error. No error exits with 1, which means "the answer is no".

This module imports little, so that it can also report a failure to import the others.
"""

import os
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ledger.errors import LedgerError
from ledger.text import printable
from ledger.wording import Language, say

BAD_INPUT = 2
UNEXPECTED = 70  # EX_SOFTWARE in sysexits.h
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # and SIGPIPE

_WANTS_TRACEBACK = "IME_LEDGER_TRACEBACK"


def exit_for(error: BaseException, language: Language = "en") -> NoReturn:
    match error:
        case LedgerError():
            fail(error.words(language), BAD_INPUT, language)
        case BrokenPipeError():
            sys.exit(PIPE_CLOSED)  # quietly: a pager or `head` has stopped reading
        case OSError():
            cause = (f"{error.filename}: " if error.filename else "") + f"{error.strerror or error}"
            fail(say("cli.bad_path", language, cause=cause), BAD_INPUT, language)
        case KeyboardInterrupt():
            fail(say("cli.interrupted", language), INTERRUPTED, language)
        case _:
            fail(_report_of(error), UNEXPECTED)


def _report_of(error: BaseException) -> str:
    if os.environ.get(_WANTS_TRACEBACK):
        return "".join(traceback.format_exception(error)).rstrip()
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}:{frame.lineno}"
    return (
        f"unexpected {type(error).__name__} at {place}: {error}\n"
        f"This is a fault in ime-ledger or its installation. Set {_WANTS_TRACEBACK}=1, run the "
        "same command again, and report what it prints."
    )


def fail(message: str, status: int, language: Language = "en") -> NoReturn:
    # The English prefix is not read from the catalogue, which a broken installation may lack.
    mark = "error" if language == "en" else say("cli.error", language)
    if sys.stderr is not None:
        with suppress(OSError):  # the exit status still reports the failure
            sys.stderr.writelines(f"{mark}: {printable(line)}\n" for line in message.split("\n"))
            sys.stderr.flush()
    sys.exit(status)
