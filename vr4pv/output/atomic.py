"""Writing files so that a failure or an interruption leaves the earlier ones whole."""

import os
import platform
import re
import shutil
import signal
import threading
import time
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from vr4pv.errors import InputError

if TYPE_CHECKING:
    from vr4pv.scene.schema import Scene

_DRAFT = ".unfinished-"
_ABANDONED_SECONDS = 7 * 86400
"""Another computer's draft on a shared disk is left alone until it is this old."""


def replace_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


@contextmanager
def replacing(path: Path, scene: "Scene | None" = None) -> Iterator[Path]:
    """A temporary path, whose file replaces `path` if the block ends well."""
    path = path.resolve()
    with replacing_files(path.parent, scene=scene) as draft:
        spare([scene], [path])
        yield draft / path.name


@contextmanager
def replacing_files(
    folder: Path, outdated: Iterable[str] = (), scene: "Scene | None" = None, *others: "Scene"
) -> Iterator[Path]:
    """A temporary folder, whose files move into `folder` if the block ends well.

    `outdated` names files of an earlier run that must not stay beside the new ones. No file that
    `scene` or the `others` read is replaced or removed: to name the new files too refuses that
    before the work.
    """
    scenes, outdated = (scene, *others), set(outdated)
    spare(scenes, [folder / name for name in sorted(outdated)])
    created = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    # Not tempfile's: on Windows its files would keep an ACL that lets only their owner in.
    draft = folder / f"{_DRAFT}{_computer()}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
    try:
        draft.mkdir(parents=True)
        _clear_abandoned(folder)
        yield draft
        files = {file: folder / file.name for file in sorted(draft.iterdir())}
        spare(scenes, files.values())
        for file, earlier in files.items():
            if earlier.exists():
                # Fail before any file moves if one is locked, as by a spreadsheet on Windows.
                earlier.open("ab").close()
                with suppress(OSError):
                    shutil.copymode(earlier, file)
        with _uninterrupted():
            for name in outdated - {file.name for file in files}:
                (folder / name).unlink(missing_ok=True)
            for file, earlier in files.items():
                file.replace(earlier)
    except OSError as error:
        cause = f"this cannot be written ({error.strerror or error})"
        mend = "Choose another place, free some space, or close the program that has it open"
        place = str(error.filename or folder)
        raise InputError(cause, mend, str(folder) if _DRAFT in place else place) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        for each in created:
            with suppress(OSError):
                each.rmdir()


def spare(scenes: Iterable["Scene | None"], outputs: Iterable[Path]) -> None:
    """Raise if one of these files is read by one of the scenes."""
    if not (existing := list(filter(os.path.exists, outputs))):
        return
    for scene in filter(None, scenes):
        from vr4pv.studies.scene_files import files_at_risk

        for output, file in product(existing, files_at_risk(scene, existing)):
            with suppress(OSError):
                if output.samefile(file):
                    cause = "the scene reads this file, and the results would replace it"
                    raise InputError(cause, "Write them elsewhere, or rename the file", str(output))


def _computer() -> str:
    return f"{zlib.crc32(os.fsencode(platform.node())):08x}"


def _clear_abandoned(folder: Path) -> None:
    """Remove the drafts of runs that were killed."""
    for draft in folder.glob(f"{_DRAFT}*"):
        import psutil

        with suppress(OSError):
            if owner := re.fullmatch(rf"{_DRAFT}(\w{{8}})-(\d{{1,9}})-\w+", draft.name):
                young = time.time() - draft.stat().st_mtime < _ABANDONED_SECONDS
                if psutil.pid_exists(int(owner[2])) if owner[1] == _computer() else young:
                    continue
            shutil.rmtree(draft)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers = {s: signal.signal(s, signal.SIG_IGN) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
