"""The light on seats, at a few hundred weighted moments that stand for the whole period."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import astuple, dataclass, replace

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError
from vr4pv.geometry.cells import Cells
from vr4pv.light.receivers import Covers
from vr4pv.light.time_sampling import stratified
from vr4pv.scene.cells import CellGroup
from vr4pv.simulation.irradiance import irradiance_chunks, steps_at
from vr4pv.simulation.objects.world import Receivers
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.power.cell_temperature import thermal_model
from vr4pv.simulation.power.kinds import CellKind


@dataclass(frozen=True, eq=False)
class SeatIrradiance:
    """A sum over the period is close to the sum over these moments, times their hours."""

    effective: Array
    """`[moment, cell]` [W/m²]."""
    temp_cell: Array
    """`[moment, cell]` [°C]."""
    hours: Array
    """`[moment]`."""

    def of(self, cells: Indices | slice) -> "SeatIrradiance":
        return SeatIrradiance(self.effective[:, cells], self.temp_cell[:, cells], self.hours)

    def in_parallel(self, holder: Indices, fraction: Array) -> "SeatIrradiance":
        """Sets of cut cells, each as one whole cell with their current and mean temperature.

        `holder` `[cell]` numbers their sets in order; `fraction` is each one's of a whole cell.
        """
        starts, sizes = np.unique(holder, return_index=True, return_counts=True)[1:]
        effective = np.add.reduceat(self.effective * fraction, starts, axis=1)
        temp_cell = np.add.reduceat(self.temp_cell, starts, axis=1) / sizes
        return SeatIrradiance(
            effective.astype(np.float32), temp_cell.astype(np.float32), self.hours
        )

    def thinned(self, count: int, rng: np.random.Generator) -> "SeatIrradiance":
        """At most so many moments, spread over the patterns of light and shade."""
        mean = self.effective.mean(axis=1) + 1e-6
        probes = self.effective[:, :: self.effective.shape[1] // 200 + 1] / mean[:, None]
        rows, scale = stratified(probes, self.hours * mean, count, rng)
        return SeatIrradiance(self.effective[rows], self.temp_cell[rows], self.hours[rows] * scale)


@dataclass(frozen=True, eq=False)
class SeatLighting:
    """Lights cells of one kind on one object, through the pipeline."""

    simulation: Simulation
    carrier: int
    group: CellGroup
    """Says how the cells are mounted and soiled."""
    kind: CellKind

    def __call__(
        self, cells: Cells, count: int, rng: np.random.Generator, progress: Callable[[float], None]
    ) -> SeatIrradiance:
        """The light at no more than `count` moments."""
        simulation, temp_cell = self.simulation, thermal_model(self.group, self.kind)
        steps, scale = self._steps(count, rng)
        weather_steps = steps_at(simulation.weather_steps, steps)
        cover = (self.kind.a_r, self.group.soiling, self.kind.bifaciality)
        covers = Covers(*np.outer(cover, np.ones(len(cells))))
        if table := self.kind.iam_table:
            covers = replace(covers, iam_table=np.fromiter([table] * len(cells), object))
        colour = simulation.colour(self.group, self.kind)
        receivers = Receivers(cells, np.full(len(cells), self.carrier), covers, [colour])
        parts = []
        with closing(simulation.illuminate(receivers)) as illumination:
            for chunk in irradiance_chunks(illumination, weather_steps, simulation.rig):
                step, light = chunk.step[chunk.bright], chunk.light
                air, wind = weather_steps.temp_air[step, None], weather_steps.wind_speed[step, None]
                temp = temp_cell(light.poa_global, air, wind).astype(np.float32)
                hours = chunk.duration[chunk.bright] / 3600 * scale[step]
                # What moves has several moments in a step.
                own = chunk.steps.stop - chunk.steps.start
                samples = SeatIrradiance(light.effective_irradiance, temp, hours)
                parts.append(astuple(samples.thinned(own, rng)))
                progress(chunk.steps.stop / len(steps))
        return SeatIrradiance(*map(np.concatenate, zip(*parts, strict=True)))

    def _steps(self, count: int, rng: np.random.Generator) -> tuple[Indices, Array]:
        """Steps spread over the sun's places, as the object sees them, and the beam's fraction."""
        weather_steps, rig = self.simulation.weather_steps, self.simulation.rig
        sky = weather_steps.sky
        # A low sun counts for more than it gives horizontal ground, for the sake of steep cells.
        beam = sky.dni * np.where(sky.sun[:, 2] > 0, 0.3 + 0.7 * sky.sun[:, 2], 0.0)
        light = beam + sky.dhi
        on: list[Array] = []
        if spectra := self.simulation.spectra:
            # Indoors a lamp can count for as much as the day does.
            on = spectra.lamps.over(weather_steps)[0]
            light = light + (light.mean() or 1.0) * np.any(on, axis=0)
        if not (light > 0).any():
            mend = "Choose a period with some sun in it"
            place = self.simulation.scene.where("period")
            raise InputError("the period has no daylight to lay cells out for", mend, place)
        sun = sky.sun
        if rig.moving:
            frames = rig.poses(weather_steps.seconds, sun).world_from_body
            turns = frames[:, rig.body_of[self.carrier], :3, :3]
            sun = np.hstack([sun, np.einsum("si,sij->sj", sun, turns)])
        features = np.column_stack([sun, beam / np.maximum(light, 1e-9), *on])
        return stratified(features, light * weather_steps.duration, count, rng)
