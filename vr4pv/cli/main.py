"""The `vr4pv` command."""

import atexit
import importlib
import io
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Annotated

import typer

import vr4pv
from vr4pv.errors import InputError
from vr4pv.output.flags import in_flags

COMMANDS = (
    "demo",
    "run",
    "view",
    "render",
    "inspect",
    "new",
    "site",
    "trace",
    "map",
    "layout",
    "sweep",
    "export",
    "benchmark",
)
"""Each is a module of this package with a function of the same name."""


def _print_version(asked: bool) -> None:
    if asked:
        print(f"vr4pv {vr4pv.__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_print_version, help="Show the version and exit.")


def _options(version: Annotated[bool, _VERSION] = False) -> None:
    pass


def build_app() -> typer.Typer:
    # Plain help, because Rich's takes longer to import than all the rest of `--help`.
    app = typer.Typer(
        help="Simulate solar cells on products, buildings and vehicles. Start with `vr4pv demo`.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for name in COMMANDS:
        app.command(name)(getattr(importlib.import_module(f"vr4pv.cli.{name}"), name))
    return app


def _fail(error: InputError) -> None:
    print(f"Error: {in_flags(str(error))}", file=sys.stderr)
    sys.exit(2)


def _end_at_once(succeeded: threading.Event) -> None:
    """The last exit handler. Taking a thousand modules apart would only keep the user waiting."""
    if succeeded.is_set():
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake ends with one message and status 2."""
    succeeded = threading.Event()
    if arguments is None:
        atexit.register(_end_at_once, succeeded)
        # Idle BLAS threads would spin for a tenth of a second, on cores that the kernels need.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    # Unwind on a polite kill too, so that unfinished files are removed.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Some terminals and pipes cannot encode signs such as ² and ×.
            stream.reconfigure(errors="replace")
    try:
        build_app()(arguments, prog_name="vr4pv")
    except InputError as error:
        _fail(error)
    except MemoryError:
        _fail(InputError("the memory ran out", "Take fewer cells or steps, or a lighter model"))
    except OSError as error:
        _fail(InputError(error.strerror or repr(error), place=str(error.filename or "")))
    except SystemExit as end:
        # Numba is slow to import, so a command that did without it is not made to wait.
        kernels = sys.modules.get("vr4pv.kernels")
        if not end.code and kernels and kernels.watch.compiled:
            from vr4pv.warmup.processes import finish_compiling

            sys.stdout.flush()
            finish_compiling()
        if not end.code:
            succeeded.set()
        raise
