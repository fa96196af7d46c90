"""One pool of threads, for kernels that release the GIL."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T")
_PREFIX = "vr4pv-worker"


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    # Keyed by process, because a forked child inherits the pool without its threads.
    return ThreadPoolExecutor(cores(), thread_name_prefix=_PREFIX)


def in_parallel(work: Callable[[slice], T], count: int, least: int = 1) -> list[T]:
    """`work(rows)` over slices that cover `count` rows, in order; each has `least` rows or more."""
    pieces = min(4 * cores(), count // least)
    if pieces < 2 or _alone():
        return [work(slice(0, count))]
    edges = [count * piece // pieces for piece in range(pieces + 1)]
    return list(_pool(os.getpid()).map(work, [slice(a, b) for a, b in pairwise(edges)]))


def ahead(work: Callable[[slice], T], runs: Sequence[slice]) -> Iterator[T]:
    """`work(rows)` for each run, in order. The next runs go on while the caller uses one."""
    if len(runs) < 2 or _alone():
        yield from map(work, runs)
        return
    pool, begun = _pool(os.getpid()), deque[Future[T]]()
    try:
        for rows in runs:
            begun.append(pool.submit(work, rows))
            if len(begun) > 4 * cores():
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        # What the work uses may be closed once the caller has left.
        wait([future for future in begun if not future.cancel()])


def _alone() -> bool:
    """Whether this thread must do its work itself: a worker that waited for others could hang."""
    return cores() < 2 or threading.current_thread().name.startswith(_PREFIX)
