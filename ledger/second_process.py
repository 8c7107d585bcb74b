"""Running part of a long job on a second processor, in a fork of this process.

The fork only computes. It must not touch a database connection that it inherits.
"""

import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from enum import Enum
from typing import IO, Any, NoReturn, TypeVar

In = TypeVar("In")
Out = TypeVar("Out")

_PIPE_BYTES = 1 << 20


class _Kind(Enum):
    ITEM = 1
    END = 2
    ERROR = 3


class _InputsFailed(BaseException):
    """Stands in the fork for an error of its inputs, which is raised where they are read."""


def can_fork() -> bool:
    """Another thread might hold a lock at that moment, which the fork would wait on for ever."""
    running = len(sys._current_frames())  # also those that `threading` did not start
    is_alone = threading.active_count() == running == 1
    return hasattr(os, "fork") and (os.cpu_count() or 1) > 1 and is_alone


@contextmanager
def in_second_process(
    work: Callable[[Iterator[In]], Iterable[Out]], inputs: Iterable[In] = ()
) -> Iterator[Iterator[Out]]:
    """The items of `work(inputs)`, and its errors, as if it ran here. It does if it cannot fork.

    The inputs are read in this process, and `work` must take them all before it gives an item.
    If the fork is killed, `ChildProcessError` is raised.
    """
    with ExitStack() as stack:
        try:
            pipes = _fork(work, stack) if can_fork() else None
        except OSError:  # out of processes, files or memory
            pipes = None
        items = _from_fork(inputs, *pipes) if pipes else (it for it in work(iter(inputs)))
        with closing(items):  # type: ignore[type-var]  # both are generators
            yield items


def _fork(
    work: Callable[[Iterator[Any]], Iterable[Any]], stack: ExitStack
) -> tuple[IO[bytes], IO[bytes]]:
    """The fork ends when it finds these pipes closed, so it never outlives this process."""
    (its_inputs, to_fork), (from_fork, its_items) = _pipe(stack), _pipe(stack)
    with _handled_signals_blocked():
        process = os.fork()
        if not process:
            _serve(work, its_inputs, its_items, unused=(to_fork, from_fork))
        stack.callback(_wait_for, process, to_fork, from_fork)
        _close(its_inputs, its_items)
    return to_fork, from_fork


@contextmanager
def _handled_signals_blocked() -> Iterator[None]:
    """A fork never leaves this block, so the program's own handlers do not run there too."""
    handled = [each for each in signal.valid_signals() if callable(signal.getsignal(each))]
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, handled)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _pipe(stack: ExitStack) -> tuple[IO[bytes], IO[bytes]]:
    import fcntl  # wherever there is `fork`

    view, writing = os.pipe()
    with suppress(AttributeError, OSError):  # Linux lets the writer get further ahead
        fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    ends = os.fdopen(view, "rb"), os.fdopen(writing, "wb")
    stack.callback(_close, *ends)
    return ends


def _serve(
    work: Callable[[Iterator[Any]], Iterable[Any]],
    inputs: IO[bytes],
    items: IO[bytes],
    unused: Iterable[IO[bytes]],
) -> NoReturn:
    try:
        gc.freeze()  # collecting an inherited connection would close it
        _close(*unused)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # Ctrl-C ends it at once
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        try:
            for item in work(_received(inputs)):
                _send(items, _Kind.ITEM, item)
        except _InputsFailed:
            _send(items, _Kind.END)
        except Exception as error:  # noqa: BLE001  it is raised in the first process
            error.add_note(traceback.format_exc())
            _send(items, _Kind.ERROR, error)
            while inputs.read(_PIPE_BYTES):  # a closed pipe kills a program that heeds SIGPIPE
                pass
        else:
            _send(items, _Kind.END)
    finally:
        os._exit(0)  # neither the caller's code nor its clean-up is the fork's to run


def _from_fork(inputs: Iterable[Any], to_fork: IO[bytes], from_fork: IO[bytes]) -> Iterator[Any]:
    try:
        is_listening = all(_offer(to_fork, _Kind.ITEM, item) for item in inputs)
    except Exception:
        _offer(to_fork, _Kind.ERROR, _InputsFailed())
        next(_received(from_fork), None)  # an error in the earlier inputs comes first
        raise
    if is_listening:
        _offer(to_fork, _Kind.END)
    yield from _received(from_fork)


def _offer(pipe: IO[bytes], kind: _Kind, content: object = None) -> bool:
    """False if the fork has ended. What it sent last says why."""
    try:
        _send(pipe, kind, content)
    except BrokenPipeError:
        return False
    return True


def _send(pipe: IO[bytes], kind: _Kind, content: object = None) -> None:
    pipe.write(pickle.dumps((kind, content)))
    pipe.flush()


def _received(pipe: IO[bytes]) -> Iterator[Any]:
    while True:
        try:
            kind, content = pickle.load(pipe)  # noqa: S301  written by `_send`
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError from None
        if kind is _Kind.END:
            return
        if kind is _Kind.ERROR:
            raise content
        yield content


def _wait_for(process: int, *pipes: IO[bytes]) -> None:
    _close(*pipes)
    with suppress(ChildProcessError):  # the program may reap its children itself
        os.waitpid(process, 0)


def _close(*pipes: IO[bytes]) -> None:
    for pipe in pipes:
        with suppress(BrokenPipeError):  # flushing what is no longer wanted
            pipe.close()
