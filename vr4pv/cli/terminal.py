"""What commands show in the terminal: progress, warnings and tables."""

import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from vr4pv.output.flags import in_flags


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the fraction done. The bar shows only in a terminal, and then goes."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done: bar.update(task, total=1.0, completed=done)


def print_warnings(warnings: Iterable[str]) -> None:
    for text in warnings:
        print(f"Warning: {in_flags(text)}", file=sys.stderr)


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Labels and values, in two columns."""
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        print(f"  {label:<{width}}  {value}")


def shell_quoted(path: Path | str) -> str:
    """For a command that the user will type. Windows' shells both take double quotes."""
    if sys.platform != "win32":
        return shlex.quote(str(path))
    return str(path) if re.fullmatch(r"[\w.:/\\-]+", str(path)) else f'"{path}"'
