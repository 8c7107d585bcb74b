"""Work in a fork gives what it would give here, and leaves no process behind."""

import _thread
import os
import signal
import threading
import time

import pytest

from ledger import second_process
from ledger.errors import InputError
from ledger.second_process import can_fork, in_second_process

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


@pytest.fixture(params=[True, False], ids=["forked", "here"])
def forks(request, monkeypatch):
    monkeypatch.setattr(second_process, "can_fork", lambda: request.param)
    return request.param


def running_totals(numbers):
    totals = [0]
    for number in numbers:
        if number < 0:
            raise InputError("negative", field="number", given=number)
        totals.append(totals[-1] + number)
    yield from totals[1:]


def then_failing(numbers):
    yield from numbers
    raise LookupError("the inputs failed")


def outcome(work, inputs=()):
    with in_second_process(work, inputs) as items:
        return list(items)


def test_the_items_come_in_order(forks):
    assert outcome(running_totals, [1, 2, 3]) == [1, 3, 6]
    assert (outcome(lambda _: [os.getpid()]) != [os.getpid()]) == forks


def test_an_error_of_the_work_arrives_whole_however_many_inputs_remain(forks):
    with pytest.raises(InputError) as raised:
        outcome(running_totals, [-7, *[10**1000] * 10_000])
    assert (raised.value.field, raised.value.figures) == ("number", {"given": -7})


def test_of_two_errors_the_earlier_is_raised(forks):
    with pytest.raises(InputError):
        outcome(running_totals, then_failing([1, -1]))
    with pytest.raises(LookupError):
        outcome(running_totals, then_failing([1, 1]))


@pytest.mark.parametrize("forks", [True], indirect=True)
def test_a_fork_that_is_no_longer_read_ends(forks):
    with in_second_process(lambda _: iter(os.getpid, 0)) as items:
        process = next(items)
    with pytest.raises(ChildProcessError):
        os.waitpid(process, os.WNOHANG)


@pytest.mark.parametrize("forks", [True], indirect=True)
def test_a_killed_fork_is_not_taken_for_the_end(forks):
    def killed(_):
        yield 1
        os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(ChildProcessError):
        outcome(killed)


def test_the_work_runs_here_if_the_system_has_no_process_to_give(forks, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert outcome(running_totals, [1, 2]) == [1, 3]


def test_a_program_with_threads_is_never_forked():
    answers = []
    thread = threading.Thread(target=lambda: answers.append(can_fork()))
    thread.start()
    thread.join()
    assert answers == [False]


def test_a_thread_that_threading_did_not_start_counts_too(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    has_started, may_end = threading.Event(), threading.Event()
    _thread.start_new_thread(lambda: (has_started.set(), may_end.wait()), ())
    has_started.wait()
    answer = can_fork()
    may_end.set()
    assert not answer


@pytest.fixture
def set_handler():
    usual = {}
    yield lambda number, handler: usual.setdefault(number, signal.signal(number, handler))
    for number, handler in usual.items():
        signal.signal(number, handler)


@pytest.mark.parametrize("forks", [True], indirect=True)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_programs_signal_handlers_run_only_in_the_program(forks, set_handler, number):
    heard = []
    set_handler(number, lambda *_: heard.append(number))

    def signalled(_):
        signal.raise_signal(number)
        yield len(heard)

    assert outcome(signalled) == [0]
    assert list(signalled(())) == [1]


def test_an_early_error_sends_the_program_no_sigpipe(forks, set_handler):
    heard = []
    set_handler(signal.SIGPIPE, lambda *_: heard.append(True))
    with pytest.raises(InputError):
        outcome(running_totals, [-7, *[10**1000] * 10_000])
    assert not heard


@pytest.mark.parametrize("forks", [True], indirect=True)
def test_work_that_ends_before_its_inputs_are_sent_is_not_taken_for_lost(forks):
    def slow_and_empty():
        time.sleep(0.3)
        yield from ()

    assert outcome(lambda _: [1], slow_and_empty()) == [1]
