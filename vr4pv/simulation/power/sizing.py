"""Sizing strings: their voltages in the cold and the heat, and stringing within an inverter's."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.circuit.diode import Diode
from vr4pv.errors import InputError, Notice, at
from vr4pv.readers.weather.data import WeatherData
from vr4pv.scene.converters import Optimizer
from vr4pv.scene.electrical import String
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.inverters import InverterKind, inverter_kind
from vr4pv.simulation.power.kinds import CellKind
from vr4pv.simulation.power.stringing import as_ranges, group_index, module_blocks

HOT_RISE = 35.0
"""How far cells on a roof in full sun stand above the hottest air [K]."""
SAME_FACING = 10.0
"""Modules within this angle [°] of each other belong to one array, and may share a string."""

_MOST_OF_A_YEAR = 300
"""[days]"""
_ANY = 1e6
"""A current [A] that stands for no limit."""


class DesignTemperatures:
    """The coldest and hottest cells. The weather is read only if they are asked for."""

    def __init__(self, scene: Scene, weather: Callable[[], WeatherData | None]) -> None:
        self._given, self._weather = scene.system.design_temperatures, weather

    @cached_property
    def extremes(self) -> tuple[float, float] | None:
        """[°C], over all of the weather whatever the period; None if nothing tells."""
        if self._given:
            return min(self._given), max(self._given)
        if (weather := self._weather()) is None:
            return None
        air = weather.table["temp_air"]
        return float(air.min()), float(air.max()) + HOT_RISE

    @property
    def coldest(self) -> float:
        return self.extremes[0] if self.extremes else 25.0

    @property
    def cover_the_year(self) -> bool:
        if self._given or (weather := self._weather()) is None:
            return bool(self._given)
        return bool((weather.table.index[-1] - weather.table.index[0]).days >= _MOST_OF_A_YEAR)


def voc_at(diode: Diode, temp_cell: float) -> float:
    """The open-circuit voltage [V] at 1000 W/m² and a temperature [°C]."""
    return diode.voc * (1 + diode.beta_voc * (temp_cell - 25.0))


def in_series(kind: CellKind) -> tuple[int, int]:
    """How many of a module's cells are in series, and how many in parallel."""
    series = sum(len(block.cells) for block in module_blocks(kind, 0, 0.0)) or 1
    return series, len(kind.offsets) // series


def by_facing(normals: Array, most: float = math.inf) -> list[Indices] | None:
    """The rows of `normals` in sets that face alike; None if there are more than `most` sets."""
    left, sets = np.arange(len(normals)), list[Indices]()
    while len(left):
        if len(sets) >= most:
            return None
        alike = normals[left] @ normals[left[0]] >= math.cos(math.radians(SAME_FACING))
        sets.append(left[alike])
        left = left[~alike]
    return sets


class _Lengths(NamedTuple):
    """The strings of one module that an inverter takes."""

    fewest: int
    most: int
    parallel: int


def size_strings(
    scene: Scene, kinds: Sequence[CellKind], normals: Sequence[Array], design: DesignTemperatures
) -> tuple[Scene, list[Notice]]:
    """The scene with each `auto_string` written out. `normals` are each group's, `[module, 3]`."""
    strings, inverters, notices = list(scene.strings), list(scene.inverters), []
    taken = {name for string in strings for name in (string.name, string.mppt)}
    for index, table in enumerate(scene.inverters):
        if not table.auto_string:
            continue
        kind, place = inverter_kind(scene, table, "inverters", index), ("inverters", index)
        with at(scene.where(*place, "auto_string")):
            groups = [group_index(scene, name) for name in table.auto_string]
            for group_name in table.auto_string:
                _check_unwired(group_name, strings)
            arrays = [
                (
                    scene.cells[group].name,
                    modules,
                    _lengths(kinds[group], kind, design, table.optimizer),
                )
                for group in groups
                for modules in by_facing(normals[group]) or ()
            ]
            plans = _plans(arrays, kind)
        names = (name for n in count(1) if (name := f"{table.name}-{n}") not in taken)
        mppts = []
        for (group_name, modules, _), plan in zip(arrays, plans, strict=True):
            for length, parallel in plan:
                wired = [next(names) for _ in range(parallel)]
                mppts.append(wired[0])
                for name in wired:
                    ranges, modules = as_ranges(group_name, modules[:length]), modules[length:]
                    strings.append(
                        String(name=name, modules=ranges, mppt=wired[0], optimizer=table.optimizer)
                    )
        inverters[index] = table.model_copy(
            update={"mppt": mppts, "auto_string": None, "optimizer": None}
        )
        lengths = ", ".join(f"{p} × {n}" if p > 1 else f"{n}" for plan in plans for n, p in plan)
        cold, hot = design.extremes or (25.0, 25.0)
        said = f"The inverter '{table.name}' gets strings of {lengths} modules, "
        said += f"sized for cells from {cold:.0f} to {hot:.0f} °C."
        if not design.cover_the_year:
            said += " The weather is shorter than a year: give system.design_temperatures."
        notices.append(Notice("auto-strings", said, minor=design.cover_the_year))
    return scene.model_copy(update={"strings": strings, "inverters": inverters}), notices


def _check_unwired(group: str, strings: Sequence[String]) -> None:
    for string in strings:
        ranges = string.modules or string.cells
        if any(group in (text, text.strip().rpartition(".")[0]) for text in ranges):
            raise InputError(
                f"modules of '{group}' are in the string '{string.name}' already",
                "A group is strung by one inverter or by hand: split it in two, or keep one way",
            )


def _lengths(
    module: CellKind,
    inverter: InverterKind,
    design: DesignTemperatures,
    optimizer: Optimizer | None,
) -> _Lengths:
    if not (inverter.window and inverter.max_voltage):
        cause = "strings cannot be sized without the inverter's limits"
        raise InputError(cause, "Give its window and max_voltage")
    if design.extremes is None:
        cause = "strings cannot be sized without the site's coldest and hottest"
        raise InputError(cause, "Give system.design_temperatures, such as [-10, 70]")
    (cold, hot), (low, high) = design.extremes, inverter.window
    series, side_by_side = in_series(module)
    current, voltage = module.diode.maximum(1000.0, np.array([cold, hot]))
    voc, (vmp_cold, vmp_hot) = series * voc_at(module.diode, cold), series * voltage
    if optimizer:
        # Optimisers set the voltage themselves, so the power that it carries limits a string.
        reach = min(optimizer.max_voltage or math.inf, math.inf if optimizer.boost else vmp_hot)
        amperes = min(optimizer.max_current or _ANY, inverter.max_current or _ANY)
        fewest = max(math.ceil(low / reach), 1)
        most = math.floor(amperes * high / (module.peak_power * len(module.offsets)))
        return _Lengths(
            fewest, max(most, fewest), max(int((inverter.max_current or _ANY) / amperes), 1)
        )
    fewest = max(math.ceil(low / vmp_hot), 1)
    most = math.floor(min(inverter.max_voltage / voc, high / vmp_cold))
    if fewest > most:
        raise InputError(
            f"no string of '{module.name}' fits this inverter: it takes {fewest} in series to "
            f"reach {low:g} V at {hot:.0f} °C, and at {cold:.0f} °C its limits allow {most}",
            "Choose an inverter with a wider window, or another module",
        )
    imp = side_by_side * float(current.max())
    if (parallel := math.floor((inverter.max_current or _ANY) / imp)) < 1:
        raise InputError(
            f"no string of '{module.name}' fits this inverter: it gives {imp:.1f} A, and an MPPT "
            f"takes {inverter.max_current:g} A",
            "Choose an inverter for more current, or another module",
        )
    return _Lengths(fewest, most, parallel)


def _plans(
    arrays: Sequence[tuple[str, Indices, _Lengths]], inverter: InverterKind
) -> list[list[tuple[int, int]]]:
    """For each array, its MPPTs as modules in series and strings in parallel.

    Every string has an MPPT of its own if there are enough; if not, the fewest MPPTs are used.
    """
    plans = []
    for name, modules, (fewest, most, _) in arrays:
        strings = math.ceil(len(modules) / most)
        if len(modules) < strings * fewest:
            less = f", or take {len(modules) - (strings - 1) * most} away" * (strings > 1)
            raise InputError(
                f"the {len(modules)} modules of '{name}' that face alike make no strings of "
                f"{fewest} to {most}, as this inverter needs",
                f"Add {strings * fewest - len(modules)}{less}, or choose another inverter",
            )
        plans.append([(len(part), 1) for part in np.array_split(modules, strings)])
    if inverter.inputs and sum(map(len, plans)) > inverter.inputs:
        plans = [_fewest_mppts(len(modules), lengths) for _, modules, lengths in arrays]
        if (needed := sum(map(len, plans))) > inverter.inputs:
            raise InputError(
                f"these modules need {needed} MPPTs, and the inverter has {inverter.inputs}",
                "Give some of them to another inverter, or choose one with more inputs",
            )
    return plans


def _fewest_mppts(modules: int, lengths: _Lengths) -> list[tuple[int, int]]:
    """By dynamic programming, as in making change. Strings in parallel are equally long."""
    choices = {
        length * parallel: (length, parallel)
        for length in range(lengths.fewest, min(lengths.most, modules) + 1)
        for parallel in range(1, min(lengths.parallel, modules // length) + 1)
    }
    sizes, needed = np.array(sorted(choices)), np.full(modules + 1, np.inf)
    needed[0], last = 0, np.zeros(modules + 1, int)
    for total in range(sizes[0], modules + 1):
        fitting = sizes[sizes <= total]
        last[total] = fitting[np.argmin(needed[total - fitting])]
        needed[total] = needed[total - last[total]] + 1
    plan = []
    while modules:
        plan.append(choices[last[modules]])
        modules -= last[modules]
    return plan
