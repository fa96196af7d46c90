"""The tables of power converters: optimisers, MPPTs and inverters."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from vr4pv.scene.section import Count, Efficiency, File, Name, NonNegative, Positive, Section


def _rising(window: tuple[float, float]) -> tuple[float, float]:
    if window[0] > window[1]:
        raise ValueError("the window runs backwards. Put the lower value first")
    return window


VoltageRange = Annotated[tuple[NonNegative, Positive], AfterValidator(_rising)]


class Optimizer(Section):
    """A DC converter on each module of a string, which holds the module at its own maximum."""

    efficiency: Efficiency = 1.0
    """The fraction of its module's power that it passes on."""
    max_power: Positive | None = None
    """The most that it takes from its module [W]."""
    max_current: Positive | None = None
    """The highest current at its output, which is the string's [A]."""
    max_voltage: Positive | None = None
    """The highest voltage at its output [V]."""
    boost: bool = True
    """If false it can only lower its module's voltage."""


class Mppt(Section):
    """A maximum power point tracker. With no table it finds the true maximum and loses nothing."""

    window: VoltageRange | None = None
    """The lowest and highest voltage at which it can work [V]."""
    voltage: Positive | None = None
    """In place of `window`: a fixed voltage [V], for strings wired straight to a battery."""
    conversion_ratio: Annotated[tuple[Positive, Positive], AfterValidator(_rising)] | None = None
    """The range of `battery.voltage` over its strings' voltage: above 1 boosts, below 1 bucks."""
    max_current: Positive | None = None
    """The highest current that it takes from its strings [A]."""
    max_power: Positive | None = None
    """The most that it passes on [W]."""
    efficiency: Efficiency = 1.0
    """The fraction of its strings' power that it passes on."""
    efficiency_curve: Annotated[list[tuple[Positive, Efficiency]], Field(min_length=2)] | None = (
        None
    )
    """In place of `efficiency`: pairs of input power [W] and efficiency, joined on a log scale."""
    voc_fraction: Annotated[float, Field(gt=0, lt=1)] | None = None
    """It works at this fraction of the open-circuit voltage, as harvesters do."""
    scan_interval: Positive | None = None
    """It climbs to the nearest peak, and scans for the highest once in this time [s]."""
    quiescent_power: NonNegative = 0.0
    """What it draws itself, by night too [W]."""
    cold_start_power: NonNegative = 0.0
    """While the battery is at its reserve, it passes on nothing below this input [W]."""
    cold_start_voltage: NonNegative = 0.0
    """Nor, then, below this voltage [V]."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        self.one_of("window", "voltage", required=False)
        self.one_of("conversion_ratio", "voltage", required=False)
        self.one_of("voltage", "voc_fraction", "scan_interval", required=False)
        if self.efficiency_curve and self.efficiency < 1:
            raise ValueError("efficiency and efficiency_curve exclude each other. Keep one of them")
        if any(b[0] <= a[0] for a, b in pairwise(self.efficiency_curve or ())):
            raise ValueError("the powers of the curve do not rise. List them from low to high")
        return self


class Inverter(Section):
    """One inverter, which takes all the DC power."""

    type: Name | None = None
    """An inverter of pvlib's CEC list, in Sandia's model."""
    file: File | None = None
    """In place of `type`: a PVsyst OND file."""
    ac_power: Positive | None = None
    """In place of `type`: the AC power at which it clips [W], in the PVWatts model."""
    efficiency: Efficiency = 0.96
    """With `ac_power`: its nominal efficiency."""
    window: VoltageRange | None = None
    """The voltages at which its MPPTs work [V]; by default the list's or the file's."""
    max_voltage: Positive | None = None
    """The highest voltage that it withstands [V]; by default the list's or the file's."""
    max_current: Positive | None = None
    """The highest current of each MPPT [A]; by default the file's."""
    inputs: Count | None = None
    """How many MPPTs it has; by default the file's, or as many as are wired."""

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        given = self.one_of("type", "ac_power", "file")
        if given != "ac_power" and self.efficiency != type(self).model_fields["efficiency"].default:
            raise ValueError("a listed inverter has its own efficiency. Remove that key")
        return self


class NamedInverter(Inverter):
    """One of several inverters, or a micro-inverter for each module of a group."""

    name: Name
    """What the results call it."""
    mppt: Annotated[list[Name], Field(min_length=1)] | None = None
    """Its MPPTs, by the name in their strings' `mppt` key, or else by their string's name."""
    each: Name | None = None
    """In place of `mppt`: a group, each of whose modules has one such inverter."""
    auto_string: Annotated[list[Name], Field(min_length=1)] | None = None
    """In place of `mppt`: groups whose modules are strung automatically, within its limits."""
    optimizer: Optimizer | None = None
    """With `auto_string`: a power optimiser on each of those modules."""

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        self.one_of("mppt", "each", "auto_string")
        if self.optimizer and not self.auto_string:
            raise ValueError(
                "this optimizer is for auto_string. Give it to each of the [[strings]]"
            )
        return self
