"""Runs a long call on another thread, so that the caller's stays free to show progress and to hear Ctrl-C."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from ctypes import byref
from typing import TypeAlias, TypeVar

from . import _abi
from ._library import Handle, check, lib

Progress: TypeAlias = Callable[[str, int, int], object] | bool | None
"""A function of the stage, its steps that are done, and their total; True or False; or None to show it in a terminal or a notebook."""
_T = TypeVar("_T")

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 1.0


class _StatusLine:
    def __init__(self, delay: float) -> None:
        self._from, self._width = time.monotonic() + delay, 0

    def __call__(self, stage: str, completed: int, total: int) -> None:
        if time.monotonic() >= self._from:
            self._write(f"sahfast: {stage} {completed:,}" + (f" of {total:,}" if total else ""))

    def clear(self) -> None:
        if self._width:
            self._write("", end="\r")

    def _write(self, line: str, end: str = "") -> None:
        print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(line)


def _listener(progress: Progress) -> Callable[[str, int, int], object] | None:
    if callable(progress):
        return progress
    if progress is None and ("ipykernel" in sys.modules or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())):
        return _StatusLine(_QUIET_SECONDS)
    return _StatusLine(0) if progress else None


def watch(work: Callable[[], _T], progress: Progress = False) -> _T:
    """Any exception on the caller's thread, from a signal or from `progress`, cancels the work and waits for it to stop."""
    monitor = Handle("monitor", lib.monitor_create)
    outcome: Future[_T] = Future()
    done = threading.Event()

    def run() -> None:
        try:
            check(lib.monitor_attach(monitor))
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            lib.monitor_attach(None)
            done.set()

    listener, report, shown = _listener(progress), _abi.Progress(), ("", 0, 0)
    thread = threading.Thread(target=run, name="sahfast")
    try:
        thread.start()
        finished = False
        while not finished:
            finished = done.wait(_POLL_SECONDS)
            if listener is not None:
                check(lib.monitor_get_progress(monitor, byref(report)))
                if (latest := (report.stage.decode(), report.completed, report.total)) != shown:
                    listener(*(shown := latest))
    except BaseException:
        lib.monitor_cancel(monitor)
        if thread.ident is not None:
            done.wait()
        raise
    finally:
        if isinstance(listener, _StatusLine):
            listener.clear()
    return outcome.result()
