"""How fast each shadow engine runs a scene on this machine."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import unit
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import EngineUnavailable
from vr4pv.raytrace.gl.gpu import Traffic
from vr4pv.shadows.beam import BeamShade
from vr4pv.shadows.engines import ENGINES
from vr4pv.shadows.gl.shadow_map import ShadowMap
from vr4pv.shadows.interface import Engine
from vr4pv.simulation.objects.world import bodies, mounts
from vr4pv.simulation.pipeline import Simulation

_RAYS_PER_DIRECTION = 200
_MOST_RAYS = 1 << 20
_RAY_OFFSET = 1e-3  # [m]


@dataclass(frozen=True, eq=False)
class BenchmarkJob:
    """The same work for every engine: a scene's cells, at some of its daylight steps."""

    bodies: list[Surfaces]
    cells: Cells
    body: Indices
    samples: int
    sun: Array
    world_from_body: Array | None


@dataclass(frozen=True)
class Timing:
    """One engine's figures, with nothing left to compile or to send only once."""

    direction_s: float
    """Beam shading of all the cells, for one sun direction."""
    ray_s: float
    """One ray of the kind that the sky view and the reflections use."""
    lit_fraction: float
    """The mean over cells and directions, in which the engines should agree."""
    traffic: Traffic | None
    """Of the beam shading, over all the directions; None for an engine that uses no GPU."""


def prepare(simulation: Simulation, directions: int) -> BenchmarkJob:
    """At most this many of the scene's daylight steps, spread evenly over its period."""
    scene = simulation.scene
    if not scene.cells or not scene.objects:
        mend = "Give a scene with both [[objects]] and [[cells]], or none for the shipped car"
        raise InputError("the scene has nothing to shade", mend, scene.where())
    weather_steps, rig, assembly = simulation.weather_steps, simulation.rig, simulation.assembly
    day = np.flatnonzero(weather_steps.sky.sun[:, 2] > 0)
    if not len(day):
        mend = "Choose a period with daylight"
        raise InputError("the sun never rises in the period", mend, scene.where("period"))
    steps = day[np.linspace(0, len(day) - 1, min(directions, len(day))).round().astype(int)]
    sun = weather_steps.sky.sun[steps]
    body, body_from_object = mounts(assembly.carrier, rig)
    return BenchmarkJob(
        bodies(assembly, rig, weather_steps.time[steps[len(steps) // 2]].month),
        assembly.cells.moved(body_from_object),
        body,
        scene.physics.samples,
        sun,
        rig.poses(weather_steps.seconds[steps], sun).world_from_body if rig.moving else None,
    )


def time_engines(job: BenchmarkJob) -> Iterator[tuple[str, Timing | EngineUnavailable]]:
    """Each engine's name, with its figures or the reason that it cannot run."""
    for name, opened in ENGINES.items():
        try:
            with closing(opened(job.bodies)) as engine:
                _time(engine, job)
                timing = _time(engine, job)
        except EngineUnavailable as reason:
            yield name, reason
        else:
            yield name, timing


def _time(engine: Engine, job: BenchmarkJob) -> Timing:
    gpu = engine.gpu if isinstance(engine, ShadowMap) else None
    if gpu:
        gpu.traffic = Traffic()
    start = time.perf_counter()
    shade = BeamShade(engine, job.bodies, job.cells, job.body, job.samples)
    lit = shade.lit_fraction(job.sun, job.world_from_body)
    direction_s = (time.perf_counter() - start) / len(job.sun)
    traffic = replace(gpu.traffic) if gpu else None
    return Timing(direction_s, _time_rays(engine, job), float(lit.mean()), traffic)


def _time_rays(engine: Engine, job: BenchmarkJob) -> float:
    """Rays over the hemisphere of each cell of the first body that carries any, against it."""
    own = np.flatnonzero(job.body == job.body[0])
    count = min(_RAYS_PER_DIRECTION * len(job.sun), _MOST_RAYS)
    cell = own[np.arange(count) * len(own) // count]
    normal = job.cells.normal[cell]
    origins = job.cells.center[cell] + _RAY_OFFSET * normal
    directions = unit(normal + unit(np.random.default_rng(0).normal(size=(count, 3))))
    caster = engine.caster(int(job.body[0]))
    start = time.perf_counter()
    caster.first_hit(origins, directions)
    return (time.perf_counter() - start) / count
