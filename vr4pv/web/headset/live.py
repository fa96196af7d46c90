"""The studio's editor behind a page, and a run that keeps up with it."""

from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from vr4pv.errors import InputError, Notice
from vr4pv.output.quantities import counted, quantity
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.result import Result
from vr4pv.simulation.run import run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.editing.editor import Editor
from vr4pv.studio.editing.jobs import BackgroundJob
from vr4pv.studio.editing.opening import open_document
from vr4pv.studio.scenery import Scenery
from vr4pv.web.headset.commands import CellCommand, Command, FileCommand, Poll
from vr4pv.web.headset.pointing import brushes, propose
from vr4pv.web.headset.showing import LiveView


class LiveScene:
    """One request at a time. An edit is on disk, as unsaved work, before it is answered."""

    def __init__(self, path: Path) -> None:
        document = open_document(path)
        self.editor = Editor()
        blank = self.editor.scenery
        self.editor.open(lambda: document, f"open {path.name}")
        self._finish(blank)
        scenery = self.editor.scenery
        if scenery.problem:
            raise scenery.problem
        if not (scenery.shapes or len(scenery.cells)):
            raise InputError("the scene has nothing to show", "Add an object", str(path))
        self.view, self.revision = LiveView(scenery), 0
        self._kinds = brushes(scenery)
        self._stage_cache = StageCache(keep=2)
        self._job: BackgroundJob[Result] | None = None
        self._job_revision = -1
        self._energy_before: float | None = None
        self._since: dict[str, int] = {}
        """The revision at which each code of warning came."""
        self._follow()

    def state(self, poll: Poll) -> dict[str, Any]:
        """All that the page shows."""
        self._follow()
        editor, result = self.editor, self._result
        drawn = f"{self.revision}{' with its run' * bool(result)}"
        return {
            "revision": self.revision,
            "drawn": drawn,
            "view": None if drawn == poll.drawn else self.view.viewer_scene(result).data(),
            "headline": self._headline(),
            "warnings": self._troubles() + (self._warnings(result) if result else []),
            "kinds": [Path(brush.name).name for brush in self._kinds],
            "unsaved": editor.unsaved,
            "undoable": bool(editor.undoable),
            "redoable": bool(editor.redoable),
            "recovered": editor.recovered and f"{editor.recovered[1]:%d %B, %H:%M}",
        }

    def preview(self, command: CellCommand) -> dict[str, Any]:
        """Where the command would leave a cell. Nothing changes."""
        self._check(command)
        proposal = propose(command, self.view, self._kinds)
        return {"outlines": proposal.outlines.tolist(), "objection": proposal.objection}

    def carry_out(self, command: Command) -> dict[str, str]:
        """What to tell the user. Raises `InputError` if nothing was done."""
        self._check(command)
        editor, said = self.editor, ""
        if not isinstance(command, FileCommand):
            proposal = propose(command, self.view, self._kinds)
            if proposal.objection:
                raise InputError(proposal.objection, "Choose another place")
            editor.edit(proposal.label, proposal.edit)
        elif command.do == "save":
            said = self._save()
        elif command.do in ("undo", "redo"):
            (editor.undo if command.do == "undo" else editor.redo)()
        elif editor.recovered:
            editor.answer_recovery(restore=command.do == "restore")
        self._finish(self.view.scenery)
        editor.keep()
        said, editor.error = editor.error or said, None
        if editor.scenery is not self.view.scenery:
            self._energy_before = _energy(self._result) if self._result else None
            self.view, self.revision = LiveView(editor.scenery, self.view), self.revision + 1
            self._kinds += [each for each in brushes(editor.scenery) if each not in self._kinds]
            self._follow()
        return {"said": said}

    def close(self) -> None:
        if self._job:
            self._job.cancelled = True
            self._job.wait()
        self._stage_cache.close()

    @property
    def _ended(self) -> BackgroundJob[Result] | None:
        """The run of this revision, once it is over."""
        job = self._job
        return job if job and self._job_revision == self.revision and not job.running else None

    def _follow(self) -> None:
        """Start on this revision, as soon as the run before it has stopped."""
        job, scenery = self._job, self.view.scenery
        if self._job_revision != self.revision:
            if job and job.running:
                job.cancelled = True
            elif scenery.runnable:
                work = partial(run, Simulation(scenery.scene, self._stage_cache))
                self._job, self._job_revision = BackgroundJob(work), self.revision
        # Read once for each request, so that a run that ends meanwhile cannot split the answer.
        ended = self._ended
        self._result, self._failure = (ended.result, ended.error) if ended else (None, None)

    def _headline(self) -> str:
        if self._troubles():
            return "No yield"
        if not len(self.view.scenery.cells):
            return "No cells yet"
        if (result := self._result) is None:
            fraction = (
                self._job.fraction if self._job and self._job_revision == self.revision else 0.0
            )
            return f"Working out the yield: {fraction:.0%}"
        text = quantity(energy := _energy(result), "Wh")
        text += " AC" * ("energy_ac_wh" in result.summary)
        if self._energy_before is not None:
            change = energy - self._energy_before
            text += f" ({'−' if change < 0.0 else '+'}{quantity(abs(change), 'Wh')})"
        return f"{text} from {counted(result.summary['cells'], 'cell')}"

    def _warnings(self, result: Result) -> list[str]:
        """The panel has room for one, so those that came with the latest edits are first."""
        notices = [Notice(**each) for each in result.summary["notices"] if not each["minor"]]
        self._since = {each.code: self._since.get(each.code, self.revision) for each in notices}
        notices.sort(key=lambda each: -self._since[each.code])
        return [each.replace("`", "") for each in notices]

    def _troubles(self) -> list[str]:
        return [str(each) for each in (self.view.scenery.problem, self._failure) if each]

    def _check(self, command: Command) -> None:
        if command.revision != self.revision:
            raise InputError("the scene has changed meanwhile", "Look again")
        if self.editor.recovered and command.do not in ("restore", "discard"):
            raise InputError("there is unsaved work from before", "Restore or discard it first")

    def _finish(self, before: Scenery) -> None:
        """Wait for the editor, and raise what it refused."""
        self.editor.poll(None)
        if self.editor.scenery is before and (error := self.editor.error):
            self.editor.error = None
            raise InputError(error.removesuffix("."))

    def _save(self) -> str:
        """Beside the file if that holds what was not read: a headset has no file dialog."""
        editor, path = self.editor, self.editor.path
        if not editor.changed_on_disk:
            editor.save()
            return f"Saved {path.name}."
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        editor.save(next(name for name in names if not name.exists()))
        return f"Saved as {editor.path.name}, since {path.name} holds other work."


def _energy(result: Result) -> float:
    """[Wh] over the period, on the AC side if there is one."""
    return float(result.summary.get("energy_ac_wh", result.summary["energy_wh"]))
