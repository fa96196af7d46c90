"""A scene as far as it can be built, ready to be shown at any time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, Notice
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import direction
from vr4pv.readers.cad.model import Location
from vr4pv.scene.schema import Scene
from vr4pv.scene.site import Period, Site
from vr4pv.scene.weather import Weather
from vr4pv.simulation.objects.assembly import NO_OBJECT, POSE_KEYS
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.power.stringing import Stringing
from vr4pv.simulation.site.weather_steps import build_weather_steps
from vr4pv.simulation.stage_cache import StageCache, only, without
from vr4pv.studio.almanac import Calendar
from vr4pv.studio.patches import ColoredFaces
from vr4pv.studio.render_mesh import RenderMesh, render_mesh

DEFAULT_SITE = {"latitude": 52.24, "longitude": 6.85, "timezone": "Europe/Amsterdam"}
"""Enschede, for a scene that says neither where it stands nor what its weather is."""


@dataclass(frozen=True, eq=False)
class Moment:
    """Where the sun and the objects are at one time."""

    seconds: float
    month: int
    azimuth: float
    elevation: float
    sun: Array
    world_from_object: Array
    """`[object + 1, 4, 4]`; the last, which `NO_OBJECT` picks, is the identity."""
    ground: float
    sunny: bool
    """Whether the sun stands above the horizon, any hills and a route's surroundings."""


@dataclass(frozen=True, eq=False)
class Wiring:
    """A string, on the cell axis."""

    name: str
    cells: Indices
    """In series order."""
    diodes: list[Indices]
    """The cells that each bypass diode spans, in series order."""


class Scenery:
    """A mistake in the objects raises `InputError`. Any other becomes `problem`, and what it
    concerns is left out, so that the user sees the rest while mending it.
    """

    def __init__(self, scene: Scene, stage_cache: StageCache) -> None:
        self.scene = scene
        self.problem: InputError | None = None
        self.simulation = Simulation(scene, stage_cache)
        self.shapes = self.simulation.shapes
        self.render_meshes = tuple(self._render_mesh(index) for index in range(len(self.shapes)))
        site = scene.site.model_copy(update={"timezone": None, "albedo": 0.2})
        site = site.model_copy(update=sky_keys(site))
        self._or_without(
            self._find_sky, weather=Weather(clear_sky=True), period=Period(), site=site
        )
        self._or_without(lambda: self.simulation.horizon, horizon=None)
        self._or_without(lambda: self.simulation.assembly, cells=[], strings=[], mppt={})
        unwired: dict[str, Any] = {"strings": [], "mppt": {}, "inverters": []}
        bare = dict.fromkeys(("inverter", "battery", "load", "grid", "economics"))
        self._or_without(self._wire, **unwired, **bare)
        self.rig, self.assembly = self.simulation.rig, self.simulation.assembly
        self.horizon, self.cells = self.simulation.horizon, self.assembly.cells
        self.carrier = self.assembly.carrier
        self.patches = stage_cache.build(
            "patches", _patches, vars(replace(self.cells)), self.carrier
        )

    @property
    def runnable(self) -> bool:
        return self.problem is None and len(self.cells) > 0

    def moment(self, seconds: float) -> Moment:
        times = np.array([seconds])
        azimuth, elevation = self.observer.sun(times)
        sun = direction(azimuth, elevation)
        poses = self.rig.poses(times, sun)
        sunny = self.horizon.visible(sun)[0] if self.horizon else elevation[0] > 0.0
        sunny &= not is_dark(self.scene)
        sunny &= poses.sky_visible is None or poses.sky_visible[0, 0] > 0.0
        return Moment(
            seconds,
            self.almanac.clock(seconds).month,
            float(azimuth[0]),
            float(elevation[0]),
            sun[0],
            np.concatenate([self.rig.world_from_object(poses), np.eye(4)[None]]),
            float(poses.ground[0]),
            bool(sunny),
        )

    def daylight(self, day: date) -> tuple[float, float]:
        """From sunrise to sunset in Unix seconds, within the period; all of a day with neither."""
        times = np.linspace(*self.almanac.span(day), 289)
        up = np.flatnonzero((self.observer.sun(times)[1] > -1.0) | is_dark(self.scene))
        first, last = times[up[[0, -1]]] if len(up) > 1 else times[[0, -1]]
        return float(first), float(last)

    def morning(self) -> float:
        """A time to start at: late morning on the brightest day."""
        first, last = self.daylight(self.almanac.brightest)
        return first + round(0.36 * (last - first) / 60.0) * 60.0

    def during(
        self, start: float, end: float, step: str | None, stage_cache: StageCache
    ) -> Simulation:
        """The pipeline for a part of the weather, with the stages that are built already."""
        period = Period(start=self.almanac.clock(start), end=self.almanac.clock(end), step=step)
        scene = self.simulation.scene.model_copy(update={"period": period})
        return Simulation(scene, stage_cache, self.simulation)

    @cached_property
    def wiring(self) -> list[Wiring]:
        """The scene's strings, and then those that its inverters make."""
        if not self.simulation.scene.cells:
            return []
        scene, stringing = self.simulation.pv_system.scene, self.simulation.pv_system.stringing
        place, strings = np.zeros(len(self.cells), int), []
        for table, series in zip(scene.strings, stringing.strings, strict=True):
            cells = stringing.cells_of(table, table.cells)
            place[cells] = np.arange(len(cells))
            bypassed = [block for block in series.blocks if block.bypass_voltage is not None]
            spans = [
                np.sort(place[np.r_[b.cells, () if b.beside is None else b.beside].astype(int)])
                for b in bypassed
            ]
            spans.sort(key=lambda span: span[0])
            strings.append(Wiring(table.name, cells, [cells[span] for span in spans]))
        return strings

    @cached_property
    def loose(self) -> Indices:
        """The cells that are in no string, written or automatic."""
        return np.flatnonzero(self.string_of < 0) if self.runnable else np.empty(0, int)

    @cached_property
    def string_of(self) -> Indices:
        """`[cell]`: into `wiring`, or −1."""
        owner = np.full(len(self.cells), -1)
        for index, string in enumerate(self.wiring):
            owner[string.cells] = index
        return owner

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Each cell's place on the cell axis, by its name."""
        return {name: index for index, name in enumerate(self.assembly.names)}

    @cached_property
    def group_of(self) -> Indices:
        """`[cell]`."""
        return np.repeat(np.arange(len(self.assembly.counts)), self.assembly.counts)

    @cached_property
    def piece_of(self) -> Indices:
        """`[cell]`: which of all the things that were placed, single cells or whole modules."""
        assembly = self.assembly
        sizes = [len(kind.offsets) for kind in assembly.kinds]
        each = np.repeat(np.array(sizes, int), [len(group.pieces) for group in assembly.groups])
        return np.repeat(np.arange(len(each)), each)

    @cached_property
    def in_module(self) -> Mask:
        """`[cell]`."""
        return np.bincount(self.piece_of)[self.piece_of] > 1

    def object_named(self, name: str | None) -> int:
        """`NO_OBJECT` if there is none."""
        names = [shape.name for shape in self.shapes]
        return names.index(name) if name in names else NO_OBJECT

    def whole_pieces(self, cells: Indices) -> Indices:
        """These cells with the rest of their modules, each once, in the order first named."""
        pieces = np.array(list(dict.fromkeys(self.piece_of[cells].tolist())), int)
        ends = (np.searchsorted(self.piece_of, pieces, side) for side in ("left", "right"))
        return np.concatenate([np.empty(0, int), *map(np.arange, *ends)])

    def _render_mesh(self, index: int) -> RenderMesh:
        thing, shape = self.scene.objects[index], self.shapes[index]
        inputs = (shape, without(thing, *POSE_KEYS))
        return self.simulation.stage_cache.build(("render_mesh", index), render_mesh, *inputs)

    def _find_sky(self) -> None:
        simulation, build = self.simulation, self.simulation.stage_cache.build
        scene, weather, locate = simulation.scene, simulation.weather, simulation.rig.locate
        if is_dark(scene):
            # Its clock is that of a clear sky, as a run's is.
            place = {key: getattr(scene.site, key) or 0.0 for key in ("latitude", "longitude")}
            site = scene.site.model_copy(update=place)
            scene = scene.model_copy(update={"site": site, "weather": Weather(clear_sky=True)})
        tables = only(scene, "weather", "site", "period")
        self.almanac = build("almanac", Calendar.of, tables, weather, simulation.zone)
        start, end = map(self.almanac.clock, self.almanac.span(self.almanac.brightest))
        day = Period(start=start, end=end, step="1h")
        tables = only(scene, "weather", "site", "physics", period=day)
        self.observer = build("observer", build_weather_steps, tables, weather, locate).observer

    def _wire(self) -> object:
        scene = self.simulation.scene
        return self.simulation.pv_system if scene.cells else Stringing(scene, (), ())

    def _or_without(self, build: Callable[[], object], **instead: Any) -> None:
        try:
            build()
        except InputError as error:
            self.problem = self.problem or error
            scene = self.simulation.scene.model_copy(update=instead)
            self.simulation = Simulation(scene, self.simulation.stage_cache)
            build()


def _patches(cells: dict[str, Any], carrier: Indices) -> ColoredFaces:
    return ColoredFaces.of_cells(Cells(**cells), carrier)


def is_dark(scene: Scene) -> bool:
    """Whether lamps or ambient light are all that it has."""
    return scene.weather is None and bool(scene.lamps or scene.ambient)


def sky_keys(site: Site, location: Location | None = None) -> dict[str, Any]:
    """The `[site]` keys that a scene with no weather lacks for a clear sky."""
    given = site.model_dump(include=set(DEFAULT_SITE), exclude_none=True)
    place: dict[str, Any]
    place = {"latitude": location.latitude, "longitude": location.longitude} if location else {}
    place = {key: round(value, 5) for key, value in place.items()} | given
    if "longitude" in place:
        place.setdefault("timezone", solar_zone(place["longitude"]))
    return {key: value for key, value in (DEFAULT_SITE | place).items() if key not in given}


def with_a_sky(scene: Scene) -> tuple[Scene, tuple[str, ...]]:
    """The scene, under a clear sky if it has no light, and a warning if so."""
    if scene.weather is not None or is_dark(scene):
        return scene, ()
    site = scene.site.model_copy(update=sky_keys(scene.site))
    said = f"The scene has no weather: the sky is clear, at {site.latitude}°, {site.longitude}°."
    lit = scene.model_copy(update={"site": site, "weather": Weather(clear_sky=True)})
    return lit, (Notice("no-weather", said),)


def solar_zone(longitude: float) -> str:
    """The whole-hour offset in which the sun is highest near noon."""
    return f"{round(longitude / 15):+03d}:00"
