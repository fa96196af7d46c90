"""A scene that is being edited, as the viewer's scene."""

from dataclasses import replace

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import direction, move
from vr4pv.output.report import measures
from vr4pv.output.report.scenery import ReportScene, scenery_of
from vr4pv.output.report.view import SUN_STEP, oblique_azimuths, patch_runs
from vr4pv.output.viewer.measure import Measure
from vr4pv.output.viewer.scene import ViewerScene
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.simulation.result import Inputs, Result
from vr4pv.studio.framing import box_corners
from vr4pv.studio.scenery import Scenery

_AROUND = 15.0
"""[m] How much of a large carrier is framed about its cells."""
_UNKNOWN = [("not known yet", "#2b4763")]


class LiveView:
    """Objects stand as on the morning of the brightest day, and stay so while cells are edited."""

    def __init__(self, scenery: Scenery, before: "LiveView | None" = None) -> None:
        self.scenery, self.moment = scenery, scenery.moment(scenery.morning())
        poses = self.moment.world_from_object
        self._cells = scenery.cells.moved(poses[scenery.carrier])
        self._inputs = Inputs(scenery.scene, scenery.assembly, poses[:-1], self.moment.ground)
        self._extent: Array
        self._models: ReportScene
        if before and _same_objects(before, self):
            self._extent, self._models = before._extent, before._models
        else:
            self._extent = self._subject()
            self._models = scenery_of(self._inputs, self._extent)
        self.grain = max((figure.grain for figure in self._models.figures), default=0.0)
        self.notes = self._models.notes

    def viewer_scene(self, result: Result | None) -> ViewerScene:
        """Without the run's result the cells are plain."""
        assembly = self.scenery.assembly
        carriers = {assembly.shapes[on].name for on in assembly.carriers if on != NO_OBJECT}
        unknown = Measure.of_kinds("Yield", _UNKNOWN, np.zeros(len(self._cells), int))
        suns, first_sun = self._suns()
        triangles, cell = self._cells.triangles()
        return ViewerScene(
            triangles,
            cell,
            patch_runs(assembly),
            measures.of_cells(result.cells) if result else [unknown],
            [replace(each, carries=each.name in carriers) for each in self._models.figures],
            self.moment.ground,
            azimuths=oblique_azimuths(self._inputs),
            suns=suns,
            first_sun=first_sun,
            extent=self._extent,
        )

    def _subject(self) -> Array:
        """`[corner, 3]` of a box about the cells and what carries them, or the first object."""
        shapes, poses = self.scenery.shapes, self.moment.world_from_object
        carriers = set(self.scenery.assembly.carriers) - {NO_OBJECT}
        chosen = carriers if carriers or len(self._cells) else {0}
        points = [move(poses[on], box_corners(shapes[on].mesh.bounds)) for on in chosen]
        if not len(self._cells):
            return box_corners(np.concatenate(points))
        cells = self._cells.corners().reshape(-1, 3)
        near = cells.min(axis=0) - _AROUND, cells.max(axis=0) + _AROUND
        return box_corners(np.concatenate([cells, *points]).clip(*near))

    def _suns(self) -> tuple[list[tuple[str, Array]], int]:
        scenery = self.scenery
        if scenery.scene.weather is None:
            return [], 0
        first, last = scenery.daylight(scenery.almanac.brightest)
        seconds = np.arange(SUN_STEP * np.ceil(first / SUN_STEP), last, SUN_STEP)
        azimuth, elevation = scenery.observer.sun(seconds)
        if not (up := elevation > 0.0).any():
            return [], 0
        times = (f"{scenery.almanac.clock(each):%H:%M}" for each in seconds[up])
        suns = list(zip(times, direction(azimuth[up], elevation[up]), strict=True))
        return suns, int(np.abs(seconds[up] - self.moment.seconds).argmin())


def _same_objects(one: LiveView, other: LiveView) -> bool:
    first, second = one.scenery.scene, other.scenery.scene
    same = (first.objects, first.lamps) == (second.objects, second.lamps)
    return same and np.array_equal(one.moment.world_from_object, other.moment.world_from_object)
