"""Running part of a long job on a second processor, in a fork of this process.

The fork only computes. It must not touch a database connection that it inherits.
"""

import gc
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

In = TypeVar("In")
Out = TypeVar("Out")

# A message is a list of one item, an error to raise, or this.
_END = None


class _InputsFailed(BaseException):
    """Stops the work in the fork. The real error is raised in the process that reads the inputs."""


def can_fork() -> bool:
    """Not with other threads: the fork would wait for ever on any lock that one of them holds."""
    from multiprocessing import current_process  # slow to import, and short jobs do not need it

    running = len(sys._current_frames())  # also threads that `threading` did not start
    is_alone = threading.active_count() == running == 1
    may_have_children = hasattr(os, "fork") and not current_process().daemon
    return may_have_children and is_alone and (os.cpu_count() or 1) > 1


@contextmanager
def in_second_process(
    work: Callable[[Iterator[In]], Iterable[Out]], inputs: Iterable[In] = ()
) -> Iterator[Iterator[Out]]:
    """The items and errors of `work(inputs)`, from a fork if possible, else from this process.

    The inputs are read in this process, and `work` must take them all before it gives an item.
    If the fork is killed, `ChildProcessError` is raised.
    """
    with ExitStack() as stack:
        try:
            pipe = _start(work, stack) if can_fork() else None
        except OSError:  # out of processes, files or memory
            pipe = None
        items = _from_fork(pipe, inputs) if pipe else (item for item in work(iter(inputs)))
        yield stack.enter_context(closing(items))


def _start(work: Callable[[Iterator[Any]], Iterable[Any]], stack: ExitStack) -> "Connection":
    """The fork ends when it finds the pipe closed, so it never outlives this process."""
    from multiprocessing import get_context

    context = get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_run_in_fork, args=(work, theirs, ours))
    with theirs, _handled_signals_blocked():
        process.start()
        stack.callback(process.join)
        return stack.enter_context(ours)


@contextmanager
def _handled_signals_blocked() -> Iterator[None]:
    """The fork never leaves this block, so the program's own handlers do not run there too."""
    handled = [each for each in signal.valid_signals() if callable(signal.getsignal(each))]
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, handled)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _run_in_fork(
    work: Callable[[Iterator[Any]], Iterable[Any]], pipe: "Connection", other_end: "Connection"
) -> None:
    gc.freeze()  # collecting an inherited database connection would close it
    other_end.close()
    inputs = _received(pipe)
    with suppress(ChildProcessError, KeyboardInterrupt, _InputsFailed):
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # Ctrl-C ends it at once
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        try:
            for item in work(inputs):
                _send(pipe, [item])
        except _InputsFailed:
            pass
        except Exception as error:  # noqa: BLE001  it is raised in the first process
            error.add_note(traceback.format_exc())
            _send(pipe, error)
        _send(pipe, _END)
        for _ in inputs:  # the first process may still be sending, and must find the pipe open
            pass


def _from_fork(pipe: "Connection", inputs: Iterable[Any]) -> Generator[Any, None, None]:
    try:
        for item in inputs:
            _send(pipe, [item])
    except Exception:
        _send(pipe, _InputsFailed())
        next(_received(pipe), None)  # an error in the work on earlier inputs comes first
        raise
    _send(pipe, _END)
    yield from _received(pipe)


def _received(pipe: "Connection") -> Iterator[Any]:
    while (message := _receive(pipe)) is not _END:
        if isinstance(message, BaseException):
            raise message
        yield from message


def _send(pipe: "Connection", message: object) -> None:
    try:
        pipe.send(message)
    except ConnectionError:
        raise ChildProcessError from None


def _receive(pipe: "Connection") -> Any:
    try:
        return pipe.recv()
    except (EOFError, OSError):
        raise ChildProcessError from None
