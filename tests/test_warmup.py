import importlib
import os
import subprocess
import sys
import traceback
from pathlib import Path

import pytest
from numba.core import event
from numba.core.dispatcher import Dispatcher

import vr4pv


def unused_kernels():
    """Those that Python calls, as no other kernel does, but that this process has not run."""
    importlib.import_module("vr4pv.warmup.scenes").use_every_kernel()
    root, kernels = Path(vr4pv.__file__).parents[1], {}
    for file in root.glob("vr4pv/**/*.py"):
        if b"kernel" in file.read_bytes():
            module = importlib.import_module(".".join(file.relative_to(root).with_suffix("").parts))
            kernels |= {v: name for name, v in vars(module).items() if isinstance(v, Dispatcher)}
    inner = {name for kernel in kernels for name in kernel.py_func.__code__.co_names}
    assert len(kernels) > 50
    return [name for kernel, name in kernels.items() if not (kernel.signatures or name in inner)]


class ImportsThatCompile(event.Listener):
    """A compiling thread imports, so an importing thread that compiled could deadlock with it."""

    modules = set()

    def on_start(self, event):
        frames = (frame for frame, _ in traceback.walk_stack(None))
        names = {f.f_globals["__name__"] for f in frames if f.f_code.co_name == "<module>"}
        self.modules |= names - {"__main__"}

    def on_end(self, event):
        pass


def warm_up():
    # The first kernel to be defined sets Numba up under that lock, when none can be compiling.
    importlib.import_module("vr4pv.geometry.vec3")
    with event.install_listener("numba:compiler_lock", imports := ImportsThatCompile()):
        return unused_kernels(), imports.modules


def python(code, **settings):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, **settings)


def test_the_warm_up_reaches_every_kernel_and_no_import_waits_for_the_compiler():
    done = python("from tests.test_warmup import *; print(warm_up())")
    assert done.stdout == "([], set())\n"


@pytest.mark.parametrize("ending", ["raise SystemExit(0)", "os._exit(0)"])
def test_the_second_process_ends_with_the_first_however_that_ends(tmp_path, ending):
    # It holds the test's pipe too, so `run` returns only when both have ended.
    code = f"""
import functools, os, subprocess, vr4pv.warmup.processes as warmup
subprocess.Popen = functools.partial(subprocess.Popen, pass_fds=[os.dup(1)])
assert warmup._start_second().poll() is None
{ending}
"""
    python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TMPDIR": str(tmp_path)})
    assert not list(tmp_path.glob("vr4pv/*solve_mppts*"))


@pytest.mark.parametrize(("ending", "waits"), [("", True), ("1 / 0", False)])
def test_a_script_waits_at_its_end_for_the_other_kernels_unless_it_failed(tmp_path, ending, waits):
    done = tmp_path / "done"
    second = f"import time; time.sleep(0.5); open({str(done)!r}, 'w')"
    code = f"""
import vr4pv.warmup.processes as warmup
warmup._SECOND, warmup.watch.compiled = {second!r}, True
warmup.finish_compiling_at_exit()
{ending}
"""
    subprocess.run([sys.executable, "-c", code], capture_output=True, check=waits)
    assert done.exists() == waits
