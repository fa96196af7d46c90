"""Work in the background, which can be watched and cancelled."""

import atexit
import logging
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from vr4pv.errors import InputError
from vr4pv.output.flags import PARAMETER
from vr4pv.simulation.run import Progress
from vr4pv.studio.editing.wording import for_the_window

T = TypeVar("T")

_running: set["BackgroundJob[Any]"] = set()


class Cancelled(Exception):
    """Raised in a job's own thread, by its `progress`."""


class BackgroundJob(Generic[T]):
    """`work(progress)` on a thread of its own. It ends with a `result`, an `error` or neither."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.result: T | None = None
        self.error: str | None = None
        self.refusal: InputError | None = None
        self.fraction = 0.0
        self.cancelled = False
        self._started = time.monotonic()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        _running.add(self)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def age(self) -> float:
        """[s]"""
        return time.monotonic() - self._started

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _progress(self, fraction: float) -> None:
        self.fraction = fraction
        if self.cancelled:
            raise Cancelled

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self.result = work(self._progress)
        except Cancelled:
            pass
        except Exception as error:
            self.error = explained(error)
            self.refusal = error if isinstance(error, InputError) else None
        finally:
            _running.discard(self)


@atexit.register
def end_jobs() -> None:
    """Cancel them all, and wait. Python can hang for good if it ends around a running one."""
    jobs = list(_running)
    for job in jobs:
        job.cancelled = True
    for job in jobs:
        job.wait()


def explained(error: Exception) -> str:
    """A message for the window. A fault of the program is also logged, with its traceback."""
    if isinstance(error, InputError):
        if PARAMETER.fullmatch(error.place):
            # In the window, the parameter's field is in plain sight.
            error = InputError(error.cause, error.mend)
        text = for_the_window(str(error))
        return text if error.place else text[0].upper() + text[1:]
    if isinstance(error, MemoryError):
        return "There is not enough memory. Try fewer cells, or a simpler model."
    logging.getLogger("vr4pv").error("A fault in VR4PV", exc_info=error)
    return f"A fault in VR4PV ({type(error).__name__}: {error}). The terminal has the details."
