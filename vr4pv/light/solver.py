"""Chooses the method that finds each step's view factors and reflections, and reports it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.poses import Poses
from vr4pv.light import quality
from vr4pv.light.environment import Environment
from vr4pv.light.far_movers import FarMovers, present
from vr4pv.light.pathtrace.moving_body import MovingBodySolver
from vr4pv.light.pose_schedule import PoseSchedule, PoseSpace, brightness, named_pose
from vr4pv.light.radiosity.key_poses import KeyPoses, farthest_points
from vr4pv.light.radiosity.solver import RadiositySolver
from vr4pv.light.radiosity.visibility_probe import VisibilityProbe
from vr4pv.light.receivers import Facets
from vr4pv.light.view_factors import ViewFactors, as_float32
from vr4pv.raytrace.instanced_scene import InstancedScene
from vr4pv.sky.sky import Sky

Term = tuple[Indices, ViewFactors]
"""Steps, and what to add to their view factors."""


class LightMethod(Protocol):
    def __call__(self, sky: Sky, poses: Poses, lit: Array) -> Iterator[Term]:
        """Terms that add up to the answer at the steps that it can solve; none for the others."""


class LightSolver:
    """A static scene is solved by radiosity, a moving one's step by the first method that can."""

    def __init__(self, environment: Environment, facets: Facets, bodies: int) -> None:
        self._environment, self._facets, self.bodies = environment, facets, bodies
        spheres = self._bounding_spheres()
        self.space, self.schedule = PoseSpace(*spheres), PoseSchedule(PoseSpace(*spheres))
        self._far_movers, self._present = FarMovers(*spheres, facets), np.zeros(bodies, bool)
        self._held = lru_cache(maxsize=8)(lambda name: self._radiosity(*named_pose(name)))
        self.methods_run: set[str] = set()
        self.error = np.zeros(len(facets.body))
        """`[facet]`: path tracing's largest estimated error so far, as a fraction of the light."""
        self._last_traced: Array = np.zeros((len(ViewFactors._fields), len(facets.body)), "f4")

    @cached_property
    def static(self) -> RadiositySolver:
        """For a scene in which nothing moves."""
        self.methods_run.add("radiosity")
        frames = np.tile(np.eye(4), (1, self.bodies, 1, 1))
        return self._radiosity(frames, np.array([self._environment.ground]))

    def prepare(self, sky: Sky, poses: Poses, duration: Array) -> None:
        """Count the next chunk of a moving run's steps, before any is lit."""
        poses = self._far_movers.put_away(sky.sun, poses)
        self._present |= present(poses.world_from_body)
        self.schedule.add(sky, poses, duration)

    def at(self, sky: Sky, poses: Poses | None, lit: Array) -> ViewFactors:
        """At the next steps of the run; `poses` is None when nothing moves.

        `lit[step, facet]`, the beam's lit fraction, says how much the rest of the light matters.
        """
        if poses is None:
            return self.static.at(sky)
        poses = self._far_movers.put_away(sky.sun, poses)
        methods: dict[str, LightMethod] = {
            "radiosity": self._held_poses,
            "key-poses": self._key_poses,
            "path-tracing": self._path_tracing,
        }
        whole = np.zeros((len(ViewFactors._fields), len(sky.ghi), len(self._facets.body)), "f4")
        unsolved = np.ones(len(sky.ghi), bool)
        for name, method in methods.items():
            if not len(left := np.flatnonzero(unsolved)):
                break
            for steps, view in method(take(sky, left), take(poses, left), lit[left]):
                rows = left[steps]
                for total, term in zip(whole, view, strict=True):
                    total[rows] += term
                unsolved[rows] = False
                self.methods_run.add(name)
        return ViewFactors(*whole)

    def _held_poses(self, sky: Sky, poses: Poses, lit: Array) -> Iterator[Term]:
        for name, steps in self.schedule.holds(poses):
            yield steps, self._held(name).at(take(sky, steps))

    def _key_poses(self, sky: Sky, poses: Poses, lit: Array) -> Iterator[Term]:
        if self._keys is not None:
            yield from self._keys.terms(sky, self.space.states(poses))

    def _path_tracing(self, sky: Sky, poses: Poses, lit: Array) -> Iterator[Term]:
        """A step that has not changed takes the last traced one's light, in proportion."""
        changed, bright = self.space.changed(sky, poses), as_float32(brightness(sky)[:, None])
        traced = np.empty((len(ViewFactors._fields), 1 + changed.sum(), lit.shape[1]), "f4")
        traced[:, 0] = self._last_traced
        for facets, solver in self._moving_bodies if changed.any() else ():
            columns = slice(None) if len(facets) == lit.shape[1] else facets
            view = solver.at(take(sky, changed), take(poses, changed), lit[changed][:, columns])
            for field, values in zip(traced, view, strict=True):
                field[1:, columns] = values
            self.error[facets] = solver.error
        traced[-1, 1:] /= bright[changed]
        self._last_traced = traced[:, -1].copy()
        traced = traced[:, 1:] if changed.all() else traced[:, np.cumsum(changed)]
        traced[-1] *= bright
        yield np.arange(len(changed)), ViewFactors(*traced)

    def _with(self, bodies: Mask) -> Environment:
        """With only these bodies; with all, if the run was not prepared."""
        kept = [each for each in self._environment.bodies if bodies[each.index] or not bodies[0]]
        return self._environment._replace(bodies=kept)

    def _radiosity(self, frames: Array, ground: Array) -> RadiositySolver:
        environment, facets = self._with(present(frames)), self._facets
        scene = InstancedScene(environment.bodies, frames, ground, water=environment.water)
        posed = facets.polygons.moved(frames[0, facets.body])
        return RadiositySolver(environment, scene, posed, environment.options.effort)

    def _bounding_spheres(self) -> tuple[Array, Array]:
        centers, radii = np.zeros((self.bodies, 3)), np.full(self.bodies, np.inf)
        bounds = {body.index: body.bounds for body in self._environment.bodies}
        for index in range(1, self.bodies):
            points = self._facets.polygons.center[self._facets.body == index]
            if index in bounds or len(points):
                points = np.vstack([points, *bounds.get(index, [])])
                centers[index] = (points.min(axis=0) + points.max(axis=0)) / 2
                radii[index] = max(float(np.linalg.norm(np.ptp(points, axis=0))) / 2, 0.05)
        return centers, radii

    @cached_property
    def _keys(self) -> KeyPoses | None:
        """None where the poses are too many, or where facets have only their own body near."""
        schedule, environment, facets = self.schedule, self._with(self._present), self._facets
        solid = {body.index for body in environment.bodies}
        if schedule.brightest is None or not solid or len(solid | set(facets.body.tolist())) < 2:
            return None
        most = int(np.clip(schedule.traced / quality.STEPS_PER_KEY, *quality.FIRST_KEYS))
        if (first := farthest_points(schedule.states, most)) is None:
            return None
        frames, ground = map(np.concatenate, zip(*map(named_pose, schedule.names), strict=True))
        scene = InstancedScene(environment.bodies, frames, ground, owners_per_pose=1)
        probe = VisibilityProbe(scene, facets.polygons, facets.body, environment.options.samples)

        def solve(row: int) -> RadiositySolver:
            return self._radiosity(frames[[row]], ground[[row]])

        return KeyPoses(schedule.states, first, solve, schedule.brightest, probe)

    @cached_property
    def _moving_bodies(self) -> list[tuple[Indices, MovingBodySolver]]:
        body, steps = self._facets.body, self.schedule.traced or quality.UNPREPARED_STEPS
        fewest = quality.PATHS_PER_STEP * max(len(body) / 400, 1.0) ** 0.5
        paths = max(fewest, quality.PATHS_PER_RUN / steps)
        if len(body) <= quality.TOO_FEW_TO_BLEND:
            lone = quality.PATHS_PER_LONE_FACET * len(body)
            paths = max(paths, min(lone, quality.PATHS_PER_RUN_OF_FEW / steps))
        environment = self._with(self._present)
        cell, up = self._facets.cell, self._facets.polygons.normal[:, 2] > quality.UNDERSIDE
        undersides = (body > 0) & (np.bincount(cell, up)[cell] == 0)
        undersides &= not environment.options.sums_only
        groups: list[tuple[Indices, MovingBodySolver]] = []
        for index, under in np.unique(np.c_[body, undersides], axis=0).tolist():
            rows = np.flatnonzero((body == index) & (undersides == under))
            own = replace(take(self._facets, rows), polygons=take(self._facets.polygons, rows))
            part = len(rows) / (undersides.sum() if under else len(body))
            groups.append((rows, MovingBodySolver(environment, own, part, paths, under)))
        return groups
