"""The scene that is being edited: its history, its selection and its file."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from vr4pv.arrays import Indices
from vr4pv.errors import InputError
from vr4pv.geometry.index import index_of
from vr4pv.output.atomic import replace_text
from vr4pv.scene.places import Keys
from vr4pv.scene.reading import read_source
from vr4pv.scene.writing import Document
from vr4pv.simulation.objects.assembly import load_shapes
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.editing.following import followed
from vr4pv.studio.editing.jobs import BackgroundJob
from vr4pv.studio.editing.opening import as_new
from vr4pv.studio.editing.recovery import Recovery
from vr4pv.studio.editing.seating import warm_up
from vr4pv.studio.scenery import Scenery, is_dark, sky_keys

UNTITLED = "untitled.toml"

_PATIENCE = 0.2
"""[s] An edit that takes longer goes on in the background."""
_KEEP_EVERY = 0.5
_MOST_UNDONE = 500


@dataclass(frozen=True, eq=False)
class Change:
    document: Document
    selected: Sequence[str] | None = None
    """The cells to select, by name; by default those that were."""


Edit = Callable[[Document, Scenery], Document | Change]


@dataclass(frozen=True, eq=False)
class _Version:
    document: Document
    selected: Sequence[str]
    label: str
    """Of the edit that made it."""


class Editor:
    """`document` and `scenery` always belong together: an edit counts once it has been built.

    Call `poll` often. What fails is left in `error`, and changes nothing.
    """

    path: Path
    recovered: tuple[Document, datetime] | None
    """Work on this file that was neither saved nor given up."""
    _history: list[_Version]
    _at: int

    def __init__(self) -> None:
        self._stage_cache = StageCache(keep=2)
        self._job: BackgroundJob[tuple[Change, Scenery]] | None = None
        self._adopt: Callable[[_Version], None] = lambda version: None
        self._label, self._kept_at = "", 0.0
        self._gesture: object = None
        self._waiting: list[Callable[[], None]] = []
        """Edits that mean the same whatever the one before them does."""
        self.error: str | None = None
        self.refusal: InputError | None = None
        """Why the last edit could not be built."""
        self.opened = 0
        """How many documents have been opened."""
        self.document, self.scenery = self._built(as_new(Document.new(Path.cwd() / UNTITLED)))
        self.selected: Indices = np.empty(0, int)
        self._start(_Version(self.document, (), ""))

    @property
    def busy(self) -> str | None:
        """The edit that is being built."""
        return self._label if self._job else None

    @property
    def unsaved(self) -> bool:
        return self.document.tables != self._saved.tables

    @property
    def undoable(self) -> str | None:
        return self._history[self._at].label if self._at else None

    @property
    def redoable(self) -> str | None:
        return self._history[self._at + 1].label if self._at + 1 < len(self._history) else None

    @property
    def changed_on_disk(self) -> bool:
        """Whether saving would write over what this editor has not read."""
        return _stamp(self.path) not in (None, self._stamp)

    def open(self, read: Callable[[], Document], label: str) -> None:
        self._build(label, lambda document, scenery: Change(read(), ()), self._start, False)

    def edit(self, label: str, edit: Edit, gesture: object = None, strict: bool = True) -> None:
        """Edits in a row with the same `gesture` are undone as one.

        Unless `strict`, an edit stands even if it leaves the scene with a new `problem`.
        """

        def adopt(version: _Version) -> None:
            if version.document.tables == self._history[self._at].document.tables:
                return
            self._at += gesture is None or gesture != self._gesture
            self._history[self._at :] = [version]
            del self._history[:-_MOST_UNDONE]
            self._at, self._gesture = len(self._history) - 1, gesture

        self._build(label, edit, adopt, strict)

    def set(self, keys: Keys, value: object, gesture: object = None) -> None:
        """One key of the scene; None gives it its default."""
        name = next(key for key in reversed(keys) if isinstance(key, str)).replace("_", " ")
        if (self.busy or "").startswith("set "):
            self._waiting.append(partial(self.set, keys, value, gesture))
            return

        def edit(document: Document, scenery: Scenery) -> Document:
            return followed(document, scenery, document.set(keys, value))

        self.edit(f"set {name}", edit, gesture, False)

    def undo(self) -> None:
        if self.busy:
            self._waiting.append(self.undo)
        elif self.undoable:
            self._go_to(self._at - 1, f"undo {self.undoable}")

    def redo(self) -> None:
        if self.busy:
            self._waiting.append(self.redo)
        elif self.redoable:
            self._go_to(self._at + 1, f"redo {self.redoable}")

    def save(self, path: Path | None = None) -> None:
        """Raises `InputError` if the file cannot be written; the old one is then still whole."""
        path = path or self.path
        replace_text(path, self.document.text(path))
        self.give_up()
        self.path, self.on_disk, self._stamp = path, True, _stamp(path)
        self._saved = self._kept = self.document

    def answer_recovery(self, restore: bool) -> None:
        found, self.recovered = self.recovered, None
        if found and restore:
            self.edit("restore unsaved work", lambda *_: found[0], strict=False)
        else:
            self.give_up()

    def give_up(self) -> None:
        """Forget the copy of the unsaved work."""
        Recovery(self.path).forget()
        self._kept = self.document

    def poll(self, wait: float | None = 0.0) -> None:
        """Take a finished edit, and keep a copy of unsaved work."""
        if job := self._job:
            job.wait(wait)
            if not job.running:
                self._job, self.error, self.refusal = None, job.error or self.error, job.refusal
                if job.refusal and self._adopt == self._start:
                    # A file that does not open has no controls yet: its own line is named.
                    self.error = str(job.refusal)
                if job.result:
                    self._take(*job.result)
        while self._waiting and not self._job:
            self._waiting.pop(0)()
        if self.document is not self._kept and time.monotonic() > self._kept_at + _KEEP_EVERY:
            self.keep()

    def keep(self) -> None:
        self._kept, self._kept_at = self.document, time.monotonic()
        try:
            if self.unsaved:
                Recovery(self.path).keep(self.document)
            elif not self.recovered:
                self.give_up()
        except InputError as error:
            self.error = f"Unsaved work cannot be kept safe. {error}"

    def _go_to(self, at: int, label: str) -> None:
        def adopt(version: _Version) -> None:
            self._at, self._gesture = at, None

        version = self._history[at]
        self._build(label, lambda *_: Change(version.document, version.selected), adopt, False)

    def _start(self, version: _Version) -> None:
        document = self._saved = self._kept = version.document
        self._history, self._at, self._gesture = [version], 0, None
        self.path, self.on_disk = document.path, _was_read(document)
        self._stamp = _stamp(self.path) if self.on_disk else None
        self.opened += 1
        found = Recovery(self.path).found()
        self.recovered = found if found and found[0].tables != document.tables else None

    def _build(
        self, label: str, edit: Edit, adopt: Callable[[_Version], None], strict: bool
    ) -> None:
        if self._job:
            self.error = f"Wait for the last change ({self._label}) to finish."
            return
        before = self.document, self.scenery
        self._history[self._at] = replace(self._history[self._at], selected=self._names())

        def work(progress: object) -> tuple[Change, Scenery]:
            made = edit(*before)
            change = made if isinstance(made, Change) else Change(made)
            document, scenery = self._built(change.document)
            if strict and scenery.problem and not before[1].problem:
                raise InputError(scenery.problem.cause, scenery.problem.mend)
            return replace(change, document=document), scenery

        self._job, self._label, self._adopt = BackgroundJob(work), label, adopt
        self.poll(_PATIENCE)

    def _built(self, document: Document) -> tuple[Document, Scenery]:
        """Under a clear sky if it has no light, and where its model says that it stands."""
        scene = document.scene
        if scene.weather is None and not is_dark(scene):
            places = (shape.location for shape in load_shapes(scene, self._stage_cache))
            for key, value in sky_keys(scene.site, next(filter(None, places), None)).items():
                document = document.set(("site", key), value)
            document = document.set(("weather", "clear_sky"), True)
        scenery = Scenery(document.scene, self._stage_cache)
        for shape in scenery.shapes:
            index_of(shape.mesh)
            warm_up()
        return document, scenery

    def _take(self, change: Change, scenery: Scenery) -> None:
        names = self._names() if change.selected is None else change.selected
        self.document, self.scenery = change.document, scenery
        self.selected = np.array([scenery.index_of[n] for n in names if n in scenery.index_of], int)
        self._adopt(_Version(change.document, names, self._label))

    def _names(self) -> list[str]:
        return [self.scenery.assembly.names[cell] for cell in self.selected]


def _was_read(document: Document) -> bool:
    try:
        return bool(document.source.text) and read_source(document.path) == document.source
    except InputError:
        return False


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None
