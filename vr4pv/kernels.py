"""How hot loops are compiled by Numba. Division by zero gives infinity, as in NumPy."""

import logging
from collections.abc import Callable
from typing import Any

from numba.core import config, event

from vr4pv.kernel_compiler import Helper, Kernel

Decorator = Callable[[Callable[..., Any]], Any]


def _compiled_as(kind: type[Helper | Kernel], **options: Any) -> Decorator:
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return lambda function: function
    return lambda function: kind(function, error_model="numpy", **options)


def kernel_with(**options: Any) -> Decorator:
    """A decorator like `kernel`, with more of Numba's options."""
    return _compiled_as(Kernel, **options)


kernel = kernel_with()
"""Compiles a function that Python calls. It is cached on disk, and threads can share the work."""

helper = _compiled_as(Helper, _nrt=False)
"""Compiles a part of a kernel that makes no array, and that only other kernels may call.

With no reference counting it compiles and runs much sooner.
"""

helper_with_arrays = _compiled_as(Helper)
"""The same for a part that makes arrays."""


class _Watch(event.Listener):
    """Says, once, that this process has to compile."""

    compiled = False
    on_first: Callable[[], object] | None = None
    """Called then, under Numba's lock."""

    def on_start(self, event: Any) -> None:
        if not self.compiled and isinstance(event.data["dispatcher"], Helper | Kernel):
            self.compiled = True
            logging.getLogger("vr4pv").warning(
                "VR4PV is compiling its fast loops: up to a minute, on the first run only."
            )
            if self.on_first:
                self.on_first()

    def on_end(self, event: Any) -> None:
        """Numba asks for this method, but there is nothing more to say."""


watch = _Watch()
event.register("numba:compile", watch)
