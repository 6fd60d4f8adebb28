"""Work off the UI thread, which can be given up and never delays quitting."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import nullcontext
from threading import Lock, Thread
from typing import Generic, TypeVar

from derive.core.errors import DeriveError
from derive.support.progress import listening

T_co = TypeVar("T_co", covariant=True)

_CHECKER = Lock()  # a run is not to be advanced by two threads at once


class Job(Generic[T_co]):
    """Starts at once. A cancelled job stops the next time that it reports progress."""

    def __init__(self, task: str, work: Callable[[], T_co], *, checks: bool = True) -> None:
        self.future: Future[T_co] = Future()
        self.future.set_running_or_notify_cancel()
        self.progress = task
        self._is_cancelled = False
        Thread(target=self._run, args=(work, checks), daemon=True).start()

    def cancel(self) -> None:
        self._is_cancelled = True

    def result(self) -> T_co:
        """Once it is done. A fault in the work is no reason to lose the user's place."""
        try:
            return self.future.result()
        except DeriveError:
            raise
        except MemoryError as error:
            raise DeriveError("out of memory") from error
        except Exception as error:
            raise DeriveError(f"a fault of derive's own: {error!r:.200}") from error

    def _run(self, work: Callable[[], T_co], checks: bool) -> None:
        try:
            with _CHECKER if checks else nullcontext(), listening(self._advance):
                self._advance(self.progress, 0, None)
                self.future.set_result(work())
        except Exception as error:
            self.future.set_exception(error)

    def _advance(self, task: str, done: int, total: int | None) -> None:
        if self._is_cancelled:
            raise CancelledError
        amount = f" {done:,}/{total:,}" if total else f" {done:,}" if done else ""
        self.progress = task + amount
