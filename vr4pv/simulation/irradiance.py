"""The light on a set of cells through a period, chunk by chunk."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.poses import Poses
from vr4pv.light.environment import Environment
from vr4pv.light.irradiance import Irradiance
from vr4pv.light.lamps.luminaires import Luminaire
from vr4pv.light.lamps.solver import NO_LAMPS, ArtificialSources
from vr4pv.light.model import IrradianceModel
from vr4pv.light.receivers import Facets
from vr4pv.light.spectral import SpectralLight, SpectralWeights
from vr4pv.optics.spectra import DAYLIGHT_EFFICACY
from vr4pv.shadows.engines import open_engine
from vr4pv.simulation.motion.rig import Rig
from vr4pv.simulation.motion.surroundings import in_surroundings
from vr4pv.simulation.objects.assembly import Assembly
from vr4pv.simulation.objects.world import Receivers, bodies, mounts
from vr4pv.simulation.site.weather_steps import WeatherSteps
from vr4pv.simulation.spectra import SceneSpectra
from vr4pv.sky.sky import Sky

_CHUNK_CELL_STEPS = 1 << 20
_CHUNK_STEPS = 1 << 13


class Illumination:
    """All that depends on geometry alone: a model for each state of the leaves, and each band."""

    def __init__(
        self,
        assembly: Assembly,
        rig: Rig,
        receivers: Receivers,
        shadows: str,
        around: Environment,
        spectra: SceneSpectra | None = None,
    ) -> None:
        self.body, body_from_object = mounts(receivers.carrier, rig)
        self.cells = receivers.cells.moved(body_from_object)
        self._assembly, self._rig, self._shadows = assembly, rig, shadows
        self._facets = Facets.of(self.cells, self.body, receivers.covers)
        self.width = max(len(self.cells), len(self._facets.cell) // 3)
        """The columns of a chunk. Facets count for less than cells: they keep fewer arrays."""
        self._environment = around
        self._models: dict[tuple[int, int], IrradianceModel] = {}
        self.spectra, self._sources = spectra, NO_LAMPS
        self.weights: SpectralWeights | None = None
        if spectra:
            lamps, colour = spectra.lamps, receivers.colour
            body, body_from_carrier = mounts(np.array(lamps.carriers, int), rig)
            mounted = map(Luminaire.moved, lamps.luminaires, body_from_carrier, body.tolist())
            self._sources = ArtificialSources(list(mounted), lamps.ambient)
            colour = np.zeros(len(self.body), int) if colour is None else colour
            colours = (lamps.spectra, receivers.colours, colour)
            self.weights = SpectralWeights(spectra.bands, spectra.daylight, *colours)
        self.prepared = False
        """Whether it has been shown the period's poses; it then serves that period only."""

    @cached_property
    def like_month(self) -> Indices:
        """By month from 1: the first month in which all objects are as in that one."""
        shapes = self._assembly.shapes
        states = [[id(shape.surfaces(month)) for shape in shapes] for month in range(1, 13)]
        return np.array([0, *(states.index(state) + 1 for state in states)])

    def models(self, month: int) -> list[IrradianceModel]:
        """By band."""
        bands = len(self.spectra.bands) if self.spectra else 1
        return [self.model(month, band) for band in range(bands)]

    def model(self, month: int, band: int = 0) -> IrradianceModel:
        key = int(self.like_month[month]), band
        if key not in self._models:
            glasses = self.spectra.glasses(band) if self.spectra else ()
            surfaces = bodies(self._assembly, self._rig, month, glasses)
            engine = open_engine(self._shadows, surfaces)
            options = self._environment.options
            if self.weights:
                options = options._replace(effort=options.effort * self.weights.efforts[band])
            lit = (self._facets, self._environment._replace(options=options), self._sources)
            self._models[key] = IrradianceModel(engine, surfaces, *lit)
        return self._models[key]

    def irradiation(
        self, steps: WeatherSteps, rows: Mask, month: int, resolution: float
    ) -> tuple[Irradiance, SpectralLight | None]:
        """Sums `[1, cell]` over these steps of a static scene, as `IrradianceModel.irradiation`."""
        sky, hours, models = steps.sky, steps.duration / 3600.0, self.models(month)
        daylit = rows & ((sky.ghi > 0) | (sky.dhi > 0) | (sky.dni > 0))
        day = take(sky, daylit)

        def daylight(band: int) -> Irradiance:
            return models[band].irradiation(day, hours[daylit], resolution)

        def lamps(band: int, strengths: Array) -> Array:
            return models[band].lamps.at(strengths, None)

        if not (self.spectra and self.weights):
            return daylight(0), None
        on_hours = [each[rows] @ hours[rows] for each in self.spectra.lamps.over(steps)[0]]
        flux = (on_hours * self.spectra.lamps.strengths)[None]
        return self.weights.combine(
            day, np.array([daylit.any()]), flux, daylight, lamps, hours[daylit]
        )

    def engine_name(self, month: int) -> str:
        return self.model(month).engine.name

    @property
    def methods_run(self) -> set[str]:
        """The methods that have found view factors and reflections so far."""
        return {name for model in self._models.values() for name in model.solver.methods_run}

    @property
    def light_error(self) -> Array:
        """`[cell]`: the largest estimated error so far, as a fraction of a step's light."""
        error = np.zeros(len(self.cells))
        main = np.argmax(self.weights.efforts) if self.weights else 0
        for (_, band), model in self._models.items():
            if band == main:
                np.maximum.at(error, self._facets.cell, model.solver.error)
        return error

    def close(self) -> None:
        while self._models:
            self._models.popitem()[1].engine.close()


@dataclass(frozen=True, eq=False)
class IrradianceChunk:
    """Some whole steps, as samples: one a step, or several where things move within it."""

    steps: slice
    step: Indices
    """`[sample]`: the step of the period that each belongs to, ascending."""
    duration: Array
    """`[sample]` [s]."""
    poses: Poses | None
    """At every sample; None where nothing moves."""
    bright: Mask
    """`[sample]`: those with daylight or a lamp on, which are the rows of `sky` and `light`."""
    sky: Sky
    light: Irradiance
    spectral: SpectralLight | None = None
    """None in a scene without lamps or anything spectral."""

    @property
    def poa_lamps(self) -> Array:
        """The part of `light.poa_global` that comes from lamps and ambient light."""
        return self.spectral.poa_lamps if self.spectral else np.zeros_like(self.light.poa_global)

    @property
    def illuminance(self) -> Array:
        """`light.poa_global` in lux."""
        if self.spectral:
            return self.spectral.illuminance
        return self.light.poa_global * np.float32(DAYLIGHT_EFFICACY)

    @property
    def spectral_gain(self) -> Array:
        """The part of `light.effective_irradiance` that is owed to the light's colour."""
        return self.spectral.spectral_gain if self.spectral else self.poa_lamps

    def spread(self, values: Array) -> Array:
        """`[sample, ...]` from values at the bright samples, with zeros in the dark."""
        spread = np.zeros((len(self.step), *values.shape[1:]), values.dtype)
        spread[self.bright] = values
        return spread

    def step_means(self, values: Array) -> Array:
        """`[step, ...]` from `[sample, ...]`."""
        if len(self.step) == self.steps.stop - self.steps.start:
            return values
        starts = np.flatnonzero(np.diff(self.step, prepend=-1))
        whole = np.add.reduceat(self.duration, starts)[self.step - self.steps.start]
        weight = (self.duration / whole).astype(values.dtype)
        return np.add.reduceat(values * weight.reshape(-1, *[1] * (values.ndim - 1)), starts)


def steps_at(whole: WeatherSteps, rows: Indices) -> WeatherSteps:
    """Some steps of a period."""
    return replace(take(whole, rows), time=whole.time[rows], sky=take(whole.sky, rows))


def irradiance_chunks(
    illumination: Illumination, weather_steps: WeatherSteps, rig: Rig, steps: slice = slice(None)
) -> Iterator[IrradianceChunk]:
    """The light at these steps of the period, in chunks of bounded size."""
    samples = partial(_samples, illumination, weather_steps, rig)
    if rig.moving and not illumination.prepared:
        # The whole period, so that a step's light does not depend on which steps are asked for.
        for some in samples(slice(None)):
            sky, poses, daylit = some.sky, some.poses, some.daylit
            for model in some.models:
                model.prepare(
                    take(sky, daylit), poses and take(poses, daylit), some.duration[daylit]
                )
                if poses and some.flux.any():
                    model.lamps.prepare(take(poses, np.any(some.flux, axis=1)))
        illumination.prepared = True
    for some in samples(steps):
        yield _lit(illumination, some)


class _Samples(NamedTuple):
    """A chunk before it is lit. Every array is `[sample, ...]`."""

    models: list[IrradianceModel]
    step: Indices
    duration: Array
    poses: Poses | None
    sky: Sky
    daylit: Mask
    flux: Array
    """Of each lamp [lm], and of ambient light [lx]."""


def _lit(illumination: Illumination, samples: _Samples) -> IrradianceChunk:
    models, step, duration, poses, sky, daylit, flux = samples
    on, day = np.any(flux, axis=1), take(sky, daylit)
    bright = daylit | on

    def daylight(band: int) -> Irradiance:
        posed, normal = poses and take(poses, daylit), illumination.cells.normal
        return in_surroundings(models[band].irradiance, day, posed, normal, illumination.body)

    def lamps(band: int, strengths: Array) -> Array:
        return models[band].lamps.at(strengths, poses and take(poses, on))

    light: tuple[Irradiance, SpectralLight | None]
    if weights := illumination.weights:
        light = weights.combine(day, daylit[bright], flux[bright], daylight, lamps)
    else:
        light = daylight(0), None
    covered = slice(int(step[0]), int(step[-1]) + 1)
    return IrradianceChunk(covered, step, duration, poses, bright, take(sky, bright), *light)


def _samples(
    illumination: Illumination, weather_steps: WeatherSteps, rig: Rig, steps: slice
) -> Iterator[_Samples]:
    wanted = np.arange(*steps.indices(len(weather_steps.seconds)))
    step, seconds, duration = wanted, weather_steps.seconds[steps], weather_steps.duration[steps]
    if rig.moving and not weather_steps.instant:
        within, seconds, duration = rig.subdivide(seconds, duration)
        step = wanted[within]
    month = illumination.like_month[weather_steps.time[steps].month][step - wanted[0]]
    changes = np.append(np.flatnonzero(np.diff(month)) + 1, len(step))
    size = int(np.clip(_CHUNK_CELL_STEPS // max(illumination.width, 1), 1, _CHUNK_STEPS))
    lamps = illumination.spectra.lamps if illumination.spectra else None
    dimming, strengths = (lamps.over(weather_steps)[0], lamps.strengths) if lamps else ([], 0.0)
    start = 0
    while start < len(step):
        stop = min(start + size, changes[np.searchsorted(changes, start, "right")])
        rows = slice(start, int(np.searchsorted(step, step[stop - 1], "right")))
        sky = take(weather_steps.sky, step[rows])
        poses = rig.poses(seconds[rows], sky.sun) if rig.moving else None
        # With the sun up a cell has a lit fraction, even where the weather gives no light.
        daylit = (sky.ghi > 0) | (sky.dhi > 0) | (sky.sun[:, 2] > 0)
        flux = np.reshape([each[step[rows]] for each in dimming], (-1, len(daylit))).T * strengths
        models = illumination.models(month[start])
        yield _Samples(models, step[rows], duration[rows], poses, sky, daylit, flux)
        start = rows.stop
