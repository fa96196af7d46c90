"""A scene's whole run, its studies and its exports, in the background."""

import webbrowser
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from vr4pv.scene.writing import Document
from vr4pv.simulation.run import Progress
from vr4pv.studio.editing.jobs import BackgroundJob
from vr4pv.studio.editing.recovery import state_folder
from vr4pv.studio.editing.studies import STUDIES
from vr4pv.studio.paint import Paint, energy_paint
from vr4pv.studio.patches import ColoredFaces
from vr4pv.studio.scenery import Scenery

MAPPED = ("objects", "site", "weather", "period", "horizon", "physics", "lamps", "ambient")
"""The tables on which a map depends."""
MAP_COLUMNS = {
    "Irradiation": ("irradiation_kwh_m2", 1.0, "kWh/m²"),
    "Shading loss": ("shading_loss", 100.0, "%"),
}


@dataclass(eq=False)
class StudyRun:
    job: BackgroundJob[Any]
    document: Document
    reported: bool = False
    applied: dict[str, Any] | None = None
    """Of a layout: the tables of the scene that holds it."""
    paints: dict[str, Paint] = field(default_factory=dict)

    def holds_for(self, document: Document, only: tuple[str, ...] = ()) -> bool:
        """Whether a document is what was asked about, or `only` in some tables."""
        then, now = self.document.tables, document.tables
        return all(then.get(name) == now.get(name) for name in only or {*then, *now})


class StudyRuns:
    """The latest of each kind: those of `STUDIES`, and "files" for the writing of their results."""

    def __init__(self) -> None:
        self.latest: dict[str, StudyRun] = {}
        self.map_column = next(iter(MAP_COLUMNS))
        self.typed: dict[str, Any] = {}
        """What the user has chosen for the next ones."""

    @property
    def running(self) -> bool:
        return any(not study_run.reported for study_run in self.latest.values())

    def start(self, kind: str, document: Document, work: Callable[[Progress], object]) -> None:
        self.cancel(kind)
        self.latest[kind] = StudyRun(BackgroundJob(work), document)

    def options(self, kind: str) -> dict[str, Any]:
        """What is typed in a study's form."""
        return self.typed.setdefault(kind, {})

    def start_study(
        self,
        kind: str,
        document: Document,
        scenery: Scenery,
        file: Path | None = None,
        **usual: Any,
    ) -> None:
        """With its form's options over the `usual` ones. Raises `InputError` for a wrong one."""
        study, out = STUDIES[kind], {"file": file} if file else {}
        options = study.options(**usual | self.options(kind))
        self.start(kind, document, partial(study.work, scenery, options, **out))

    def save(self, kind: str, folder: Path | None = None) -> None:
        """Write a study's files. With no folder, among the studio's own; and open its page."""
        study_run, study = self.latest[kind], STUDIES[kind]

        def write(progress: Progress) -> str:
            into, scene = folder or state_folder() / "pages" / kind, study_run.document.scene
            study.write(study_run.job.result, scene, into)
            if folder:
                return f"The files and {study.page} are in {folder}"
            page = (into / study.page).absolute()
            opened = webbrowser.open(page.as_uri())
            return "The report is open in your browser." if opened else f"The report is {page}"

        self.start("files", study_run.document, write)

    def cancel(self, kind: str) -> None:
        if study_run := self.latest.pop(kind, None):
            study_run.job.cancelled = True

    def forget(self) -> None:
        for kind in list(self.latest):
            self.cancel(kind)
        self.typed.clear()

    def poll(self) -> str | None:
        """The kind of one that has ended since it was last asked."""
        for kind, study_run in self.latest.items():
            if not (study_run.reported or study_run.job.running):
                study_run.reported = True
                return kind
        return None

    def result(self, kind: str) -> Any:
        return self.latest[kind].job.result if kind in self.latest else None

    def warnings(self, kind: str) -> list[str]:
        """Those that its command prints."""
        if (found := self.result(kind)) is None:
            return []
        return list(found.summary["warnings"] if hasattr(found, "summary") else found.warnings)

    def paint(self, coloring: str, document: Document) -> Paint | None:
        """The period's yield while the scene is as it was, or the map while the objects are."""
        kind = "run" if coloring == "yield" else "map"
        if (found := self.result(kind)) is None:
            return None
        study_run = self.latest[kind]
        if not study_run.holds_for(document, MAPPED if kind == "map" else ()):
            return None
        if kind == "run":
            return energy_paint(found.cells["energy_wh"].to_numpy(), "The period's yield")
        if not study_run.paints:
            patches = ColoredFaces(found._skin.triangles, found._skin.sample, found._skin.object)
            for title, (column, factor, unit) in MAP_COLUMNS.items():
                values = found.samples[column].to_numpy() * factor
                study_run.paints[title] = Paint(values, title, unit, patches=patches)
        return study_run.paints[self.map_column]
