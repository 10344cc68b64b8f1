"""A time limit for SymPy, which has none of its own and can run for hours."""

import _thread
import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from pplib.errors import ModelError

Result = TypeVar("Result")


def within(seconds: float, work: Callable[[], Result]) -> Result | None:
    """Return ``work()``, or None if it takes more than `seconds` of processor time.

    Processor time keeps a busy machine from changing an answer. A watching thread raises an
    exception in this one, which unlike a signal works on Windows and in any thread.
    """
    if seconds <= 0:
        return None

    class OutOfTime(BaseException):
        """Not an `Exception`, which SymPy would catch in places."""

    worker, end = ctypes.c_ulong(threading.get_ident()), time.process_time() + seconds
    # Only bare locks and threads will do. `Event` and `Thread` wait for one another in Python
    # code, where the exception of an outer limit could land and leave them waiting for ever.
    running, wake, turn = True, threading.Lock(), threading.Lock()
    wake.acquire()

    def watch() -> None:
        # Try again now and then, as a generator that is being discarded swallows exceptions.
        while running and not wake.acquire(timeout=min(max(end - time.process_time(), 0.02), 3600)):
            with turn:
                if time.process_time() >= end and running:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(OutOfTime))

    try:
        try:
            _thread.start_new_thread(watch, ())
            result = work()
            return result if time.process_time() < end else None
        finally:
            running = False
            with turn:  # anything that the watcher has sent is raised by the end of this block
                wake.release()
    except OutOfTime:
        running = False
        return None


def finished_within(seconds: float, work: Callable[[], Result], what: str, advice: str) -> Result:
    """Like `within`, but raise a `ModelError` with some advice when the time is up."""
    if (result := within(seconds, work)) is None:
        raise ModelError(f"{what} took more than {seconds:g} s. {advice}")
    return result
