"""Ctrl-C for calls on other threads than the main one, which alone hears of it from Python."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core

# Points go to the Rust this many at a time, so that Ctrl-C is heard, and so that a lack of memory
# is met in NumPy, which can raise.
BATCH = 4096

_thread = threading.local()


def listener() -> Callable[[], None]:
    """For a call that starts now: a check that raises KeyboardInterrupt when the call should end.

    Ctrl-C ends the calls that are running. A pool then starts those in its queue, which end too
    while the main thread is still dealing with the interrupt.
    """
    if threading.current_thread() is threading.main_thread():
        return lambda: None
    if not hasattr(_thread, "earlier"):
        # A pool that is started to clean up after an interrupt must be able to work.
        _thread.earlier = _interrupt_in_hand()
    count = _core.interrupts()

    def check() -> None:
        # A program with a handler of its own may want its work to go on.
        is_default = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        is_new = _core.interrupts() != count
        if (is_new and is_default) or _interrupt_in_hand() not in (None, _thread.earlier):
            raise KeyboardInterrupt

    check()
    return check


def batches(count: int) -> Iterator[NDArray[np.intp]]:
    """The indices below `count`, in parts between which Ctrl-C is heard."""
    check = listener()
    for start in range(0, count, BATCH):
        yield np.arange(start, min(start + BATCH, count))
        check()


def _interrupt_in_hand() -> BaseException | None:
    """The KeyboardInterrupt that the main thread is handling, or that is ending the program."""
    handled: Any = sys._current_exceptions().get(threading.main_thread().ident or 0)
    # Before Python 3.12 it comes with its type and its traceback.
    error: BaseException | None = handled[1] if isinstance(handled, tuple) else handled
    if threading._SHUTTING_DOWN:  # type: ignore[attr-defined]
        error = getattr(sys, "last_value", None)
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error
