"""The scene's lamps and ambient light, from their tables."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError, Notice, at
from vr4pv.geometry.frames import inverse, move
from vr4pv.light.lamps.luminaires import FLUSH, Luminaire
from vr4pv.optics.photometry import DISTRIBUTIONS
from vr4pv.optics.spectra import WAVELENGTHS, photopic
from vr4pv.readers.photometry import read_photometry
from vr4pv.readers.profiles import Profile, read_profile
from vr4pv.readers.spectra import read_light_spectrum
from vr4pv.scene.itinerary import Weekday
from vr4pv.scene.lamps import ArtificialLight
from vr4pv.scene.schema import Scene
from vr4pv.simulation.motion.rig import Rig
from vr4pv.simulation.objects.assembly import NO_OBJECT, Assembly, object_index
from vr4pv.simulation.site.weather_steps import WeatherSteps

_WEEKDAYS = get_args(Weekday)
_DIMMING_HEADERS = ("level", "on", "fraction", "dimming", "share")
_CLOSED = 0.99
"""A winding number above this puts a point within a closed surface."""
_CELLS_TRIED = 32


@dataclass(frozen=True, eq=False)
class LampSet:
    """By source: the lamps, and then any ambient light."""

    luminaires: tuple[Luminaire, ...]
    """Each in the frame of its carrier."""
    carriers: tuple[int, ...]
    strengths: Array
    """When fully on [lm, or lx]."""
    spectra: Array
    """`[source, wavelength]`: the watts in one lumen."""
    schedules: tuple[Profile, ...]
    zone: tzinfo

    @property
    def ambient(self) -> bool:
        return len(self.strengths) > len(self.luminaires)

    def positions(self, world_from_object: Array) -> Array:
        """`[lamp, 3]` in the world: the points from which they shine."""
        frames = np.concatenate([world_from_object, np.eye(4)[None]])[list(self.carriers)]
        posed = map(Luminaire.moved, self.luminaires, frames)
        return np.reshape([lamp.emitters(1).position for lamp in posed], (-1, 3))

    def over(self, steps: WeatherSteps) -> tuple[list[Array], list[Notice]]:
        """By source, the fraction `[step]` of its strength that it gives; and what was assumed."""
        seconds, duration = steps.seconds, steps.duration
        if steps.instant:
            seconds, duration = seconds + 0.5, np.ones(len(seconds))
        means, said = {}, list[Notice]()
        for schedule in dict.fromkeys(self.schedules):
            mean, notices = schedule.over(seconds, duration, self.zone, "schedule")
            means[schedule] = mean.round(6)
            said += notices
        return [means[schedule] for schedule in self.schedules], said


def _read_schedule(path: Path, zone: tzinfo) -> Profile:
    schedule = read_profile(path, zone, _DIMMING_HEADERS, "fraction", key="ISO dates")
    if (wrong := (schedule.values < 0.0) | (schedule.values > 1.0)).any():
        mend = "Give levels from 0 to 1; or, for percentages, put [%] in the header"
        raise InputError(f"a level cannot be {schedule.values[wrong][0]:g}", mend, str(path))
    return schedule


def _switched(on: float, off: float, days: tuple[str, ...]) -> Profile:
    """On between these hours, from each of these days; past midnight if `off` comes first."""
    lit, length = np.isin(_WEEKDAYS, days), off - on + 24.0 * (off < on)
    hours = np.unique(np.array([0.0, on, off]) % 24.0)
    since = hours[:, None] - on + 1e-9
    level = lit & (since >= 0.0) & (since < length) | np.roll(lit, 1) & (since + 24.0 < length)
    applies = np.broadcast_to(
        np.tile(np.eye(7, dtype=bool), (len(hours), 1))[:, None], (level.size, 12, 7)
    )
    return Profile("hours", np.repeat(3600.0 * hours, 7), level.ravel().astype(float), applies)


def load_lamps(scene: Scene, zone: tzinfo) -> LampSet:
    """Each file is read once, however many lamps name it."""
    photometry_in, spectrum_of = cache(read_photometry), cache(read_light_spectrum)
    schedule_in, switch = cache(_read_schedule), cache(_switched)
    luminaires, carriers, strengths = [], [], []
    tables: list[tuple[ArtificialLight, tuple[str | int, ...]]] = []
    for index, lamp in enumerate(scene.lamps):
        with at(scene.where("lamps", index, "distribution")):
            given = lamp.distribution
            photometry = photometry_in(given) if isinstance(given, Path) else DISTRIBUTIONS[given]
        axes = Luminaire.aimed(np.array(lamp.direction), lamp.spin)
        size = lamp.size or (0.0, 0.0)
        luminaires.append(Luminaire(0, np.array(lamp.position), axes, size, photometry))
        place = scene.where("lamps", index, "on")
        carriers.append(NO_OBJECT if lamp.on is None else object_index(scene, lamp.on, place))
        strengths.append(photometry.lumens if lamp.lumens is None else lamp.lumens)
        tables.append((lamp, ("lamps", index)))
    if scene.ambient:
        strengths.append(scene.ambient.lux)
        tables.append((scene.ambient, ("ambient",)))
    spectra, schedules = np.zeros((len(tables), len(WAVELENGTHS))), []
    for row, (table, keys) in zip(spectra, tables, strict=True):
        with at(scene.where(*keys, "spectrum")):
            row[:] = (spectrum := spectrum_of(table.spectrum)) / (spectrum @ photopic())
        hours = 24.0 if table.hours is None else table.hours
        on, off = hours if isinstance(hours, tuple) else (12.0 - hours / 2, 12.0 + hours / 2)
        days = _WEEKDAYS if table.days is None else tuple(table.days)
        with at(scene.where(*keys, "schedule")):
            file = table.schedule
            schedules.append(schedule_in(file, zone) if file else switch(on, off, days))
    given_by_source = (np.array(strengths, float), spectra, tuple(schedules))
    return LampSet(tuple(luminaires), tuple(carriers), *given_by_source, zone)


def check_lamps(
    scene: Scene, lamps: LampSet, assembly: Assembly, rig: Rig, steps: WeatherSteps
) -> list[Notice]:
    """An InputError for a lamp in an opaque solid. One that holds cells too is a room."""
    world_from_object = rig.world_from_object(rig.poses(steps.seconds[:1], steps.sky.sun[:1]))
    frames = np.concatenate([world_from_object, np.eye(4)[None]])
    cells = assembly.cells.moved(frames[assembly.carrier])
    fronts = cells.center + FLUSH * cells.normal
    for index, source in enumerate(lamps.positions(world_from_object)):
        nearest = fronts[np.argsort(np.linalg.norm(fronts - source, axis=1))[:_CELLS_TRIED]]
        for shape, object_from_world in zip(assembly.shapes, inverse(frames), strict=False):
            point, *others = move(object_from_world, np.vstack([source, nearest]))
            low, high = shape.mesh.bounds
            if not (np.all(low <= point) and np.all(point <= high)):
                continue
            faces = shape.seasons.whole
            opaque = faces.triangles[faces.transmittance == 0.0]
            depth = _winding_number(opaque, point)
            if depth < _CLOSED or abs(depth - round(depth)) > 1.0 - _CLOSED:
                continue
            # A model without cells, as for a map, may be a room that is one closed shell.
            hollow = not others and depth < 1.5 and _is_one_shell(opaque, point)
            if not hollow and all(_winding_number(opaque, each) < depth - 0.5 for each in others):
                raise InputError(
                    f"the lamp '{scene.lamps[index].name}' lies inside a solid of the object "
                    f"'{shape.name}', so its light reaches no cell",
                    "Move it onto the surface or clear of it, or give that part a transmittance",
                    scene.where("lamps", index, "position"),
                )
    if not any(
        thing.specular or any(p.specular for p in thing.parts.values()) for thing in scene.objects
    ):
        return []
    text = "Mirrors show what lamps light, but not the lamps. Add a lamp's image as a second lamp."
    return [Notice("lamps-not-mirrored", text)]


def _winding_number(triangles: Array, point: Array) -> float:
    """The solid angle of the faces over 4π, without its sign. Van Oosterom and Strackee (1983)."""
    corners = np.moveaxis(triangles - point, 1, 0)
    lengths = np.linalg.norm(corners, axis=2)
    dots = np.einsum("cfi,cfi->cf", np.roll(corners, 1, axis=0), np.roll(corners, 2, axis=0))
    volume = np.einsum("fi,fi->f", corners[0], np.cross(corners[1], corners[2]))
    angles = np.arctan2(volume, lengths.prod(axis=0) + (dots * lengths).sum(axis=0))
    return abs(float(angles.sum())) / (2.0 * np.pi)


def _is_one_shell(triangles: Array, point: Array) -> bool:
    """Whether all faces turn the same side to the point."""
    volume = np.linalg.det(triangles - point)
    return bool((volume >= 0.0).all() or (volume <= 0.0).all())
