"""Scenes packed with their files, for a machine that cannot see this one's disk."""

import os
import pickle
import re
import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Self, TypeVar

from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.run import Progress
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.scene_files import SceneFiles, models_of, with_paths, with_plain_files

T = TypeVar("T")

_PREFIX = "vr4pv-bundle-"


@dataclass(frozen=True, eq=False)
class SceneBundle:
    """It holds plain types only, so that any version of VR4PV can tell whether it may open it."""

    version: str
    scenes: bytes
    """Pickled, with their paths as the names in `files`."""
    files: dict[str, bytes]
    """By their whole paths, so that references between them hold."""

    @classmethod
    def of(cls, scenes: Sequence[Scene]) -> Self:
        """A file that cannot be read is left out, for the work to report."""
        finder, files = SceneFiles(), {}
        scenes = [with_plain_files(scene)[0] for scene in scenes]
        for file in dict.fromkeys(file for scene in scenes for file in finder.of(scene)):
            with suppress(OSError):
                if file.is_file():
                    files[_name(file)] = file.read_bytes()
        for model in dict.fromkeys(model for scene in scenes for model in models_of(scene)):
            # One that a model names by an absolute path is looked for beside the model.
            for file in finder.companions(model):
                files.setdefault(_name(model.parent / file.name), files[_name(file)])
        portable = [with_paths(scene, lambda file: Path(_name(file))) for scene in scenes]
        return cls(version("vr4pv"), pickle.dumps(portable), files)


def run_job(bundle: SceneBundle, scene: int, work: Callable[[Simulation, Progress], T]) -> T:
    """Do work on one of its scenes. Files and stages are kept for as long as the bundle is."""
    check_version("VR4PV", "a worker", version("vr4pv"), bundle.version)
    with _LOCK:
        if bundle not in _OPENED:
            _OPENED[bundle] = _Opened(bundle)
        opened = _OPENED[bundle]
    try:
        return work(Simulation(opened.scenes[scene], opened.stage_cache()), lambda done: None)
    except InputError as error:
        raise InputError(*map(as_at_home, error.args)) from None


def as_at_home(message: str) -> str:
    """With the paths of a bundle's files as they are where it was packed."""
    folder = re.escape(str(Path(tempfile.gettempdir(), _PREFIX)))
    return re.sub(folder + r"\w+", "", message)


def check_version(package: str, who: str, theirs: str, ours: str) -> None:
    """Results must not depend on where they were worked out."""
    if theirs != ours:
        raise InputError(
            f"{who} has {package} {theirs}, and this computer has {ours}",
            "Install the same on the scheduler and on every worker, and start them again",
            "`scheduler=`",
        )


class _Opened:
    """A bundle's files in a temporary folder, which goes when the bundle does."""

    def __init__(self, bundle: SceneBundle) -> None:
        self._closing = ExitStack()
        weakref.finalize(bundle, self._closing.close)
        folder = Path(self._closing.enter_context(tempfile.TemporaryDirectory(prefix=_PREFIX)))
        for name, content in bundle.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        self.scenes: list[Scene] = with_paths(pickle.loads(bundle.scenes), folder.joinpath)
        self._stage_caches: dict[int, StageCache] = {}

    def stage_cache(self) -> StageCache:
        """This thread's own."""
        if (thread := threading.get_ident()) not in self._stage_caches:
            self._stage_caches[thread] = self._closing.enter_context(StageCache())
        return self._stage_caches[thread]


_OPENED: weakref.WeakKeyDictionary[SceneBundle, _Opened] = weakref.WeakKeyDictionary()
_LOCK = threading.Lock()


def _name(file: Path) -> str:
    """Its whole path as a relative one, with no `..` and no drive's colon."""
    root, *rest = Path(os.path.normpath(file.absolute())).parts
    return Path(re.sub(r"\W", "", root), *rest).as_posix()
