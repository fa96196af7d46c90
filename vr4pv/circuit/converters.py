"""Power converters, as a tree from the strings to the PV system's output.

A model takes its input's power [W] and voltage [V], and then its own parameters. They are
`[step]`, or `[step, module]` for a row of like converters, such as micro-inverters.
It gives its output and its losses by cause [W], which add up to the input. A new converter is one
such function and a row of `CONVERTERS`. What an inverter draws at night is left out.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from vr4pv.arrays import Array

Conversion = tuple[Array, dict[str, Array]]
Side = Literal["dc", "ac"]
Losses = dict[tuple[Side, str], Array]


def derate(power: Array, voltage: Array, cause: str, efficiency: float) -> Conversion:
    """A constant efficiency, as of an MPPT or of the cables. An ideal one names no loss."""
    output = power * efficiency
    return output, {cause: power - output} if efficiency < 1 else {}


def dc_converter(
    power: Array,
    voltage: Array,
    efficiency: float,
    efficiency_curve: Sequence[tuple[float, float]] | None,
    max_power: float | None,
) -> Conversion:
    """An MPPT's power stage. The curve is linear in the logarithm of power, and flat beyond it."""

    def efficiency_at(taken: Array) -> Array | float:
        if not efficiency_curve:
            return efficiency
        powers, values = np.transpose(efficiency_curve)
        return np.interp(np.log(np.maximum(taken, powers[0])), np.log(powers), values)

    taken, losses = power, dict[str, Array]()
    if max_power:
        inputs = np.geomspace(max_power, 100 * max_power, 4096)
        taken = np.minimum(power, np.interp(max_power, inputs * efficiency_at(inputs), inputs))
        losses["current_limit"] = power - taken
    output = taken * efficiency_at(taken)
    if efficiency_curve or efficiency < 1:
        losses["mppt"] = taken - output
    return output, losses


def pvwatts(power: Array, voltage: Array, ac_power: float, efficiency: float) -> Conversion:
    """An inverter, from its AC rating [W] and its nominal efficiency.

    Dobos (2014), PVWatts Version 5 Manual, NREL/TP-6A20-62641.
    """
    from pvlib import inverter

    # Far above its rating the model's efficiency curve falls to nothing, where hardware clips.
    taken = np.minimum(power, ac_power / efficiency)
    return _inverted(power, taken, inverter.pvwatts(taken, ac_power / efficiency, efficiency))


def sandia(power: Array, voltage: Array, **cec: Any) -> Conversion:
    """An inverter, from its entry in the CEC list. An unknown voltage is taken as the nominal one.

    King, Gonzalez, Galbraith and Boyson (2007), SAND2007-5036.
    """
    from pvlib import inverter

    voltage = np.nan_to_num(voltage, nan=cec["Vdco"]).clip(cec["Mppt_low"], cec["Mppt_high"])
    taken = np.minimum(power, cec["Pdco"] * (1 + cec["C1"] * (voltage - cec["Vdco"])))
    return _inverted(power, taken, inverter.sandia(voltage, taken, cec))


def tabulated(
    power: Array,
    voltage: Array,
    ac_power: float,
    voltages: Sequence[float],
    curves: Sequence[Array],
) -> Conversion:
    """An inverter, from curves of DC and AC power `[2, point]` [W] at some voltages.

    It is linear between points and between curves. An unknown voltage is taken as the middle one.
    """
    voltage = np.nan_to_num(voltage, nan=float(np.median(voltages)))
    weights = [np.interp(voltage, voltages, row) for row in np.eye(len(voltages))]
    # Beyond its last point, a curve keeps that point's efficiency.
    parts = [(w, *np.c_[c, 3 * c[:, -1]]) for w, c in zip(weights, curves, strict=True)]
    full = np.sum([weight * np.interp(ac_power, ac, dc) for weight, dc, ac in parts], axis=0)
    taken = np.minimum(power, full)
    output = np.sum([weight * np.interp(taken, dc, ac, 0.0) for weight, dc, ac in parts], axis=0)
    return _inverted(power, taken, np.minimum(output, ac_power))


def _inverted(offered: Array, taken: Array, ac_power: Array) -> Conversion:
    ac_power = np.clip(ac_power, 0, taken)
    return ac_power, {"clipping": offered - taken, "inverter": taken - ac_power}


CONVERTERS: dict[str, Callable[..., Conversion]] = {
    "derate": derate,
    "dc_converter": dc_converter,
    "pvwatts": pvwatts,
    "sandia": sandia,
    "tabulated": tabulated,
}


@dataclass(frozen=True, eq=False)
class Converter:
    """A node of the tree."""

    model: str
    """A key of `CONVERTERS`."""
    parameters: Mapping[str, Any]
    inputs: Sequence["Converter | int"]
    """Other nodes, or sources by their number."""
    column: str
    """Of the time series, for its output. Nodes that name the same one add up."""
    side: Side = "dc"
    """What it gives, and so the energy balance in which its losses stand."""
    label: str | None = None
    """For an inverter with columns of its own: what their names start with."""


class PowerFlow(NamedTuple):
    """Power [W] and voltage [V], each `[step]` or `[step, module]`. Unknown voltage is NaN."""

    power: Array
    voltage: Array

    @property
    def total(self) -> Array:
        """The power `[step]`."""
        return _total(self.power)


def convert(
    roots: Sequence[Converter], sources: Sequence[PowerFlow]
) -> tuple[dict[str, Array], Losses]:
    """The nodes' outputs by column, and their losses by side and cause, from the leaves up [W]."""
    columns: dict[str, Array] = {}
    losses: Losses = {}

    def output_of(node: Converter | int) -> PowerFlow:
        if isinstance(node, int):
            return sources[node]
        power, voltage = _joined([output_of(child) for child in node.inputs])
        output, lost = CONVERTERS[node.model](power, voltage, **node.parameters)
        columns[node.column] = columns.get(node.column, 0) + _total(output)
        for cause, watts in lost.items():
            losses[node.side, cause] = losses.get((node.side, cause), 0) + _total(watts)
        if node.label:
            own = {"power_w": power, node.column: output, "clipped_w": lost["clipping"]}
            columns.update({f"{node.label}.{name}": _total(watts) for name, watts in own.items()})
        return PowerFlow(output, voltage)

    for root in roots:
        output_of(root)
    return columns, losses


def _total(power: Array) -> Array:
    return power.sum(axis=1) if power.ndim > 1 else power


def _joined(flows: Sequence[PowerFlow]) -> PowerFlow:
    """Their total power, at the mean of the known voltages, weighted by power."""
    if len(flows) == 1:
        return flows[0]
    power, voltage = np.stack(flows, axis=1)
    known = power.sum(axis=0, where=~np.isnan(voltage))
    mean = np.nansum(power * voltage, axis=0) / np.where(known > 0, known, np.nan)
    return PowerFlow(power.sum(axis=0), mean)
