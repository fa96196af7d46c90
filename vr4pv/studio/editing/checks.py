"""A scene's warnings and its strings' ratings, known after each edit and before any run."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vr4pv.errors import Notice
from vr4pv.scene.places import Keys
from vr4pv.simulation.objects.shapes import load_model
from vr4pv.simulation.objects.sizes import likely_units
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.editing.jobs import BackgroundJob
from vr4pv.studio.scenery import Scenery

_MOST_STEPS = 110_000
"""A longer period is checked on its brightest day, since even its weather takes long."""
_MOUNTINGS = ("vehicle", "flat-roof", "sloped-roof", "facade", "free-standing")


class QuickFix(NamedTuple):
    """A value for a key, which one click sets."""

    label: str
    keys: Keys
    value: object


class StringRating(NamedTuple):
    """At standard test conditions [V, A], and the open-circuit voltage on the coldest morning."""

    voc: float
    isc: float
    voc_cold: float | None


@dataclass(frozen=True, eq=False)
class Review:
    scenery: Scenery | None = None
    notices: dict[Notice, list[QuickFix]] = field(default_factory=dict)
    ratings: dict[str, StringRating] = field(default_factory=dict)


class SceneChecks:
    def __init__(self) -> None:
        self.review = Review()
        self.job: BackgroundJob[Review] | None = None
        self.error: str | None = None
        self._asked: Scenery | None = None
        self._seen: set[tuple[str, str]] = set()
        self._known = False
        self._ages: dict[tuple[str, str], int] = {}
        """How many edits ago each came."""
        self._stage_cache = StageCache()

    @property
    def serious(self) -> list[Notice]:
        return [notice for notice in self.review.notices if not notice.minor]

    @property
    def fresh(self) -> list[Notice]:
        """Those that deserve a card and were not put away; the newest first."""
        fixes = self.review.notices
        unseen = (n for n in self.serious if (n.code, n.place) not in self._seen)
        return sorted(
            unseen, key=lambda n: (self._ages[n.code, n.place], not fixes[n], not n.place)
        )

    def dismiss(self, notice: Notice) -> None:
        self._seen.add((notice.code, notice.place))

    def forget(self) -> None:
        self.review, self._seen, self._known = Review(), set(), False
        self.job = self._asked = self.error = None

    def follow(self, scenery: Scenery, wait: bool) -> None:
        """Start on this scenery, unless other work is to be waited for."""
        if (job := self.job) and not job.running:
            self.job, self.error, self.review = None, job.error, job.result or Review()
            now = {(n.code, n.place): fixes for n, fixes in self.review.notices.items()}
            runnable = bool(self.review.scenery and self.review.scenery.runnable)
            if runnable:
                self._seen &= now.keys()
            self._ages = {mark: self._ages.get(mark, -1) + 1 for mark in now}
            if not self._known:
                # What any scene assumes is no news, and comes to light with its first cells.
                self._seen |= {mark for mark, fixes in now.items() if not (fixes or mark[1])}
                self._known = runnable
        if scenery is not self._asked and not (self.job or wait):
            self._asked = scenery
            self.job = BackgroundJob(lambda _: review(scenery, self._stage_cache))


def review(scenery: Scenery, stage_cache: StageCache) -> Review:
    found, ratings, almanac = list(scenery.assembly.warnings), {}, scenery.almanac
    if scenery.runnable:
        simulation = Simulation(scenery.scene, stage_cache, scenery.simulation)
        if almanac.period[1] - almanac.period[0] > _MOST_STEPS * almanac.step:
            span = almanac.span(almanac.brightest)
            simulation = scenery.during(*span, scenery.scene.period.step, stage_cache)
        found = list(simulation.warnings)
        rated = np.full(len(scenery.cells), 1000.0), np.full(len(scenery.cells), 25.0)
        for name, known in simulation.pv_system.string_ratings().items():
            voltage, current = simulation.pv_system.curve(name, *rated)
            rising = np.argsort(voltage)
            isc = float(np.interp(0.0, voltage[rising], current[rising]))
            ratings[name] = StringRating(float(voltage.max()), isc, known["voc_cold_v"])
    notices = {notice: list(_fixes(notice, scenery, stage_cache)) for notice in found}
    return Review(scenery, notices, ratings)


def _fixes(notice: Notice, scenery: Scenery, stage_cache: StageCache) -> Iterator[QuickFix]:
    scene = scenery.scene
    for index, (thing, shape) in enumerate(zip(scene.objects, scenery.shapes, strict=True)):
        if notice.code == "implausible-size" and notice in shape.warnings:
            declared = load_model(thing.model, stage_cache).unit
            for unit in likely_units(shape.mesh.bounds, declared):
                yield QuickFix(f"Use {unit}", ("objects", index, "units"), unit)
            yield QuickFix("It is right", ("objects", index, "units"), declared or "m")
    for index, group in enumerate(scene.cells):
        if notice.place != f"Cells '{group.name}'":
            continue
        if notice.code == "default-mounting":
            for name in _MOUNTINGS:
                yield QuickFix(
                    name.replace("-", " ").capitalize(), ("cells", index, "mounting"), name
                )
        if notice.code == "cells-on-glass" and group.fill and group.fill.glass:
            yield QuickFix("Keep the glass bare", ("cells", index, "fill", "glass"), False)
