"""Jobs on a Dask cluster. Whoever can reach a scheduler can run any code on its workers."""

import logging
import re
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from vr4pv.errors import InputError
from vr4pv.studies.cluster.scene_bundle import SceneBundle, check_version, run_job
from vr4pv.studies.workers import Job

T = TypeVar("T")

CONNECT_SECONDS = 5.0
WORKER_SECONDS = 60.0
"""How long a scheduler may be without workers."""

_PLACE = "`scheduler=`"


@contextmanager
def connect(address: str | None) -> Iterator["Cluster | None"]:
    """The cluster behind a scheduler's address; None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        mend = 'In the clone, run: pip install ".[cluster]"'
        raise InputError("a cluster needs the cluster extra", mend, _PLACE) from error
    mend = "Start one with `dask scheduler`, and give the tcp://HOST:PORT that it prints"
    if not re.fullmatch(r"\S+:\d{1,5}", address):
        raise InputError(f"'{address}' is not a scheduler's address", mend, _PLACE)
    with _quiet():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"no scheduler answers at '{address}'", mend, _PLACE) from error
        try:
            yield Cluster(client, address)
        finally:
            with suppress(OSError):
                client.close(CONNECT_SECONDS)


class Cluster:
    """`Workers` behind a scheduler, which gives the jobs of a worker that dies to another."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._had_workers_at = time.monotonic()
        while not self._has_workers():
            time.sleep(0.2)
        self._check_versions()

    def each(self, jobs: Sequence[Job[T]]) -> Iterator[tuple[int, T]]:
        """Each job's number and result, as they finish. Earlier jobs start first."""
        from distributed import KilledWorker

        scenes = {id(job.scene): job.scene for job in jobs}
        places = {key: place for place, key in enumerate(scenes)}
        # As a task the bundle stays with the scheduler. Scattered, it would die with its worker.
        bundle = self._client.submit(_held, SceneBundle.of(list(scenes.values())), pure=False)
        pending: dict[int, Any] = {}
        finished: SimpleQueue[int] = SimpleQueue()
        try:
            for number, job in enumerate(jobs):
                task = (run_job, bundle, places[id(job.scene)], job.work)
                pending[number] = self._client.submit(*task, pure=False, priority=-number)
                pending[number].add_done_callback(lambda _, number=number: finished.put(number))
            while pending:
                try:
                    number = finished.get(timeout=1.0)
                except Empty:
                    self._has_workers()
                    continue
                try:
                    result = self._result(pending.pop(number))
                except KilledWorker as error:
                    cause = "each worker that tried this died, perhaps for lack of memory"
                    failure = InputError(cause, "Look at the workers' logs", _PLACE)
                    if (crashed := jobs[number].crashed) is None:
                        raise failure from error
                    result = crashed(str(failure))
                yield number, result
        finally:
            for future in (*pending.values(), bundle):
                future.release()

    def _result(self, future: Any) -> Any:
        """A result may die with its worker before it is fetched, and is then worked out again."""
        while True:
            try:
                self._had_workers_at = time.monotonic()
                return future.result(WORKER_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._has_workers()
            except CancelledError as error:
                raise self._lost() from error

    def _has_workers(self) -> bool:
        """Raises if there have been none for too long."""
        if self._client.status != "running":
            raise self._lost()
        try:
            any_worker = bool(self._client.nthreads())
        except (OSError, RuntimeError, CancelledError) as error:
            raise self._lost() from error
        if any_worker:
            self._had_workers_at = time.monotonic()
        elif time.monotonic() - self._had_workers_at > WORKER_SECONDS:
            cause = f"the scheduler has had no workers for {WORKER_SECONDS:g} s"
            raise InputError(cause, f"Start some with `dask worker {self._address}`", _PLACE)
        return any_worker

    def _lost(self) -> InputError:
        cause = f"the scheduler at '{self._address}' has stopped answering"
        return InputError(cause, "Start it again, and repeat this command", _PLACE)

    def _check_versions(self) -> None:
        # Versions come first that need no pickled function, which other versions may not read.
        told = self._client.get_versions(check=False)
        workers = {f"the worker at {address}": facts for address, facts in told["workers"].items()}
        python = "{}.{}".format(*sys.version_info)
        for who, facts in {"the scheduler": told["scheduler"], **workers}.items():
            packages = facts["packages"]
            check_version("Python", who, ".".join(packages["python"].split(".")[:2]), python)
            check_version("distributed", who, packages["distributed"], version("distributed"))
        found = self._client.run(version, "vr4pv", on_error="return")
        found = {f"the worker at {address}": answer for address, answer in found.items()}
        try:
            found["the scheduler"] = self._client.run_on_scheduler(version, "vr4pv")
        except ModuleNotFoundError as error:
            found["the scheduler"] = error
        for who, theirs in found.items():
            if not isinstance(theirs, OSError):
                theirs = theirs if isinstance(theirs, str) else "not installed"
                check_version("VR4PV", who, theirs, version("vr4pv"))


def _held(bundle: SceneBundle) -> SceneBundle:
    return bundle


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what is reported here in a sentence."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        logger.setLevel(level)
