"""The sky view and reflections of cells in a scene where bodies move."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import move, turn
from vr4pv.geometry.poses import Poses
from vr4pv.light.carried import CarriedView
from vr4pv.light.fixed import FixedView
from vr4pv.light.paths import Moments
from vr4pv.light.probes import CHANGES, Probes, interpolation
from vr4pv.light.schedule import Drift, Schedule, held_pose
from vr4pv.light.stage import Stage
from vr4pv.light.view import Setting, View, single, sunshine
from vr4pv.sky.sky import Sky

_PATHS_PER_STEP = 2048
"""However long the run."""
_PATHS_PER_RUN = 12_000_000
"""Shared out among the steps of a shorter run."""
_OPEN_SHARE = 0.4
"""Of those, what a body needs that has only the ground around it."""
_UNKNOWN_RUN = 1000
_FEWEST_PATHS, _AMPLE_PATHS, _MOST_PATHS = 96, 1024, 8192
_MOST_PROBES = 512


class MovingView:
    """Solves poses that are held as fixed scenes, and follows the others body by body."""

    def __init__(self, setting: Setting, cells: Cells, body: Indices, bodies: int) -> None:
        """Each cell is in the frame of its body, and there are `bodies` in all."""
        self._setting, self._cells, self._body, self._bodies = setting, cells, body, bodies
        spheres = self._spheres()
        self._drift = Drift(*spheres)
        self.schedule = Schedule(Drift(*spheres))
        self._fixed = lru_cache(maxsize=4)(self._solve)

    def _spheres(self) -> tuple[Array, Array]:
        centers, radii = np.zeros((self._bodies, 3)), np.full(self._bodies, np.inf)
        bounds = {body.index: body.bounds for body in self._setting.bodies}
        for index in range(1, self._bodies):
            points = self._cells.center[self._body == index]
            if index in bounds or len(points):
                points = np.vstack([points, *bounds.get(index, [])])
                centers[index] = (points.min(axis=0) + points.max(axis=0)) / 2
                radii[index] = max(float(np.linalg.norm(np.ptp(points, axis=0))) / 2, 0.05)
        return centers, radii

    def _solve(self, key: bytes) -> FixedView:
        frames, ground = held_pose(key)
        world_from_cell, cells = frames[0, self._body], self._cells
        cells = replace(
            cells,
            center=move(world_from_cell, cells.center),
            normal=turn(world_from_cell, cells.normal),
            right=turn(world_from_cell, cells.right),
        )
        stage = Stage(self._setting.bodies, frames, ground)
        return FixedView(self._setting, stage, cells, self._setting.options.effort)

    @cached_property
    def _riders(self) -> list[tuple[Indices, "Riders"]]:
        paths = max(_PATHS_PER_STEP, _PATHS_PER_RUN / (self.schedule.traced or _UNKNOWN_RUN))
        groups = []
        for index in np.unique(self._body).tolist():
            rows = np.flatnonzero(self._body == index)
            part = len(rows) / len(self._body)
            cells = take(self._cells, rows)
            groups.append((rows, Riders(self._setting, index, cells, part, paths)))
        return groups

    def at(self, sky: Sky, poses: Poses) -> View:
        """The view at the next steps of the run."""
        pieces: list[tuple[Indices, Indices | None, View]] = []
        free = np.ones(len(sky.ghi), bool)
        for key, steps in self.schedule.holds(poses):
            pieces.append((steps, None, self._fixed(key).at(take(sky, steps))))
            free[steps] = False
        if free.any():
            sky, poses = take(sky, free), take(poses, free)
            changed = self._drift.changed(sky, poses)
            for rows, riders in self._riders:
                pieces.append((np.flatnonzero(free), rows, riders.at(sky, poses, changed)))
        if len(pieces) == 1:
            return pieces[0][2]
        whole = np.empty((4, len(free), len(self._body)), np.float32)
        for steps, cells, view in pieces:
            for values, some in zip(whole, view, strict=True):
                values[steps if cells is None else np.ix_(steps, cells)] = some
        return View(*whole)


class Riders:
    """The cells of one body: their view with the body alone, and what the rest changes in it."""

    def __init__(
        self, setting: Setting, body: int, cells: Cells, part: float, paths: float
    ) -> None:
        """These cells are `part` of all, between which a traced step has `paths`."""
        self._setting, self._body = setting, body
        own = [each for each in setting.bodies if each.index == body]
        identity = np.tile(np.eye(4), (1, body + 1, 1, 1))
        stage = Stage(own, identity, np.array([np.inf if body else setting.ground]))
        effort = setting.options.effort
        self._alone: CarriedView | FixedView
        if body:
            self._alone = CarriedView(setting, stage, cells, effort * part**0.5)
            openness, outlook = self._alone.openness, self._alone.outlook
        else:
            self._alone = FixedView(setting, stage, cells, effort * part**0.5)
            openness, outlook = np.ones(len(cells)), cells.normal * 2.0 / 3.0

        self._probes: Probes | None = None
        crowded = len(setting.bodies) > len(own) or (body > 0 and setting.horizon is not None)
        if not (crowded or (body and own)):
            return
        paths *= effort * part * (1.0 if crowded else _OPEN_SHARE)
        fewest = max(4, round(8 * part))
        count = int(min(max(paths / _AMPLE_PATHS, fewest), _MOST_PROBES, len(cells)))
        each = int(np.clip(paths / count, _FEWEST_PATHS, _MOST_PATHS))
        extent = max(float(np.linalg.norm(np.ptp(cells.center, axis=0))), 0.05)
        features = np.hstack([(cells.center - cells.center[0]) / extent, outlook])
        probes, self._spread = interpolation(features, count, 0.01 * (256 / each) ** 1.5)
        self._probes = Probes(setting, stage, body, take(cells, probes), each)
        # Light from other bodies reaches a cell through what its own body leaves free.
        openness = np.maximum(openness, 0.1)
        self._spread_gain = single(self._spread * openness / openness[probes, None])
        self._last, self._traced = np.zeros((1, count, CHANGES)), 0

    def at(self, sky: Sky, poses: Poses, changed: Mask) -> View:
        """The view at these steps; those that are not `changed` share the last one's paths."""
        if isinstance(self._alone, CarriedView):
            alone = self._alone.at(sky, poses.world_from_body[:, self._body, :3, :3])
        else:
            alone = self._alone.at(sky)
        if self._probes is None:
            return alone
        changes = self._changes(self._probes, sky, poses, changed)
        dome, band, ground = (self._ratio(changes[..., i], alone[i]) for i in range(3))
        if not self._setting.options.reflections:
            return View(dome, band, ground, alone.reflected)

        beam, isotropic = sunshine(sky)[:, None], np.maximum(sky.isotropic[:, None], 0.0)
        seen = beam * self._setting.sky_along(sky.sun)[:, None]
        before = changes[..., 3] * (beam if self._body else seen) + changes[..., 4] * isotropic
        after = changes[..., 5] * seen + changes[..., 6] * isotropic
        # Where a probe finds next to no reflected light, it is kept as the sky's light is.
        doubt = 1e-3 * isotropic + 1e-9
        kept = (np.minimum(before, after) + doubt * changes[..., 0]) / (before + doubt)
        reflected = self._ratio(kept, alone.reflected)
        reflected += np.maximum(single(np.maximum(after - before, 0.0)) @ self._spread_gain, 0.0)
        return View(dome, band, ground, reflected)

    def _changes(self, probes: Probes, sky: Sky, poses: Poses, changed: Mask) -> Array:
        sun, albedo = sky.sun[changed].astype(float), sky.albedo[changed].astype(float)
        moments = Moments(np.ascontiguousarray(sun), albedo, self._setting.options.reflections)
        frames, ground = poses.world_from_body[changed], poses.ground[changed]
        found = np.vstack([self._last, probes.changes(frames, ground, moments, self._traced)])
        self._last, self._traced = found[-1:], self._traced + len(frames)
        return found[np.cumsum(changed)]

    def _ratio(self, at_probes: Array, values: Array) -> Array:
        ratio = single(at_probes) @ self._spread
        return np.multiply(np.clip(ratio, 0.0, 1.0, out=ratio), values, out=ratio)
