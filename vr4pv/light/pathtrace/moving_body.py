"""The moving-body solver: the facets of one body, in a scene that moves.

Their view with the body alone is solved once, and accurately. What the other bodies and the ground
change in it is traced in three parts, each refined by itself: the sky, the ground, and the body's
own faces.
"""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from vr4pv.arrays import Array
from vr4pv.geometry.poses import Poses
from vr4pv.light import quality
from vr4pv.light.environment import Environment
from vr4pv.light.pathtrace.correlated import CorrelatedPaths, TracedSteps
from vr4pv.light.pathtrace.ground_lattice import GroundLattice
from vr4pv.light.pathtrace.own_surfaces import OwnSurfaces
from vr4pv.light.pathtrace.refinement import Levels, Refinement
from vr4pv.light.pathtrace.self_occlusion import SelfOcclusionTransfer
from vr4pv.light.pathtrace.sky_probes import SkyProbes
from vr4pv.light.radiosity.solver import RadiositySolver
from vr4pv.light.receivers import Facets
from vr4pv.light.sources import SUN, beam_plus_circumsolar, strengths
from vr4pv.light.view_factors import ViewFactors, as_float32
from vr4pv.raytrace.instanced_scene import InstancedScene
from vr4pv.sky.sky import Sky


class MovingBodySolver:
    """The view from one body's facets, at any steps."""

    def __init__(
        self, environment: Environment, facets: Facets, part: float, paths: float, undersides: bool
    ) -> None:
        """These facets are `part` of those between which a usual step has `paths`."""
        body, polygons = int(facets.body[0]), facets.polygons
        self._environment, self._body = environment, body
        self._normal = as_float32(polygons.normal.T)
        own = [each for each in environment.bodies if each.index == body]
        identity = np.tile(np.eye(4), (1, body + 1, 1, 1))
        scene = InstancedScene(own, identity, np.array([np.inf if body else environment.ground]))
        options = environment.options
        solver = SelfOcclusionTransfer if body else RadiositySolver
        self._isolated = isolated = solver(environment, scene, polygons, options.effort * part**0.5)
        cell = np.unique(facets.cell, return_inverse=True)[1]
        self._cell = cell if cell.max() + 1 < len(cell) else None
        self._to_cells = csr_array(
            (facets.area_fraction.astype("f4"), (np.arange(len(cell)), cell))
        )
        self.error = np.zeros(len(polygons), np.float32)
        """`[facet]`: the largest estimated error of any step so far, as a fraction of its light."""

        hills = body > 0 and environment.horizon is not None
        self._crowded = crowded = hills or len(environment.bodies) > len(own)
        budget = min(paths * options.effort * part, quality.MAX_PATHS_PER_FACET * len(polygons))
        budget = max(budget, quality.LEAST_PATHS)
        most = max(quality.MOST_PATHS * options.effort * part / budget, 2.0)
        few = len(polygons) <= quality.TOO_FEW_TO_BLEND * part
        tolerance = quality.FEW_FACETS_TOLERANCE if few else quality.TOLERANCE
        most = max(most * (quality.UNDERSIDE_PATHS if undersides else 1), 6.0 * few)
        most = 0.5 if options.sums_only else most
        growth = quality.UNDERSIDE_TOLERANCE_GROWTH if undersides else quality.TOLERANCE_GROWTH
        levels = partial(
            Levels, most=most, budget=budget, tolerance=tolerance, growth=growth, few=few
        )
        traced, hidden = CorrelatedPaths(environment, scene, body, polygons), 1 - isolated.sky_view
        self._levels: dict[str, Levels] = {}
        if crowded:
            moving = isolated if isinstance(isolated, SelfOcclusionTransfer) else None
            bent_normal = moving.bent_normal if moving else polygons.normal * 2.0 / 3.0
            probes = partial(SkyProbes, traced, bent_normal, moving.transfer if moving else None)
            # The first level alone has too few paths to notice a bridge over a few facets.
            self._levels["sky"] = levels(probes, quality.FIRST_SKY_PATHS, always=2)
        if body and (crowded or (own and options.reflections)):
            self._levels["ground"] = levels(
                partial(GroundLattice, traced),
                quality.FIRST_GROUND_PATHS,
                growth=quality.GROUND_TOLERANCE_GROWTH,
            )
        if (own and options.reflections) if body else crowded:
            first = quality.FIRST_OWN_PATHS if body else quality.FIRST_SKY_PATHS
            self._levels["own"] = levels(
                partial(OwnSurfaces, traced, hidden),
                first,
                tolerance=tolerance * quality.OWN_COST**growth,
            )

    def at(self, sky: Sky, poses: Poses, lit: Array) -> ViewFactors:
        """`lit[step, facet]` is the beam's lit fraction: a cell in the sun needs few paths."""
        turns, options = poses.world_from_body[:, self._body, :3, :3], self._environment.options
        view, by_source = self._isolated.terms(sky, turns)
        own = sum(by_source.values(), np.zeros(lit.shape, np.float32))
        if not self._levels:
            return view._replace(reflected=view.reflected + own)

        below = (1.0 - as_float32(turns[:, 2]) @ self._normal) / 2.0
        sky_view, ground_view = view.isotropic * (1.0 - below), view.ground * below
        cosine = np.maximum(as_float32(np.einsum("sij,si->sj", turns, sky.sun)) @ self._normal, 0.0)
        per_step = (beam_plus_circumsolar(sky), sky.isotropic, sky.band, sky.albedo * sky.ghi)
        beam, isotropic, band, bounced = (as_float32(each[:, None]) for each in per_step)
        isotropic = isotropic * sky_view
        band = band * view.band * 2.0 * np.sqrt(np.abs(below * (1.0 - below)))
        # As `IrradianceModel` counts the ground's view factor under each option.
        bounced = bounced * (1 - options.reflections * (1 + (not options.diffuse_shading)))
        ground = bounced * ground_view
        surfaces = own if self._body else own + view.reflected
        worth = {
            "sky": (isotropic, band, sky_view),
            "ground": (ground, ground_view),
            "own": (surfaces, np.ones_like(own), ground)[: 2 if self._body else 3],
        }
        bounds = {}
        if isinstance(self._isolated, SelfOcclusionTransfer) and not self._crowded:
            # In the open, only the body's shadow on the ground changes anything.
            shaded = {"ground": view.reflected, "own": self._isolated.from_ground(sky, turns)}
            bounds = {name: quality.OWN_SHADOW * light for name, light in shaded.items()}
        parts = {n: Refinement(each, worth[n], bounds.get(n)) for n, each in self._levels.items()}
        alone = beam * cosine * lit + isotropic + band + ground.clip(0.0) + view.reflected + own
        self._refine(list(parts.values()), sky, poses, alone)

        fractions, reflected = list(view[:3]), view.reflected + own
        if "sky" in parts:
            *hidden, gained = parts["sky"].changes
            fractions[:2] = (each * (1.0 + by) for each, by in zip(fractions, hidden, strict=False))
            reflected += sky_view * gained
        if "ground" in parts:
            hidden_ground, change = parts["ground"].changes
            fractions[2] = view.ground * (1.0 + hidden_ground)
            reflected += ground_view * change
        if "own" in parts:
            lost, gained, *hidden = parts["own"].changes
            fractions[2] = fractions[2] * (1.0 + sum(hidden))
            reflected += surfaces * lost + gained
        return ViewFactors(*fractions, reflected)  # type: ignore[call-arg]

    def _refine(self, parts: list[Refinement], sky: Sky, poses: Poses, alone: Array) -> None:
        """Level by level, against the best value so far of each cell's light."""
        given = strengths(sky)
        seen = given.copy()
        seen[:, SUN] *= self._environment.sky_along(sky.sun)
        frames, sun = poses.world_from_body, np.array(sky.sun, float, order="C")
        light = (sun, sky.albedo.astype(float), given if self._body else seen, seen)
        steps = TracedSteps(frames, poses.ground, *light)
        dim = as_float32(np.minimum(quality.DIM_LIGHT, 0.2 * sky.ghi + 1e-6)[:, None])
        level, scale = 0, np.maximum(self._of_cell(alone), dim)
        while sum(part.refine(level, steps, scale) for part in parts):
            best = sum((part.added() for part in parts), alone)
            level, scale = level + 1, np.maximum(self._of_cell(best), dim)
        if level:
            squares = sum(part.difference**2 for part in parts)
            relative = np.sqrt(squares) / np.maximum(scale, quality.DIM_LIGHT)
            self.error = np.maximum(self.error, quality.ERROR_PER_DIFFERENCE * relative.max(axis=0))

    def _of_cell(self, light: Array) -> Array:
        """`[step, facet]`: the light on the cell that each is part of."""
        return light if self._cell is None else (light @ self._to_cells)[:, self._cell]
