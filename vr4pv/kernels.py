"""How hot loops are compiled by Numba. Division by zero gives infinity, as in NumPy."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event

_GEOMETRY = Path(__file__).with_name("geometry")


def kernel_with(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator like `kernel`, with more of Numba's options."""

    def decorate(function: Callable[..., Any]) -> Any:
        compiled: Any = njit(cache=True, nogil=True, error_model="numpy", **options)(function)
        if compiled is not function:
            _drop_if_stale(function, Path(compiled.stats.cache_path))
        return compiled

    return decorate


kernel = kernel_with()
"""Compiles a function that Python calls. It is cached on disk, and threads can share the work."""

_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}

helper: Any = njit(**{**_INNER, "_nrt": False})
"""Compiles a part of a kernel that makes no array, and that only other kernels may call.

With no reference counting and no way in from Python it compiles and runs much sooner.
"""

helper_with_arrays: Any = njit(**_INNER)
"""The same for a part that makes arrays."""


def _drop_if_stale(function: Callable[..., Any], folder: Path) -> None:
    """Numba watches only a kernel's own file, but its helpers may lie beside it or in geometry."""
    source = Path(function.__code__.co_filename)
    changed = max(_last_change(source.parent), _last_change(_GEOMETRY))
    for index in folder.glob(f"{source.stem}.{function.__name__}-*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < changed:
                index.unlink()


@cache
def _last_change(folder: Path) -> float:
    files = [file for file in folder.glob("*.py") if b"kernel" in file.read_bytes()]
    times = [file.stat().st_mtime for file in files]
    return max((moment for moment in times if moment < time.time()), default=0.0)


class _Watch(event.Listener):
    """Says, once, that this process has to compile."""

    compiled = False

    def on_start(self, event: Any) -> None:
        if not self.compiled and event.data["dispatcher"].py_func.__module__.startswith("vr4pv."):
            self.compiled = True
            logging.getLogger("vr4pv").warning(
                "VR4PV is compiling its fast loops: a minute or two, on the first run only."
            )

    def on_end(self, event: Any) -> None:
        """Numba asks for this method, but there is nothing more to say."""


watch = _Watch()
event.register("numba:compile", watch)
