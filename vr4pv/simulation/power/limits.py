"""Checks of the electrical design against its converters' limits, before the run and after it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from vr4pv.circuit.diode import Diode
from vr4pv.circuit.wiring import Series
from vr4pv.errors import Notice
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.converter_tree import ConverterTree, WiredInverter
from vr4pv.simulation.power.kinds import CellKind
from vr4pv.simulation.power.sizing import DesignTemperatures, voc_at
from vr4pv.simulation.power.stringing import Stringing, cells_in

OVERSIZED = "high-dc-ac-ratio"
"""The code of a forecast of clipping, which a run replaces by what it finds."""

_MOST_DC_AC = 1.8
"""Arrays are commonly 1.1 to 1.5 times their inverter's rating."""
_HEAVY_CLIPPING = 0.1
_UNLIKE_CURRENTS = 0.8
"""In series, a cell under this fraction of another's current costs it about a fifth."""
_WORKING = 45.0
"""A usual temperature of cells in the sun [°C]."""
_MENDS = {
    "current_limit": "the MPPTs' limits of current or power. Put fewer strings on each",
    "optimizer_limit": "the optimisers' limits. Check them against the length of the strings",
}


def limiting_warnings(losses: Mapping[tuple[str, str], float], ideal: float) -> Iterator[Notice]:
    """From a run's losses and ideal energy [Wh]."""
    for cause, mend in _MENDS.items():
        if (lost := losses.get(("dc", cause), 0.0)) > _HEAVY_CLIPPING * ideal:
            yield Notice("heavy-limiting", f"{lost / ideal:.0%} of the energy is lost to {mend}.")


class DesignLimits:
    """The ratings of a system's strings and inverters, and what is wrong with them."""

    def __init__(
        self,
        scene: Scene,
        kinds: Sequence[CellKind],
        stringing: Stringing,
        converters: ConverterTree,
        design: DesignTemperatures,
    ) -> None:
        self._scene, self._kinds, self._design = scene, kinds, design
        self._stringing, self._converters = stringing, converters
        self._peak = np.array([kind.peak_power for kind in kinds])[stringing.group_of]

    def peak_power(self, wired: Series | WiredInverter) -> float:
        """Of the cells of a string, or on an inverter [W]."""
        if isinstance(wired, Series):
            return float(self._peak[cells_in(wired)].sum())
        if self._scene.inverter:
            return float(self._peak.sum())
        return sum(self.peak_power(series) for _, series in self._feeds(wired))

    def count(self, inverter: WiredInverter) -> int:
        """How many of it there are."""
        return 1 if inverter.each is None else len(self._stringing.micro[inverter.each])

    def cold_voltage(self, series: Series) -> float:
        """The open-circuit voltage in full sun on the coldest morning [V]."""
        return self.voltage(series, lambda diode: voc_at(diode, self._design.coldest))

    def warnings(self) -> Iterator[Notice]:
        for index, series in enumerate(self._stringing.strings):
            if not self._scene.strings[index].optimizer:
                yield from self._unlike_currents(index, series)
        for inverter in self._converters.inverters:
            yield from inverter.kind.warnings
            plain = {s.name for s in self._scene.strings if not s.optimizer} | {None}
            feeds = [feed for feed in self._feeds(inverter) if feed[0] in plain]
            for name, series in feeds if inverter.each is None else feeds[:1]:
                yield from self._voltages(inverter, name, series)
            for name, index in (
                e for m in inverter.mppts for e in self._converters.mppts[m].items()
            ):
                yield from self._optimizer_reach(inverter, name, index)
            ratio = self.peak_power(inverter) / inverter.kind.ac_power / self.count(inverter)
            if ratio > _MOST_DC_AC:
                said = f"The cells have {ratio:.1f} times the inverter's rating, so it will clip."
                yield Notice(OVERSIZED, f"{said} {self._more_inverter(inverter)}", inverter.place)

    def clipping(self, inverter: WiredInverter, offered: float, clipped: float) -> list[Notice]:
        """From a run's energies."""
        if clipped <= _HEAVY_CLIPPING * offered:
            return []
        said = f"The inverter clips {clipped / offered:.0%} of its DC energy, at "
        said += f"{inverter.kind.ac_power:,.0f} W. {self._more_inverter(inverter)}"
        return [Notice("heavy-clipping", said, inverter.place)]

    def _more_inverter(self, inverter: WiredInverter) -> str:
        modules = self._stringing.lone_modules
        if modules[1:] and self.peak_power(modules[0]) * _MOST_DC_AC > inverter.kind.ac_power:
            return 'All modules share this one: for one each, write [[inverters]] each = "GROUP".'
        return "Choose a larger one, or add another."

    def _feeds(self, inverter: WiredInverter) -> list[tuple[str | None, Series]]:
        """Its strings by name, or its modules."""
        if inverter.each is not None:
            return [(None, module) for module in self._stringing.micro[inverter.each]]
        strings = (each for mppt in inverter.mppts for each in self._converters.mppts[mppt].items())
        return [(name, self._stringing.strings[index]) for name, index in strings]

    def voltage(self, series: Series, of_cell: Callable[[Diode], float]) -> float:
        """A string's voltage from each cell's [V]. Cells in parallel count once."""
        group_of = self._stringing.group_of
        cells = np.concatenate([block.cells for block in series.blocks])
        counts = np.bincount(group_of[cells], minlength=len(self._kinds))
        for together in series.parallel:
            counts[group_of[together[0]]] -= len(together) - 1
        return float(sum(n * of_cell(self._kinds[g].diode) for g, n in enumerate(counts) if n))

    def _voltages(
        self, inverter: WiredInverter, name: str | None, series: Series
    ) -> Iterator[Notice]:
        what = f"The string '{name}'" if name else "Each module"
        limit, window = inverter.kind.max_voltage, inverter.kind.window
        if limit and (voltage := self.cold_voltage(series)) > limit:
            sizes = np.array([len(kind.offsets) for kind in self._kinds])
            pieces = round((1 / sizes[self._stringing.group_of[cells_in(series)]]).sum())
            most = math.floor(pieces * limit / voltage)
            mend = f"Put at most {most} of its {pieces} in series, or choose" if most else "Choose"
            said = (
                f"{what} has an open-circuit voltage of {voltage:.0f} V at "
                f"{self._design.coldest:.0f} °C, above the {limit:g} V that the inverter "
                f"withstands. {mend} another inverter."
            )
            yield Notice("overvoltage", said, inverter.place)
        elif window:
            voltage = self.voltage(series, lambda diode: float(diode.maximum(1000.0, _WORKING)[1]))
            if not window[0] <= voltage <= window[1]:
                way = "more" if voltage < window[0] else "fewer"
                mend = f"Put {way} in series, or choose" if name else "Choose"
                said = (
                    f"{what} works at {voltage:.3g} V when warm, outside the inverter's "
                    f"{window[0]:g} to {window[1]:g} V. {mend} another inverter."
                )
                yield Notice("outside-window", said, inverter.place)

    def _optimizer_reach(self, inverter: WiredInverter, name: str, index: int) -> Iterator[Notice]:
        optimizer, window = self._scene.strings[index].optimizer, inverter.kind.window
        if not (optimizer and optimizer.max_voltage and window):
            return
        modules = len(self._stringing.modules_of(self._stringing.members[index]))
        if modules < (needed := math.ceil(window[0] / optimizer.max_voltage)):
            said = (
                f"The {modules} optimisers of the string '{name}' cannot reach the inverter's "
                f"{window[0]:g} V, so it gives nothing. Put at least {needed} in series."
            )
            yield Notice("outside-window", said, inverter.place)

    def _unlike_currents(self, index: int, series: Series) -> Iterator[Notice]:
        group_of = self._stringing.group_of
        abreast = {cell: len(together) for together in series.parallel for cell in together}
        currents = {}
        for block in series.blocks:
            cells = np.asarray(block.cells)
            for cell in cells if abreast else cells[np.unique(group_of[cells], True)[1]]:
                wide = abreast.get(cell, 1 + (block.beside is not None))
                group = int(group_of[cell])
                currents[wide * self._kinds[group].diode.photocurrent] = group
        if (least := min(currents)) < _UNLIKE_CURRENTS * (most := max(currents)):
            weak, strong = (self._scene.cells[currents[key]].name for key in (least, most))
            said = (
                f"The string '{self._scene.strings[index].name}' has cells of {least:.3g} A "
                f"('{weak}') in series with cells of {most:.3g} A ('{strong}'), and the weakest "
                "sets the current. Give them separate strings, or put small ones in `parallel`."
            )
            yield Notice("current-mismatch", said, self._scene.where("strings", index))
