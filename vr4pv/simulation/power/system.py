"""The PV system: from each cell's irradiance and temperature, through strings and converters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.circuit.converters import Losses, PowerFlow, convert
from vr4pv.circuit.solver import Circuit, MpptState, Operation
from vr4pv.circuit.wiring import MpptInput
from vr4pv.errors import InputError, Notice, suggest
from vr4pv.geometry.cells import polygon_area
from vr4pv.readers.weather.data import WeatherData
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.converter_tree import ConverterTree
from vr4pv.simulation.power.feeds import Feeds
from vr4pv.simulation.power.kinds import CellKind
from vr4pv.simulation.power.limits import DesignLimits
from vr4pv.simulation.power.sizing import DesignTemperatures, size_strings
from vr4pv.simulation.power.stringing import Stringing
from vr4pv.simulation.power.supply import Supply

HOT_SPOT = 2000.0
"""The heat [W/m²] in a cell, twice that of full sunlight, from which it is called a hot spot."""


@dataclass(frozen=True, eq=False)
class SystemPower:
    """The PV system's power over some steps."""

    circuit: Operation
    columns: dict[str, Array]
    """Of the time series, each `[step]`. `power_w` is DC, after the MPPTs and the system's loss."""
    losses: Losses
    """Each `[step]` [W], in order from `power_ideal_w` to `power_w`, and on to `power_ac_w`."""
    reverse_heat: Array
    """`[cell]`: the most power that each cell took in [W]."""


class PVSystem:
    """A scene's cells, strings, MPPTs, converters, storage and load."""

    def __init__(
        self,
        scene: Scene,
        kinds: Sequence[CellKind],
        counts: Sequence[int],
        normals: Sequence[Array] = (),
        weather: Callable[[], WeatherData | None] = lambda: None,
    ) -> None:
        """`counts` are the cells of each group. The cell axis holds the groups in order.

        Automatic strings need each group's `normals[module, 3]`, and the site's weather.
        """
        self._design = design = DesignTemperatures(scene, weather)
        scene, sized = size_strings(scene, kinds, normals, design)
        self.scene = scene
        """With its automatic strings written out."""
        self.stringing = stringing = Stringing(scene, kinds, counts)
        self.converters = ConverterTree(scene)
        if scene.inverters and stringing.loose.any():
            raise InputError(
                f"the cells {stringing.loose_ranges()} are on no inverter",
                "Wire them under [[strings]], or name their group in `auto_string` or `each`",
                scene.where("inverters"),
            )
        self.supply = Supply(scene)
        self.limits = DesignLimits(scene, kinds, stringing, self.converters, design)
        self.warnings = (*sized, *stringing.warnings, *self.limits.warnings())
        self._mppts, self._windows = self.converters.mppts, self.converters.windows
        self._area = np.repeat([polygon_area(kind.cell_outline) for kind in kinds], counts)
        self._kinds, self._feeds = kinds, Feeds(scene, stringing, self.converters)
        self._circuit = self._wire(self._feeds.inputs)
        self._wired = bool(self._feeds.inputs)
        self._strings = [name for strings in self._mppts.values() for name in strings]
        parallel = [f"mppt.{name}" for name, strings in self._mppts.items() if len(strings) > 1]
        self.curve_names = self._strings + parallel
        """Each string, and each MPPT with several."""

    def _wire(self, inputs: Sequence[MpptInput]) -> Circuit:
        return Circuit([kind.diode for kind in self._kinds], self.stringing.group_of, inputs)

    @cached_property
    def _bare_circuit(self) -> Circuit:
        """The strings in order and without their optimisers, for I–V curves."""
        if not self._feeds.optimized:
            return self._circuit
        series = ([self.stringing.strings[i] for i in on.values()] for on in self._mppts.values())
        return self._wire([MpptInput(strings) for strings in series])

    def at_rest(self) -> MpptState:
        """The MPPTs' state before the first step."""
        return self._circuit.at_rest()

    def solve(
        self,
        effective: Array,
        temp_cell: Array,
        ends: Array | None = None,
        state: MpptState | None = None,
    ) -> SystemPower:
        """Power from `[step, cell]` irradiance [W/m²] and temperature [°C].

        MPPTs that climb need the steps' `ends` [s], and go on from `state`, which is updated.
        """
        work = self._circuit.solve(effective, temp_cell, ends, state)
        ideal = work.cell_ideal.sum(axis=1, dtype=np.float64)
        fed = self._feeds.outputs(work)
        losses, sources = fed.losses, fed.sources
        unstrung = ideal - sum(losses.values()) - sum(source.total for source in sources)
        unstrung[unstrung < 1e-12 * ideal] = 0
        loose = PowerFlow(unstrung, np.full_like(ideal, np.nan))
        outputs, converter_losses = convert(self.converters.roots, [*sources, loose])
        by_mppt: dict[str, Array] = {}
        for name, source in zip(self._mppts, sources, strict=False):
            by_mppt |= fed.columns[name]
            by_mppt[f"mppt.{name}.power_w"] = outputs.pop(f"mppt.{name}.power_w")
            by_mppt[f"mppt.{name}.voltage_v"] = source.voltage
            if name in fed.missed:
                by_mppt[f"mppt.{name}.missed_w"] = fed.missed[name]
        columns = {"power_w": outputs.pop("power_w"), "power_ideal_w": ideal, **outputs, **by_mppt}
        for term, watts in converter_losses.items():
            losses[term] = losses.get(term, 0) + watts
        heat = np.zeros(len(self._area))
        if self._wired:
            heat -= work.cell_power.min(axis=0, initial=0)
            heat[heat < 1e-9] = 0
        return SystemPower(work, columns, losses, heat)

    def cold_output(self, series: Mapping[str, Array]) -> Array | None:
        """The output `[step]` [W] of the MPPTs that can start from cold; None if all always can."""
        output, stalled = series[self.converters.output_column], []
        for name, table in self.converters.tables.items():
            if table.cold_start_power or table.cold_start_voltage:
                taken = sum(series[f"string.{string}.power_w"] for string in self._mppts[name])
                low = series[f"mppt.{name}.voltage_v"] < table.cold_start_voltage
                stalls = low | (taken < table.cold_start_power)
                stalled.append(series[f"mppt.{name}.power_w"] * stalls)
        if not stalled:
            return None
        lost = np.sum(stalled, axis=0) * (1 - self.scene.system.loss)
        return output * np.clip(1 - lost / np.maximum(series["power_w"], 1e-300), 0, 1)

    def connections(self, first: Indices) -> dict[str, list[Any]]:
        """For the modules or cells that begin at these cells: string, place, MPPT and inverter."""
        stringing, tree, tables = self.stringing, self.converters, self.scene.strings
        place = np.zeros(len(self._area), int)
        for cells in stringing.members:
            place[cells] = np.cumsum(self._leads[cells])
        strings = [tables[index] if index >= 0 else None for index in stringing.string_of[first]]
        mppts = [string and (string.mppt or string.name) for string in strings]
        sole = tree.inverters[0] if self.scene.inverter else None
        micro = {row.each: row for row in tree.micro}
        inverters = [
            sole or micro.get(group) or tree.inverter_of.get(str(mppt))
            for group, mppt in zip(stringing.group_of[first], mppts, strict=True)
        ]
        return {
            "string": [string and string.name for string in strings],
            "place": [int(number) or None for number in place[first]],
            "mppt": mppts,
            "inverter": [inverter and inverter.name for inverter in inverters],
        }

    @cached_property
    def _leads(self) -> Array:
        """`[cell]`: whether it is single, or the first of a module."""
        group_of = self.stringing.group_of
        size = np.array([len(kind.offsets) for kind in self._kinds])[group_of]
        return (np.arange(len(group_of)) - np.searchsorted(group_of, group_of)) % size == 0

    def string_ratings(self) -> dict[str, dict[str, Any]]:
        """What the summary says of each string beside its energy."""
        ratings, stringing = {}, self.stringing
        in_module = np.array([bool(kind.substrings) for kind in self._kinds])[stringing.group_of]
        wired = zip(self.scene.strings, stringing.strings, stringing.members, strict=True)
        for table, series, cells in wired:
            inverter = self.converters.inverter_of.get(table.mppt or table.name)
            cold = self._design.extremes and not table.optimizer
            ratings[table.name] = {
                "modules": int((self._leads[cells] & in_module[cells]).sum()),
                "cells": len(cells),
                "peak_power_w": self.limits.peak_power(series),
                "voc_cold_v": self.limits.cold_voltage(series) if cold else None,
                "inverter": inverter and inverter.name,
                "optimizers": table.optimizer is not None,
            }
        return ratings

    def inverter_totals(
        self, energy: Mapping[str, float], clipped: float
    ) -> tuple[dict[str, Any], list[Notice]]:
        """The summary's `inverters`, from `energy` by column and all that is `clipped` [Wh]."""
        totals, warnings = {}, []
        for each in self.converters.inverters:
            own = f"inverter.{each.name}." if self.scene.inverters else ""
            offered, lost = energy[f"{own}power_w"], energy.get(f"{own}clipped_w", clipped)
            totals[each.name] = {
                "product": each.kind.product,
                "count": self.limits.count(each),
                "ac_power_w": float(each.kind.ac_power),
                "peak_power_w": self.limits.peak_power(each),
                "mppt": each.mppts,
                "energy_dc_wh": offered,
                "energy_ac_wh": energy[f"{own}power_ac_w"],
                "clipped_wh": lost,
            }
            warnings += self.limits.clipping(each, offered, lost)
        return {"inverters": totals} if totals else {}, warnings

    def curve(self, name: str, effective: Array, temp_cell: Array) -> tuple[Array, Array]:
        """The I–V curve of a string or an MPPT, as voltage [V] and current [A]; inputs `[cell]`.

        Where both have one name, it means the string, and "mppt.NAME" means the MPPT.
        """
        strings = [name] if name in self._strings else self._mppts.get(name.removeprefix("mppt."))
        if not strings:
            known = [*self._strings, *self._mppts]
            raise InputError(f"there is no string or MPPT '{name}'", suggest(name, known))
        first = self._strings.index(next(iter(strings)))
        return self._bare_circuit.curve(range(first, first + len(strings)), effective, temp_cell)

    def totals(
        self, energy: Mapping[str, float], reverse_heat: Array, cell_names: Sequence[str]
    ) -> tuple[dict[str, Any], list[Notice]]:
        """The summary's entries and warnings, from the period's `energy` [Wh] by column."""
        summary: dict[str, Any] = {}
        warnings = []
        if "power_ac_w" in energy:
            summary["energy_ac_wh"] = energy["power_ac_w"]
        for name, strings in self._mppts.items():
            for string in strings:
                totals = {"energy_wh": energy[f"string.{string}.power_w"], "mppt": name}
                summary.setdefault("strings", {})[string] = totals
            passed = energy[f"mppt.{name}.power_w"]
            missed = energy.get(f"mppt.{name}.missed_w", 0.0)
            summary.setdefault("mppt", {})[name] = {"energy_wh": passed, "missed_wh": missed}
            if (window := self._windows[name]) and missed > passed / 3:
                held = " to ".join(f"{voltage:g}" for voltage in dict.fromkeys(window))
                said = (
                    f"The MPPT '{name}' misses {missed / (missed + passed):.0%} of its strings' "
                    f"energy, because it works at {held} V. Check the number of cells in series."
                )
                warnings.append(Notice("mppt-window", said))
        if self._wired:
            worst = int(np.argmax(reverse_heat))
            summary["reverse_heat_w"] = float(reverse_heat[worst])
            summary["reverse_heat_cell"] = cell_names[worst] if reverse_heat[worst] > 0 else None
            warnings += self._hot_spots(reverse_heat, cell_names)
        return summary, warnings

    def _hot_spots(self, heat: Array, cell_names: Sequence[str]) -> list[Notice]:
        density = heat / self._area
        if not (count := int((density > HOT_SPOT).sum())):
            return []
        worst = int(np.argmax(density))
        others = f", and {count:,} cells take over {HOT_SPOT:g} W/m²" * (count > 1)
        said = (
            f"Risk of a hot spot: the cell {cell_names[worst]} takes up to {heat[worst]:.3g} W in "
            f"reverse bias ({density[worst]:.0f} W/m²){others}. "
            "Put fewer cells under each bypass diode, or keep those out of the shade."
        )
        return [Notice("hot-spot", said)]
