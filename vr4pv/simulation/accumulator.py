"""Sums over a period, gathered chunk by chunk so that no `[step, cell]` array outlives its own."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.simulation.irradiance import IrradianceChunk
from vr4pv.simulation.power.system import SystemPower

LIGHT_COLUMNS = (
    "lit_fraction",
    "poa_direct",
    "poa_sky_diffuse",
    "poa_reflected",
    "poa_global",
    "effective_irradiance",
)
_LAMP_COLUMNS = ("illuminance", "poa_lamps")
_SUMMED = (*LIGHT_COLUMNS[1:], "open_field", "beam_shade", "hidden_sky", "reflections", "rear")


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some steps of a run."""

    irradiance: IrradianceChunk
    temp_cell: Array
    """`[sample, cell]` [°C]."""
    power: SystemPower
    """At the bright samples."""

    def cell_steps(self) -> dict[str, Array]:
        """The columns of `cell_steps.csv`, each `[step, cell]`."""
        light, spread = self.irradiance.light, self.irradiance.spread
        samples = {name: spread(getattr(light, name)) for name in LIGHT_COLUMNS}
        samples |= {"temp_cell": self.temp_cell, "power_w": spread(self.power.circuit.cell_power)}
        samples |= {name: spread(getattr(self.irradiance, name)) for name in _LAMP_COLUMNS}
        return {name: self.irradiance.step_means(values) for name, values in samples.items()}


class Accumulator:
    """Running sums and extremes over some steps of a run."""

    def __init__(self, steps: int, area: Array, first: int = 0) -> None:
        """For so many steps, from the period's step `first`."""
        self.steps = slice(first, first + steps)
        self.series: dict[str, Array] = defaultdict(partial(np.zeros, steps))
        """Columns of the time series, `[step]`."""
        self.sums: dict[str, Array] = defaultdict(partial(np.zeros, len(area)))
        """Irradiance and power over time, `[cell]`, in Wh/m² and Wh."""
        self.losses: dict[tuple[str, str], float] = defaultdict(float)
        """Of the strings and converters, by side (DC or AC) and cause [Wh]."""
        self.hottest = np.full(len(area), -np.inf)
        self.reverse_heat = np.zeros(len(area))
        self.curves: list[pd.DataFrame] = []
        self.light_methods: set[str] = set()
        self.light_error: Array = np.zeros(len(area))
        """`[cell]`: the largest estimated error of a step's light, as a fraction of it."""
        self._area_fraction = area / area.sum()

    def add(self, chunk: Chunk) -> None:
        irradiance, power = chunk.irradiance, chunk.power
        hours = irradiance.duration[irradiance.bright] / 3600.0
        poa_global = np.einsum("sc,c->s", irradiance.light.poa_global, self._area_fraction)
        light, spectral = {"poa_global": poa_global}, irradiance.spectral
        if spectral:
            light["illuminance"] = np.einsum("sc,c->s", spectral.illuminance, self._area_fraction)
        for name, values in (light | power.columns).items():
            means = irradiance.step_means(irradiance.spread(values))
            self.series[name][self._rows(irradiance.steps)] = means
        per_cell = {name: getattr(irradiance.light, name) for name in _SUMMED}
        per_cell |= vars(spectral) if spectral else {}
        per_cell["ideal_25c"] = power.circuit.cell_ideal_25c
        per_cell["ideal"] = power.circuit.cell_ideal
        per_cell["power"] = power.circuit.cell_power
        for name, values in per_cell.items():
            self.sums[name] += np.einsum("s,sc->c", hours, values)
        self.sums["ghi"] += hours @ irradiance.sky.ghi
        for term, watts in power.losses.items():
            self.losses[term] += float(hours @ watts)
        self.hottest = np.maximum(self.hottest, chunk.temp_cell.max(axis=0))
        self.reverse_heat = np.maximum(self.reverse_heat, power.reverse_heat)

    def merge(self, piece: "Accumulator") -> None:
        """Take in the accumulator of some of these steps. Pieces come in order."""
        for name, values in piece.series.items():
            self.series[name][self._rows(piece.steps)] = values
        for name, values in piece.sums.items():
            self.sums[name] += values
        for term, lost in piece.losses.items():
            self.losses[term] += lost
        self.hottest = np.maximum(self.hottest, piece.hottest)
        self.reverse_heat = np.maximum(self.reverse_heat, piece.reverse_heat)
        self.curves += piece.curves
        self.light_methods |= piece.light_methods
        self.light_error = np.maximum(self.light_error, piece.light_error)

    def _rows(self, steps: slice) -> slice:
        return slice(steps.start - self.steps.start, steps.stop - self.steps.start)

    def balance(self, peak_power: Array) -> dict[str, Array]:
        """Each cell's energy [Wh] by cause: gains are positive, and the parts add up to it.

        Light is valued at the cell's rated efficiency, from its `peak_power` [W].
        """
        sums, rated = self.sums, peak_power / 1000.0
        # Only a scene with lamps or anything spectral has these.
        lamps = {"lamps": rated * sums["poa_lamps"]} if "poa_lamps" in sums else {}
        spectrum = {"spectrum": rated * sums["spectral_gain"]} if lamps else {}
        passed = sums["effective_irradiance"] - sums.get("spectral_gain", 0.0)
        return {
            "horizontal": rated * sums["ghi"],
            "orientation": rated * (sums["open_field"] - sums["ghi"]),
            "beam_shade": 0.0 - rated * sums["beam_shade"],
            "hidden_sky": 0.0 - rated * sums["hidden_sky"],
            "reflections": rated * sums["reflections"],
            "rear": rated * sums["rear"],
            **lamps,
            "cover": rated * (passed - sums["poa_global"]),
            **spectrum,
            "low_light": sums["ideal_25c"] - rated * sums["effective_irradiance"],
            "temperature": sums["ideal"] - sums["ideal_25c"],
            "mismatch": sums["power"] - sums["ideal"],
        }
