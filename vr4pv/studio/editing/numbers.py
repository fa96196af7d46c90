"""The shown day's numbers, kept up with the edits in the background."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np

from vr4pv.simulation.run import Progress
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.day import Day, has_coarse_steps, simulate_day
from vr4pv.studio.editing.jobs import BackgroundJob
from vr4pv.studio.paint import Paint, day_paint
from vr4pv.studio.scenery import Scenery

_FINISHED_ANYWAY = 0.7
"""[s] Outdated work that is younger goes on, so that the numbers move during a drag."""

_Question = tuple[Scenery, date, bool]


class Numbers:
    def __init__(self) -> None:
        self.run: Day | None = None
        """The day in the run's own steps. It may be that of an earlier scenery or date."""
        self.shown: Day | None = None
        """The same day, in finer steps if those are long."""
        self.error: str | None = None
        self.job: BackgroundJob[None] | None = None
        self._asked: _Question | None = None
        self._stage_cache = StageCache(keep=2)

    def follow(self, scenery: Scenery, day: date, fine: bool) -> None:
        """Start on this day unless it is known, as soon as the work before it has ended."""
        question = (scenery, day, fine and has_coarse_steps(scenery))
        if job := self.job:
            if job.running:
                job.cancelled |= question != self._asked and job.age > _FINISHED_ANYWAY
                return
            self.job, self.error = None, job.error
            if job.cancelled:
                self._asked = None
        if question != self._asked:
            self._asked, self.error = question, None
            if scenery.runnable:
                self.job = BackgroundJob(lambda progress: self._work(*question, progress))
        if self.error or not scenery.runnable:
            self.run = self.shown = None

    def current(self, scenery: Scenery, day: date) -> bool:
        """Whether the day's yield is that of this scenery."""
        return self.run is not None and (self.run.scenery, self.run.date) == (scenery, day)

    def paint(self, scenery: Scenery, coloring: str, time: datetime) -> Paint | None:
        """The latest values, on the cells of the same names."""
        if (day := self.run if coloring == "day" else self.shown) is None:
            return None
        paint = day_paint(day, coloring, day.same_time(time))
        if day.scenery.assembly.counts == scenery.assembly.counts:
            return paint
        rows = [day.scenery.index_of.get(name, -1) for name in scenery.assembly.names]
        return replace(paint, values=np.append(paint.values, np.nan)[rows])

    def _work(self, scenery: Scenery, day: date, fine: bool, progress: Progress) -> None:
        self.run = simulate_day(scenery, day, self._stage_cache, False, progress)
        if self.shown is None or not fine:
            self.shown = self.run
        if fine:
            self.shown = simulate_day(scenery, day, self._stage_cache, True, progress)
