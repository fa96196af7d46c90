"""Compiling every kernel on a first run, so that no later run stops for it.

Numba compiles one function at a time, so a second process takes the other core. It starts with
what a run needs last. The two share nothing but the kernel cache, and neither waits on a kernel.
"""

import atexit
import logging
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from vr4pv.kernel_cache import cache_folders
from vr4pv.kernels import watch
from vr4pv.threads import cores

_SECOND = "import vr4pv.warmup.processes as w; w._work_for_parent()"
_FOR_LATER = "VR4PV is compiling what its other commands need."
_second_process = ExitStack()


def compile_on_two_cores() -> None:
    """From now on, the first kernel that has to be compiled starts the second process.

    With no kernels on disk it starts now, so a caller gains by asking before its own imports.
    """
    if cores() > 1:
        watch.on_first = _start_second
        if not any(folder.is_dir() for folder in cache_folders()):
            _start_second()


def finish_compiling() -> None:
    """If this process had to compile any kernel, compile all the others too."""
    if watch.compiled:
        _compile_the_rest()


def finish_compiling_at_exit() -> None:
    """The same for a caller that is still to get its answer: the second process does it."""
    if watch.compiled:
        atexit.unregister(_wait_for_second)
        atexit.register(_wait_for_second)


@cache
def _compile_the_rest() -> None:
    from vr4pv.warmup.scenes import use_every_kernel

    logging.getLogger("vr4pv").warning(_FOR_LATER)
    with _second_process:
        use_every_kernel(backwards=True)


def _wait_for_second() -> None:
    with _second_process, suppress(KeyboardInterrupt):
        failed = hasattr(sys, "last_value")
        if not failed and (process := _start_second()) and process.poll() is None:
            logging.getLogger("vr4pv").warning(_FOR_LATER)
            process.wait()


@cache
def _start_second() -> "subprocess.Popen[bytes] | None":
    """It ends with this process. None in a pool's worker, and in a program that embeds Python."""
    from multiprocessing import parent_process

    with suppress(OSError):
        if Path(sys.executable or "").name.lower().startswith("python") and not parent_process():
            atexit.register(_second_process.close)
            scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            paths = {"TMPDIR": _second_process.enter_context(scratch)}
            paths["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SECOND],
                env=os.environ | paths,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            _second_process.enter_context(process)
            _second_process.callback(process.kill)
            return process
    return None


def _work_for_parent() -> None:
    def end_with_parent() -> None:
        os.read(0, 1)  # returns when the pipe closes, however the parent ended
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    from vr4pv.warmup.scenes import use_every_kernel

    use_every_kernel()
