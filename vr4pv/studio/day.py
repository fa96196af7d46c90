"""The numbers of one day, from the one pipeline."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array
from vr4pv.simulation.accumulator import Accumulator
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.site.weather_steps import WeatherSteps
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.scenery import Scenery

FINE_STEP = 300.0
"""[s] A run with steps over twice as long is also worked out at this step, to be watched."""

_KEPT = ("lit_fraction", "poa_global", "effective_irradiance", "temp_cell", "power_w")
_MOST_KEPT = 6_000_000
"""Cell-steps. Of a day with more, only every so many steps can be shown; all are summed."""


@dataclass(frozen=True, eq=False)
class Day:
    """A run over one day."""

    scenery: Scenery
    date: date
    weather_steps: WeatherSteps
    accumulator: Accumulator
    cell_steps: dict[str, Array]
    """Each `[step // stride, cell]`."""
    stride: int
    warnings: tuple[str, ...]
    _limits: dict[str, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def energy(self) -> float:
        """[Wh]"""
        return float(self.weather_steps.duration @ self.accumulator.series["power_w"]) / 3600.0

    @cached_property
    def peaks(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest of each of `cell_steps` in daylight."""
        light = self.cell_steps["poa_global"].max(axis=1) > 0.0
        rows = light if light.any() else slice(None)
        return {k: (float(v[rows].min()), float(v[rows].max())) for k, v in self.cell_steps.items()}

    def step(self, seconds: float) -> int:
        """The step that is shown for a time."""
        starts = self.weather_steps.seconds - self.weather_steps.duration / 2
        step = max(int(np.searchsorted(starts, seconds, "right")) - 1, 0)
        return step - step % self.stride

    def same_time(self, time: datetime) -> float:
        """That time of day on this date, in Unix seconds."""
        return self.scenery.almanac.seconds(datetime.combine(self.date, time.time()))

    def cells(self, name: str, seconds: float) -> Array:
        """`[cell]`: a column of `cell_steps.csv`."""
        return self.cell_steps[name][self.step(seconds) // self.stride]

    def series(self, name: str, seconds: float) -> float:
        """A value of `timeseries.csv`."""
        return float(self.accumulator.series[name][self.step(seconds)])

    def curve(self, string: str, seconds: float) -> tuple[Array, Array]:
        """A string's voltage [V] and current [A]."""
        state = (self.cells(name, seconds) for name in ("effective_irradiance", "temp_cell"))
        return self.scenery.simulation.pv_system.curve(string, *state)

    def curve_limits(self, string: str) -> tuple[float, float]:
        """A voltage and a current that hold a string's curve all day."""
        if string not in self._limits:
            light, temp = self.cell_steps["effective_irradiance"], self.cell_steps["temp_cell"]
            most = np.full(light.shape[1], max(light.max(), 1.0))
            pv_system = self.scenery.simulation.pv_system
            voltage, current = pv_system.curve(string, most, np.full_like(most, temp.min()))
            self._limits[string] = 0.93 * float(voltage.max()), 1.1 * float(current.max())
        return self._limits[string]

    def clearness(self, seconds: float) -> float:
        """For the look of the sky: 0 when overcast, 1 when the beam is strong for its height."""
        step, sky = self.step(seconds), self.weather_steps.sky
        strong = 550.0 * min(max(sky.sun[step, 2], 0.0) * 2.5, 1.0)
        return 1.0 if strong < 60.0 else min(float(sky.dni[step]) / strong, 1.0)


def simulate_day(
    scenery: Scenery,
    day: date,
    stage_cache: StageCache,
    fine: bool,
    progress: Callable[[float], None],
) -> Day:
    """The day in the run's own steps, or in fine ones. `progress` may raise, to stop the work."""
    step = f"{FINE_STEP:g}s" if fine else scenery.scene.period.step
    simulation = scenery.during(*scenery.almanac.span(day), step, stage_cache)
    steps, count = len(simulation.weather_steps.seconds), len(scenery.cells)
    stride = -(-steps * count // _MOST_KEPT)
    accumulator = Accumulator(steps, scenery.cells.area)
    kept: dict[str, list[Array]] = {name: [] for name in _KEPT}
    warnings = _warnings(simulation, scenery)
    progress(0.0)
    for chunk in simulation.chunks():
        accumulator.add(chunk)
        covered, values = chunk.irradiance.steps, chunk.cell_steps()
        for name, rows in kept.items():
            rows.append(values[name][-covered.start % stride :: stride].copy())
        progress(covered.stop / steps)
    cell_steps = {name: np.concatenate(rows) for name, rows in kept.items()}
    return Day(scenery, day, simulation.weather_steps, accumulator, cell_steps, stride, warnings)


def has_coarse_steps(scenery: Scenery) -> bool:
    return scenery.almanac.step > 2 * FINE_STEP


def _warnings(simulation: Simulation, scenery: Scenery) -> tuple[str, ...]:
    """Those of the whole run, with none that comes only of cutting out one day."""
    stages = (simulation.weather, simulation.horizon, scenery.assembly, scenery.rig)
    said = [text for stage in stages if stage is not None for text in stage.warnings]
    if simulation.weather is None:
        said += simulation.weather_steps.warnings
    return tuple(dict.fromkeys([*said, *scenery.almanac.warnings, *simulation.pv_system.warnings]))
