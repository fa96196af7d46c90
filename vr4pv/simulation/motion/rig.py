"""The scene's objects as rigid bodies, and where they are at any time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError, Notice, at, suggest
from vr4pv.geometry.frames import attitude, turn
from vr4pv.geometry.motion.floor import lowest, trial_steps
from vr4pv.geometry.motion.link import Link
from vr4pv.geometry.motion.locator import Locator
from vr4pv.geometry.motion.paths import ATTITUDE, PLACE, TRAVEL
from vr4pv.geometry.motion.substeps import SubstepSampler
from vr4pv.geometry.motion.timeline import DAY, Timeline
from vr4pv.geometry.poses import Poses
from vr4pv.readers.notices import NoticeLog
from vr4pv.scene.schema import Scene
from vr4pv.simulation.motion.links import check_link, load_links
from vr4pv.simulation.motion.surroundings import RoadsideShade
from vr4pv.simulation.objects.maps import georeferenced
from vr4pv.simulation.objects.shapes import Shape
from vr4pv.simulation.site.weather_steps import WeatherSteps


class Rig:
    """Body 0 is all that stands still; each object with a motion of its own starts another.

    A pose depends on the time and the sun alone, so steps may be asked for in any chunks.
    """

    body_of: Indices
    """`[object]`."""
    body_from_object: Array
    """`[object, 4, 4]`."""
    bodies: int
    moving: bool
    warnings: tuple[Notice, ...]

    def __init__(self, scene: Scene, shapes: Sequence[Shape], zone: tzinfo) -> None:
        scene, notes = georeferenced(scene, shapes)
        self._scene, self._shapes, self._zone = scene, shapes, zone
        self._lineages = [_lineage(scene, index) for index in range(len(scene.objects))]
        parents = [line[-2] if len(line) > 1 else None for line in self._lineages]
        norths = [_north([shapes[k].north for k in line]) for line in self._lineages]
        log = NoticeLog(notes)
        self._links = load_links(scene, parents, norths, zone, log)

        self.body_of = np.zeros(len(parents), dtype=int)
        self.body_from_object = np.tile(np.eye(4), (len(parents), 1, 1))
        self._movers: list[int] = []
        for index in sorted(range(len(parents)), key=lambda k: len(self._lineages[k])):
            link = self._links[index]
            if link.moves:
                self._movers.append(index)
                self.body_of[index] = len(self._movers)
            else:
                self.body_of[index], body_from_parent = self._mount(link)
                self.body_from_object[index] = body_from_parent @ link.rest
        self.bodies = len(self._movers) + 1
        self.moving = bool(self._movers)

        names = {group.on for group in scene.cells}
        carriers = [k for k, thing in enumerate(scene.objects) if thing.name in names]
        carriers = carriers if names else list(range(len(parents)))
        self._track = next(filter(None, map(self._track_under, carriers)), None)
        self._surrounded = self._load_surroundings(carriers, log)
        self.warnings = tuple(log)

    @cached_property
    def locate(self) -> Locator | None:
        """From times to the cells' place on the Earth, if they follow a track."""
        return Locator(self._track) if self._track else None

    @cached_property
    def ground(self) -> float:
        """The ground's height [m]: the site's, or the lowest that an object gets in a calm.

        Under a track, `poses` adds the track's rise.
        """
        if self._scene.site.ground is not None:
            return self._scene.site.ground
        calm = [_calm(link) for link in self._links]
        world_from_body = self._world_from_body(calm, *trial_steps(calm))
        heights = (
            lowest(shape.mesh.vertices, world_from_body[:, body] @ body_from_object)
            for shape, body, body_from_object in zip(
                self._shapes, self.body_of, self.body_from_object, strict=True
            )
        )
        return min(heights, default=0.0)

    def poses(self, seconds: Array, sun: Array) -> Poses:
        """The bodies at these times, with the sun `[step, 3]` in the world."""
        world_from_body = self._world_from_body(self._links, seconds, sun)
        velocity = np.zeros((len(seconds), self.bodies, 3))
        for body, index in enumerate(self._movers, start=1):
            link = self._links[index]
            carrier, carrier_from_parent = self._mount(link)
            velocity[:, body] = velocity[:, carrier]
            if link.path:
                own = turn(carrier_from_parent, link.path.rate(seconds, *TRAVEL).T)
                velocity[:, body] += turn(world_from_body[:, carrier], own) if carrier else own
        rise = self._track.at(seconds, "rise")[0] if self._track else np.zeros(len(seconds))
        visible = None
        if self._surrounded:
            index, surroundings = self._surrounded
            heading = attitude(world_from_body[:, self.body_of[index]])[0]
            visible = surroundings.visible(seconds, sun, heading)
        return Poses(world_from_body, velocity, self.ground + rise, visible)

    def world_from_object(self, poses: Poses) -> Array:
        """`[object, 4, 4]`, at the first of these poses."""
        return poses.world_from_body[0, self.body_of] @ self.body_from_object

    def subdivide(self, seconds: Array, duration: Array) -> tuple[Indices, Array, Array]:
        """The step, time and duration of samples of the steps with these middles and durations.

        They are in order, every step has at least one, and their durations add up to its own.
        """
        return self._sampler(seconds, duration)

    def columns(
        self, seconds: Array, sun: Array, index: int, duration: Array | None = None
    ) -> dict[str, Array]:
        """An object's pose in the world and its speed [m/s], for the time series.

        With `duration`, the speed is the mean over each step, so that it gives the distance.
        """
        world_from_body = self._world_from_body(self._links, seconds, sun)[:, self.body_of[index]]
        world_from_object = world_from_body @ self.body_from_object[index]
        six = (*world_from_object[:, :3, 3].T.copy(), *attitude(world_from_object))
        columns = dict(zip(PLACE + ATTITUDE, six, strict=True))
        columns["speed"] = self.speed(seconds, index, duration)
        if track := self._track_under(index):
            columns["latitude"], columns["longitude"] = Locator(track)(seconds)
        return columns

    def way(self, index: int) -> Timeline | None:
        """The path of the outermost thing that carries an object along, or its own."""
        paths = (self._links[k].path for k in self._lineages[index])
        return next((path for path in paths if path and path.values["distance"][-1] > 0.0), None)

    def speed(self, seconds: Array, index: int, duration: Array | None = None) -> Array:
        """The speed [m/s] of the outermost thing that carries an object along, or of itself.

        It is that at these times, or with `duration` the mean over steps with these middles.
        """
        if (path := self.way(index)) is None:
            return np.zeros(len(seconds))
        if duration is None:
            return path.rate(seconds, "distance")[0]
        return path.gained("distance", seconds - duration / 2, seconds + duration / 2) / duration

    def check(self, weather_steps: WeatherSteps) -> tuple[Notice, ...]:
        """Warnings on how the motions fit the period and the site; an InputError if one misses."""
        warnings = NoticeLog()
        for index in self._movers:
            link = self._links[index]
            warnings += check_link(self._scene, index, link, weather_steps, self._zone)
        seconds, duration = weather_steps.seconds, weather_steps.duration
        sparse = self.moving and weather_steps.instant and duration[0] > 60.0
        if sparse and len(self.subdivide(seconds, duration)[0]) > len(seconds):
            warnings.add(
                "sparse-instants",
                f"The weather's rows are instants {duration[0] / 60:g} minutes apart, so the "
                "motion between them is not seen. Set a shorter period.step to follow it.",
            )
        return tuple(warnings)

    @cached_property
    def _sampler(self) -> SubstepSampler:
        start, end = self._scene.period.start, self._scene.period.end
        days = 365.0
        if start and end:
            days = (end.replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds() / DAY
        sensors = any(group.on is None for group in self._scene.cells)
        timelines = [timeline for link in self._links for timeline in link.timelines]
        timelines += [link.parking.changes for link in self._links if link.parking]
        timelines += self._surrounded[1].timelines if self._surrounded else []
        # What rides on a vehicle, such as its tracker, is not passed by it.
        apart = len({self.body_of[line[0]] for line in self._lineages}) > 1
        apart |= any(link.path and link.parent is not None for link in self._links)
        return SubstepSampler(
            timelines,
            [cycle for link in self._links for cycle in link.cycles],
            days=max(days, 1.0),
            passing=sensors or apart or self._climbs(),
        )

    def _load_surroundings(
        self, carriers: list[int], notes: NoticeLog
    ) -> tuple[int, RoadsideShade] | None:
        """The one object whose stretches and parking places shade the cells, and that shade."""
        found = None
        for index, thing in enumerate(self._scene.objects):
            places = [*thing.motion.stretches, *thing.motion.parking] if thing.motion else []
            if thing.motion and any(place.surroundings or place.horizon for place in places):
                with at(self._scene.where("objects", index, "motion")):
                    if found or not all(index in self._lineages[k] for k in carriers):
                        raise InputError(
                            f"surroundings shade all cells, but '{thing.name}' does not carry all",
                            "Give them to the one object that does, or model what casts the shade",
                        )
                    found = index, RoadsideShade(self._links[index], thing.motion, notes)
        return found

    def _climbs(self) -> bool:
        """Whether keyframes change an object's height over the ground."""
        paths = (link.path.values for link in self._links if link.path)
        return any("rise" not in values and np.ptp(values["z"]) > 0.0 for values in paths)

    def _mount(self, link: Link) -> tuple[int, Array]:
        """The body of a link's parent, and `body_from_parent`."""
        if link.parent is None:
            return 0, np.eye(4)
        return int(self.body_of[link.parent]), self.body_from_object[link.parent]

    def _world_from_body(self, links: Sequence[Link], seconds: Array, sun: Array) -> Array:
        world_from_body = np.empty((len(seconds), self.bodies, 4, 4))
        world_from_body[:, 0] = np.eye(4)
        for body, index in enumerate(self._movers, start=1):
            carrier, world_from_parent = self._mount(links[index])
            if carrier:
                world_from_parent = world_from_body[:, carrier] @ world_from_parent
            motion, sought = self._scene.objects[index].motion, sun
            if motion and motion.tracker and motion.tracker.when == "stopped":
                sought = sun * (self.speed(seconds, index) == 0.0)[:, None]
            world_from_body[:, body] = links[index].world_from_object(
                world_from_parent, seconds, sought
            )
        return world_from_body

    def _track_under(self, index: int) -> Timeline | None:
        path = self._links[self._lineages[index][0]].path
        return path if path and "rise" in path.values else None


def _lineage(scene: Scene, index: int) -> list[int]:
    """The objects from the outermost parent down to this one."""
    names = [thing.name for thing in scene.objects]
    line = [index]
    while (parent := scene.objects[line[0]].parent) is not None:
        place = scene.where("objects", line[0], "parent")
        if parent not in names:
            others = [name for name in names if name != names[line[0]]]
            raise InputError(f"there is no object '{parent}'", suggest(parent, others), place)
        if names.index(parent) in line:
            loop = " > ".join([*(names[k] for k in reversed(line)), parent])
            raise InputError(f"the parents form a loop: {loop}", "Remove one parent", place)
        line.insert(0, names.index(parent))
    return line


def _north(norths: list[float]) -> float:
    """The turn to true north that the last of a lineage needs beyond that of its parents."""
    inherited = next((north for north in reversed(norths[:-1]) if north), 0.0)
    return norths[-1] - inherited if norths[-1] else 0.0


def _calm(link: Link) -> Link:
    """The link with no waves, and with its track laid flat."""
    if link.path and "rise" in link.path.values:
        return replace(link, path=None, sea=None)
    return replace(link, sea=None)
