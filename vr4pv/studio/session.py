"""All that the window knows, and what its commands do. Nothing here draws."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.scene.places import Keys
from vr4pv.scene.writing import Document
from vr4pv.studio.editing import cells, objects, seating
from vr4pv.studio.editing.checks import SceneChecks
from vr4pv.studio.editing.clock import Clock
from vr4pv.studio.editing.drafts import Drafts
from vr4pv.studio.editing.editor import Edit, Editor
from vr4pv.studio.editing.fields import label
from vr4pv.studio.editing.filling import FillPreview
from vr4pv.studio.editing.jobs import explained
from vr4pv.studio.editing.numbers import Numbers
from vr4pv.studio.editing.opening import lacks_a_zero, open_document, sort_of
from vr4pv.studio.editing.seating import Brush
from vr4pv.studio.editing.study_runs import StudyRuns
from vr4pv.studio.editing.weather import with_weather
from vr4pv.studio.fitting_lines import lamp_places
from vr4pv.studio.paint import Paint
from vr4pv.studio.scenery import Scenery
from vr4pv.studio.viewpoint import Viewpoint

Answers = dict[str, Callable[[], Any] | None]


@dataclass(frozen=True)
class Toast:
    text: str
    bad: bool
    until: float


@dataclass(frozen=True)
class Confirmation:
    title: str
    text: str
    answers: Answers
    """The first is the usual one."""


@dataclass
class Browsing:
    """The user is choosing a file."""

    title: str
    folder: Path
    then: Callable[[Path], Any]
    name: str = ""
    saving: bool = False
    suffix: str = ""
    """That of the file to write; none for a folder."""
    listed: str = ""
    """The sort of files that are shown, as `is_listed` names them."""


class Session:
    string: int | None
    """The chosen one."""

    def __init__(self) -> None:
        self.editor = Editor()
        self.brush = Brush()
        self.tool, self.tab, self.coloring = "select", "Cells", "irradiance"
        self.sun_path, self.wiring, self.fine = True, False, True
        self.aspect = 1.9
        """Of the view."""
        self.notice: Toast | None = None
        self.question: Confirmation | None = None
        self.browsing: Browsing | None = None
        self.helping = self.closed = False
        self.hovered: int | None = None
        """The cell under the pointer, in the view or on the strip."""
        self.gesture: Any = object()
        """Stands for the drag of a slider."""
        self._dropped: list[Path] = []
        self.numbers, self.study_runs, self.checks = Numbers(), StudyRuns(), SceneChecks()
        self.drafts, self.preview = Drafts(self.editor), FillPreview()
        self.unfolded: set[Keys] = set()
        self.chosen: dict[Keys, int] = {}
        """In each list of tables, the one whose form is shown."""
        self._begin()

    @property
    def scenery(self) -> Scenery:
        return self.editor.scenery

    @property
    def object(self) -> int:
        return self.chosen.get(("objects",), 0)

    @object.setter
    def object(self, index: int) -> None:
        self.chosen["objects",] = index

    @property
    def group(self) -> int:
        return self.chosen.get(("cells",), 0)

    @group.setter
    def group(self, index: int) -> None:
        self.chosen["cells",] = index

    @property
    def empty(self) -> bool:
        return not (self.scenery.shapes or self.scenery.scene.cells)

    @property
    def working(self) -> bool:
        jobs = (self.editor.busy, self.numbers.job, self.checks.job, self.preview.running)
        return any(jobs) or self.study_runs.running

    def update(self) -> None:
        """Take in what has finished in the background."""
        editor = self.editor
        editor.poll()
        self.drafts.poll()
        if editor.opened != self._opened:
            self._begin()
        elif self.scenery is not self._followed:
            self._follow()
        if self._dropped and not (editor.busy or self.question):
            with self.guarded():
                self.take(path := self._dropped.pop(0), sort_of(path))
            self.update()
        self.numbers.follow(self.scenery, self.clock.date, self.fine)
        self.checks.follow(self.scenery, wait=bool(self.numbers.job or editor.busy))
        if finished := self.study_runs.poll():
            self._report(finished)
        if self.coloring in ("yield", "map") and self.paint() is None:
            self.coloring = "irradiance"
        if editor.error:
            self.say(editor.error, bad=True)
            editor.error = None
        if self.notice and time.monotonic() > self.notice.until:
            self.notice = None

    def paint(self) -> Paint | None:
        if self.coloring in ("yield", "map"):
            return self.study_runs.paint(self.coloring, self.editor.document)
        if self.coloring == "plain":
            return None
        return self.numbers.paint(self.scenery, self.coloring, self.clock.time)

    def say(self, text: str, bad: bool = False) -> None:
        self.notice = Toast(text, bad, time.monotonic() + 3.0 + bad * 3.0 + len(text) / 14)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Whatever fails inside is shown, and the window stays open."""
        try:
            yield
        except Exception as error:
            self.say(explained(error), bad=True)

    def frame_all(self) -> None:
        self.viewpoint = Viewpoint(self.scenery, self.clock.moment, self.aspect)
        self.viewpoint.take_in_the_sun(self.scenery, self.clock.moment, self.aspect)

    def select(self, which: Indices, add: bool = False) -> None:
        """Whole modules. With `add`, cells that are all selected already are let go."""
        which, had = self.scenery.whole_pieces(which), self.editor.selected
        if add:
            known = np.isin(which, had)
            which = had[~np.isin(had, which)] if known.all() else np.r_[had, which[~known]]
        self.editor.selected = which
        if len(which) and (string := self.scenery.string_of[which[-1]]) >= 0:
            self.string = int(string)

    def delete_selected(self) -> None:
        if len(which := self.editor.selected):
            self.editor.edit("delete cells", partial(cells.delete, cells=which))

    def spin(self, degrees: float) -> None:
        """The selection, or else what is about to be put down."""
        if not len(which := self.editor.selected):
            self.brush.spin = (self.brush.spin + degrees + 180.0) % 360.0 - 180.0
            return
        shifts = seating.spun(self.scenery, which, degrees)
        self.editor.edit("spin cells", partial(cells.shift, shifts=shifts))

    def receive(self, paths: list[Path]) -> None:
        """Dropped or chosen files: a scene opens, and the others join the one that is open."""
        self._dropped += sorted(paths, key=lambda path: path.suffix.lower() != ".toml")

    def open(self, path: Path, read: Callable[[Path], Document] = open_document) -> None:
        self._after_saving(lambda: self.editor.open(partial(read, path), f"open {path.name}"))

    def browse_to_open(self) -> None:
        self.browse("Open a scene or a model", self.open, listed="either")

    def browse(
        self, title: str, then: Callable[[Path], Any], name: str = "", listed: str = ""
    ) -> None:
        """With a `name`, for a file to write."""
        folder = self.editor.path.absolute().parent
        self.browsing = Browsing(title, folder, then, name, bool(name), Path(name).suffix, listed)

    def save(self, anew: bool = False, then: Callable[[], Any] = lambda: None) -> None:
        editor = self.editor

        def write(path: Path) -> None:
            editor.save(path)
            left = " and ".join(map(label, self.drafts.pending))
            without = f", without what is not finished under {left}." * bool(left)
            self.say(f"Saved {path}{without}", bad=bool(left))
            then()

        if anew or not editor.on_disk:
            self.browse("Save the scene", write, editor.path.name)
        elif editor.changed_on_disk:
            text = f"Another program has changed {editor.path.name} since it was opened."
            answers = {
                "Save as…": partial(self.save, True, then),
                "Replace it": partial(write, editor.path),
            }
            self.question = Confirmation("The file has changed", text, {**answers, "Cancel": None})
        else:
            write(editor.path)

    def quit(self) -> None:
        self._after_saving(lambda: setattr(self, "closed", True))

    def _after_saving(self, action: Callable[[], Any]) -> None:
        def discard() -> None:
            self.editor.give_up()
            action()

        if not self.editor.unsaved:
            action()
            return
        answers: Answers = {
            "Save": partial(self.save, then=action),
            "Discard": discard,
            "Cancel": None,
        }
        text = f"{self.editor.path.name} has changes that are not saved."
        self.question = Confirmation("Save your changes?", text, answers)

    def take(self, path: Path, sort: str) -> None:
        """A file of a sort that `sort_of` names."""
        editor = self.editor
        if sort == "scene" or (sort == "model" and self.empty and not editor.undoable):
            self.open(path)
            return
        self.tab = "Objects" if sort == "model" else "Site"
        if sort == "horizon":
            self._take_horizon(path)
            return
        edits: dict[str, Edit] = {
            "model": partial(objects.add_model, moment=self.clock.moment, file=path),
            "weather": lambda document, _: with_weather(document, path),
        }
        editor.edit(f"add {path.name}", edits[sort], strict=False)

    def _take_horizon(self, path: Path) -> None:
        def add(**keys: str) -> None:
            table = {"file": self.editor.document.relative(path), **keys}
            name = f"add {path.name}"
            self.editor.edit(
                name, lambda document, _: document.set(("horizon",), table), strict=False
            )

        if not lacks_a_zero(path):
            add()
            return
        answers: Answers = {
            side.title(): partial(add, azimuth_zero=side) for side in ("north", "south")
        }
        text = f"{path.name} has negative azimuths, and does not say from where it counts them."
        self.question = Confirmation("Where is azimuth 0?", text, {**answers, "Cancel": None})

    def _show_odd_size(self, first: int) -> None:
        """Of the objects from this one on. In the view, a model in the wrong unit looks right."""
        for index, shape in list(enumerate(self.scenery.shapes))[first:]:
            if any(warning.code == "implausible-size" for warning in shape.warnings):
                self.tab, self.object = "Objects", index
                return

    def _unfold_rules(self, first: int) -> None:
        groups = range(first, len(self.scenery.scene.cells))
        self.unfolded |= {("cells", index, way) for index in groups for way in ("grid", "fill")}

    def use_layout(self) -> None:
        """The scene that the layout was asked for, with the new cells and wiring."""
        study_run = self.study_runs.latest["layout"]
        document, laid = study_run.document, Document.of(self.study_runs.result("layout").scene)
        for table in ("cells", "strings", "mppt"):
            document = document.set((table,), laid.get((table,)))
        self.editor.edit("use the layout", lambda *_: document)
        study_run.applied, self.wiring = document.tables, True

    def _report(self, kind: str) -> None:
        study_run = self.study_runs.latest[kind]
        job = study_run.job
        if job.error:
            self.say(job.error, bad=True)
        elif kind == "layout" and study_run.holds_for(self.editor.document):
            self.use_layout()
        elif kind == "files":
            self.say(job.result or "")
        self.coloring = {"run": "yield", "map": "map"}.get(kind, self.coloring)

    def _begin(self) -> None:
        """With a document that has just been opened."""
        editor, scenery = self.editor, self.scenery
        self._opened, self._followed = editor.opened, scenery
        self.clock = Clock(scenery)
        self.frame_all()
        self.numbers.run = self.numbers.shown = None
        self.study_runs.forget()
        self.checks.forget()
        self.drafts.pending.clear()
        self.chosen.clear()
        self.route: list[Array] = []
        """The points of the route that is being drawn, in the world."""
        self.string = 0 if scenery.wiring else None
        self.object = max(self.viewpoint.subject.object, 0)
        self.group, self.hovered = 0, None
        self.tool = "place" if scenery.shapes and not scenery.scene.cells else "select"
        self.brush = Brush()
        for group in scenery.simulation.scene.cells[:1]:
            if name := group.module or group.type:
                self.brush = Brush("module" if group.module else "type", str(name))
        self._show_odd_size(0)
        self._unfold_rules(0)
        if editor.recovered:
            when = f"{editor.recovered[1]:%d %B, %H:%M}"
            text = f"Changes to {editor.path.name} from {when} were not saved."
            answers = {
                name: partial(editor.answer_recovery, name == "Restore")
                for name in ("Restore", "Discard")
            }
            self.question = Confirmation("Restore your work?", text, dict(answers))

    def _follow(self) -> None:
        """After an edit."""
        before, scenery = self._followed, self.scenery
        self._followed, self.hovered = scenery, None
        self.clock.follow(scenery)
        scene, strings = scenery.scene, max(len(scenery.scene.strings), len(scenery.wiring))
        if len(scene.objects) > len(before.shapes):
            self.object = len(scene.objects) - 1
            self._show_odd_size(len(before.shapes))
        if len(scene.cells) > len(before.scene.cells):
            self.group = len(scene.cells) - 1
        if len(scene.lamps) > len(before.scene.lamps):
            self.chosen["lamps",] = len(scene.lamps) - 1
            place = lamp_places(scenery, self.clock.moment)[-1]
            self.viewpoint.take_in(place, scenery, self.clock.moment, self.aspect)
        self._unfold_rules(len(before.scene.cells))
        self.object = min(self.object, max(len(scene.objects) - 1, 0))
        self.group = min(self.group, max(len(scene.cells) - 1, 0))
        newest = (
            len(scene.strings) > len(before.scene.strings)
            or self.string is None
            or self.string >= strings
        )
        self.string = None if not strings else strings - 1 if newest else self.string
        if not self.viewpoint.suits(before, scenery):
            self.frame_all()
