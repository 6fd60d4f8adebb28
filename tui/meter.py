"""A line of progress on standard error, for work that takes more than a second."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from derive.support.progress import listening

_PATIENCE = 1.0
_PERIOD = 0.2


class Meter:
    """A thread of its own draws it, so it moves even while one long step reports nothing."""

    def __init__(self) -> None:
        self._state: tuple[str, int, int | None] = ("working", 0, None)
        self._lock = threading.Lock()
        self._drawn = 0
        self._quiet_until = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        if not sys.stderr.isatty():
            yield
            return
        done = threading.Event()
        thread = threading.Thread(target=self._draw_until, args=(done,), daemon=True)
        self.clear()
        thread.start()
        try:
            with listening(self._advance):
                yield
        finally:
            done.set()
            thread.join()
            self.clear()

    def clear(self) -> None:
        """Makes way for output, which is progress enough for the next second."""
        with self._lock:
            self._quiet_until = time.monotonic() + _PATIENCE
            self._show("")

    def _advance(self, task: str, done: int, total: int | None) -> None:
        self._state = (task, done, total)

    def _draw_until(self, finished: threading.Event) -> None:
        started = time.monotonic()
        while not finished.wait(_PERIOD):
            task, done, total = self._state
            amount = f" {done:,}/{total:,}" if total else f" {done:,}" if done else ""
            with self._lock:
                if time.monotonic() >= self._quiet_until:
                    self._show(f"{task}{amount}... {time.monotonic() - started:.0f} s")

    def _show(self, line: str) -> None:
        if line or self._drawn:
            sys.stderr.write(f"\r{line:{self._drawn}}\r")
            sys.stderr.flush()
        self._drawn = len(line)


METER = Meter()
