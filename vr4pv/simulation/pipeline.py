"""The one pipeline, which the command line, Python, the studio and the studies all call."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from vr4pv.errors import Notice, at
from vr4pv.geometry.cells import Cells
from vr4pv.light.environment import Environment, LightOptions
from vr4pv.light.receivers import Covers
from vr4pv.light.spectral import GREY, CellColour
from vr4pv.readers.weather.data import WeatherData
from vr4pv.scene.cells import CellGroup
from vr4pv.scene.schema import Scene
from vr4pv.simulation.accumulator import Chunk
from vr4pv.simulation.checks.design import design_warnings, poleward_racks
from vr4pv.simulation.irradiance import Illumination, irradiance_chunks
from vr4pv.simulation.lamps import check_lamps, load_lamps
from vr4pv.simulation.motion.rig import Rig
from vr4pv.simulation.objects.assembly import NO_OBJECT, Assembly, assemble, load_shapes
from vr4pv.simulation.objects.shapes import Shape
from vr4pv.simulation.objects.world import Receivers
from vr4pv.simulation.power.cell_temperature import CellTemperature, thermal_notices
from vr4pv.simulation.power.kinds import CellKind
from vr4pv.simulation.power.operating import SystemRun
from vr4pv.simulation.power.system import PVSystem
from vr4pv.simulation.site.darkness import dark_steps
from vr4pv.simulation.site.horizon import load_horizon
from vr4pv.simulation.site.weather import load_weather, scene_zone, weather_inputs
from vr4pv.simulation.site.weather_steps import WeatherSteps, build_weather_steps
from vr4pv.simulation.spectra import (
    SceneSpectra,
    cell_colour,
    is_coloured,
    is_spectral,
    scene_spectra,
)
from vr4pv.simulation.stage_cache import StageCache, only
from vr4pv.sky.horizon import HorizonMask

T = TypeVar("T")


def _from_base(build: Callable[["Simulation"], T]) -> cached_property[T]:
    """A stage that a simulation takes from its `base`, if it has one."""
    return cached_property(
        lambda self: getattr(self.base, build.__name__) if self.base else build(self)
    )


def _illuminate_cells(
    assembly: Assembly,
    rig: Rig,
    covers: list[Any],
    colours: list[CellColour],
    _motion: object,
    settings: tuple[Any, ...],
) -> Illumination:
    """Covers and colours are by group. Once prepared it serves one motion, so that is an input."""
    cells = [group.cells for group in assembly.groups]
    group = np.repeat(np.arange(len(cells)), [len(each) for each in cells])
    a_r, soiling, bifaciality = np.reshape([cover[:3] for cover in covers], (-1, 3))[group].T
    tables = [cover[3] for cover in covers]
    measured = np.fromiter(tables, object)[group] if any(tables) else None
    carrier = np.array(assembly.carriers, int)[group]
    receivers = Receivers(Cells.joined(cells), carrier, Covers(a_r, soiling, bifaciality, measured))
    if colours:
        receivers = replace(receivers, colours=colours, colour=group)
    return Illumination(assembly, rig, receivers, *settings)


@dataclass(frozen=True, eq=False)
class Simulation:
    """A scene's stages, each built when first needed, or taken from `stage_cache` if unchanged.

    The scene must not change while this is in use: make another, with the same cache.
    """

    scene: Scene
    stage_cache: StageCache
    base: "Simulation | None" = None
    """The same scene over this period or a longer one. It lends the stages that have no steps."""

    @_from_base
    def weather(self) -> WeatherData | None:
        """None under a clear sky, and in the dark."""
        scene = self.scene
        if scene.weather is None and (scene.lamps or scene.ambient):
            return None
        return self.stage_cache.build("weather", load_weather, weather_inputs(scene))

    @_from_base
    def zone(self) -> tzinfo:
        return scene_zone(self.scene, self.weather)

    @_from_base
    def shapes(self) -> tuple[Shape, ...]:
        return load_shapes(self.scene, self.stage_cache)

    @_from_base
    def rig(self) -> Rig:
        cells = [group if group.on is None else only(group, "on") for group in self.scene.cells]
        weather = self.scene.weather and only(self.scene.weather, "clear_sky", "along_track")
        tables = only(self.scene, "objects", "site", "period", cells=cells, weather=weather)
        return self.stage_cache.build("rig", Rig, tables, self.shapes, self.zone)

    @cached_property
    def weather_steps(self) -> WeatherSteps:
        tables = only(self.scene, "weather", "site", "period", "physics")
        if self.scene.weather is None and self.weather is None:
            return self.stage_cache.build("weather_steps", dark_steps, tables)
        inputs = (tables, self.weather, self.rig.locate)
        return self.stage_cache.build("weather_steps", build_weather_steps, *inputs)

    @_from_base
    def horizon(self) -> HorizonMask | None:
        return self.stage_cache.build("horizon", load_horizon, only(self.scene, "horizon", "site"))

    @_from_base
    def assembly(self) -> Assembly:
        return assemble(self.scene, self.shapes, self.stage_cache)

    @_from_base
    def pv_system(self) -> PVSystem:
        scene, kinds, counts = self.scene, self.assembly.kinds, self.assembly.counts
        normals = [group.pieces.normal for group in self.assembly.groups]
        return PVSystem(
            scene, kinds, counts, normals, lambda: self.weather if scene.weather else None
        )

    @cached_property
    def spectra(self) -> SceneSpectra | None:
        """The lamps, the bands and the daylight's colour; None if all light is plain daylight."""
        scene, physics = self.scene, self.scene.physics
        if not is_spectral(scene, self.shapes):
            return None
        names = [only(thing, "name") for thing in scene.objects]
        tables = only(scene, "lamps", "ambient", objects=names)
        lamps = self.stage_cache.build("lamps", load_lamps, tables, self.zone)
        air = (self.weather_steps.elevation, physics.precipitable_water, physics.ozone)
        inputs = (lamps, self.shapes, physics.spectrum, *air)
        return self.stage_cache.build("spectra", scene_spectra, *inputs)

    def colour(self, group: CellGroup, kind: CellKind) -> CellColour:
        """What each wavelength is worth to a group's cells."""
        if self.spectra is None:
            return GREY
        given = kind.technology, kind.eqe, group.cover
        with at(f"Cells '{group.name}'"):
            return self.stage_cache.build(("colour", group.name), cell_colour, *given)

    @cached_property
    def illumination(self) -> Illumination:
        """Of the scene's own cells."""
        groups = zip(self.assembly.kinds, self.scene.cells, strict=True)
        covers = [
            (kind.a_r, group.soiling, kind.bifaciality, kind.iam_table) for kind, group in groups
        ]
        assembly = only(self.assembly, "shapes", "groups", "carriers")
        rig = only(self.rig, "bodies", "body_of", "body_from_object")
        motion = (self.rig, self.weather_steps) if self.rig.moving else None
        colours = (
            list(map(self.colour, self.scene.cells, self.assembly.kinds)) if self.spectra else []
        )
        inputs = (assembly, rig, covers, colours, motion, self._light_settings())
        return self.stage_cache.build("illumination", _illuminate_cells, *inputs)

    def illuminate(self, receivers: Receivers, **options: Any) -> Illumination:
        """For a study's own sensors, with any `LightOptions` changed. The caller closes it."""
        return Illumination(self.assembly, self.rig, receivers, *self._light_settings(**options))

    def _light_settings(self, **changes: Any) -> tuple[str, Environment, SceneSpectra | None]:
        physics, albedo = self.scene.physics, self.weather_steps.sky.albedo
        given = (physics.samples, physics.diffuse_shading, physics.reflections, physics.iam)
        options = LightOptions(*given)._replace(**changes)
        albedos = float(albedo.min()), float(albedo.max())
        water = self.scene.site.refractive_index or 0.0
        around = Environment(self.horizon, self.rig.ground, albedos, options, water=water)
        return physics.shadows, around, self.spectra

    def chunks(self, steps: slice = slice(None), lead_in: slice | None = None) -> Iterator[Chunk]:
        """Light, temperature and power at these steps. Lagging cells warm up over `lead_in`."""
        cell_temperature = CellTemperature(
            self.scene, self.assembly, self.weather_steps, self.illumination.body
        )
        lit = partial(irradiance_chunks, self.illumination, self.weather_steps, self.rig)
        power = SystemRun(self.pv_system, self.weather_steps)
        for chunk in lit(lead_in) if lead_in else ():
            power.warm_up(chunk, cell_temperature(chunk))
        for chunk in lit(steps):
            temp_cell = cell_temperature(chunk)
            yield Chunk(chunk, temp_cell, power(chunk, temp_cell))

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """What the stages assumed or doubt. Asking builds them all, so mistakes show early."""
        site = (self.weather, self.weather_steps, self.horizon)
        stages = (*site, self.assembly, self.rig, self.pv_system)
        # These come first, to take the place of the same words as a minor note.
        kinds = self.assembly.kinds if is_coloured(self.scene, self.shapes) else ()
        said = [notice for kind in kinds for notice in kind.response_warnings]
        said += [notice for stage in stages if stage is not None for notice in stage.warnings]
        said += self.rig.check(self.weather_steps)
        said += self.lamp_warnings()
        said += thermal_notices(self.scene)
        design = (self.scene, self.assembly, self.rig, self.weather_steps)
        said += design_warnings(*design, self.stage_cache)
        said += poleward_racks(self.scene, self.weather_steps.latitude)
        if self.rig.moving and self.weather_steps.wind_direction is None and self._travels():
            text = (
                "The weather gives no wind direction, so for the cells' temperature the wind is "
                "taken to blow across their course."
            )
            said.append(Notice("no-wind-direction", text))
        return tuple(dict.fromkeys(said))

    def lamp_warnings(self) -> list[Notice]:
        """Of lamps, their schedules and the bands; an InputError for a lamp in a solid."""
        if not (spectra := self.spectra):
            return []
        said = [*spectra.warnings, *spectra.lamps.over(self.weather_steps)[1]]
        if self.scene.lamps:
            placed = (self.assembly, self.rig, self.weather_steps)
            said += check_lamps(self.scene, spectra.lamps, *placed)
        return said

    def _travels(self) -> bool:
        seconds, duration = self.weather_steps.seconds, self.weather_steps.duration
        carriers = set(self.assembly.carriers) - {NO_OBJECT}
        speeds = (self.rig.speed(seconds, index, duration) for index in carriers)
        return any((speed * self.weather_steps.wind_speed > 0.1).any() for speed in speeds)
