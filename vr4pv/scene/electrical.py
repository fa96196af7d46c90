"""The tables of wiring, and of what the power feeds."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from vr4pv.scene.cell_types import CellType, ModuleType
from vr4pv.scene.converters import Inverter, Mppt, NamedInverter, Optimizer
from vr4pv.scene.grid import Economics, UtilityGrid
from vr4pv.scene.section import (
    Count,
    Efficiency,
    File,
    Fraction,
    Name,
    NonNegative,
    Positive,
    Section,
)
from vr4pv.scene.vehicle import Vehicle

BYPASS_VOLTAGE = 0.5


class String(Section):
    """Cells in series."""

    name: Name
    """What the results call it."""
    cells: list[str] = []
    """In order: "deck.0-11", "deck.23-12", "deck.5", or "deck" for the whole group."""
    modules: Annotated[list[str], Field(min_length=1)] | None = None
    """In place of `cells`: the same ranges, counting modules."""
    parallel: list[str | list[str]] | None = None
    """Sets of cut cells that follow each other and are in parallel, each a range or a list."""
    bypass_every: Count | None = None
    """A bypass diode across every so many cells; by default there are none."""
    bypass: list[str | list[str]] | None = None
    """In place of `bypass_every`: the cells that each diode spans, as a range or a list of them."""
    bypass_voltage: NonNegative = BYPASS_VOLTAGE
    """The voltage across a conducting bypass diode [V]."""
    blocking_voltage: NonNegative | None = None
    """The voltage across the string's blocking diode [V]; by default it has none."""
    mppt: Name | None = None
    """Strings on one MPPT are in parallel. By default it has its own, of its own name."""
    resistance: NonNegative = 0.0
    """Of its cables, there and back [Ω]."""
    optimizer: Optimizer | None = None
    """A power optimiser on each of its modules."""

    @model_validator(mode="after")
    def _one_kind_of_bypass(self) -> Self:
        self.one_of("bypass_every", "bypass", required=False)
        if bool(self.cells) == bool(self.modules):
            raise ValueError('a string needs cells or modules, not both. Write cells = ["deck"]')
        return self


class System(Section):
    """What holds for all the cells together."""

    loss: Fraction = 0.0
    """The fraction of the DC power that cables, ageing and the like take."""
    design_temperatures: tuple[float, float] | None = None
    """The coldest and hottest cells [°C] to size strings for; by default from the weather."""
    uncertainty: dict[Name, Annotated[float, Field(ge=0, le=0.5)]] = {}
    """For P90: standard deviations of a year's yield by cause, as { weather = 0.04 }."""


class Battery(Section):
    """A store of energy between the cells and the load."""

    capacity: Positive | None = None
    """What it holds when full [Wh]."""
    capacitance: Positive | None = None
    """In place of `capacity`: of a supercapacitor [F], which is full at `voltage`."""
    voltage: Positive | None = None
    """A battery's nominal voltage, or a supercapacitor's highest [V]."""
    min_voltage: NonNegative | None = None
    """In place of `reserve`: below this a supercapacitor gives nothing [V]."""
    initial: Fraction = 1.0
    """Its state of charge at the start, as a fraction of the capacity."""
    reserve: Fraction = 0.0
    """The state of charge below which it gives nothing."""
    charge_efficiency: Efficiency = 1.0
    """The fraction of the energy put in that is stored."""
    discharge_efficiency: Efficiency = 1.0
    """The fraction of the energy taken out that reaches the load."""
    self_discharge: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The fraction of its energy that it loses in a day."""
    max_charge_power: Positive | None = None
    """The most that it takes [W]."""
    max_discharge_power: Positive | None = None
    """The most that it gives [W]."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.one_of("capacity", "capacitance") == "capacitance" and not self.voltage:
            raise ValueError("a supercapacitor needs a voltage. Give the one at which it is full")
        if self.min_voltage is not None:
            if not self.capacitance or self.reserve:
                raise ValueError("min_voltage is a supercapacitor's reserve. Give `reserve` alone")
            if self.floor >= 1:
                raise ValueError("min_voltage is not below voltage. Lower it")
        return self

    @property
    def capacity_wh(self) -> float:
        """What it holds when full, whichever way that is given."""
        return self.capacity or (self.capacitance or 0) * (self.voltage or 0) ** 2 / 2 / 3600

    @property
    def floor(self) -> float:
        """The state of charge below which it gives nothing, whichever way that is given."""
        if self.min_voltage and self.voltage:
            return (self.min_voltage / self.voltage) ** 2
        return self.reserve


class DutyCycle(Section):
    """A burst that repeats, such as a radio's. It counts as its mean power."""

    power: Positive
    """During a burst [W]."""
    duration: Positive
    """Of a burst [s]."""
    every: Positive
    """From the start of one burst to the next [s]."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.duration > self.every:
            raise ValueError("a burst lasts longer than `every`. Give both in seconds")
        return self


class Load(Section):
    """What uses the power. Its parts add up."""

    power: NonNegative = 0.0
    """A constant load [W]."""
    duty: DutyCycle | None = None
    """Bursts, on top of the constant load."""
    file: File | None = None
    """A table of time and power [W], or of energy per row; times of day alone repeat daily."""
    annual_kwh: Positive | None = None
    """The yearly use [kWh] to which that table is scaled, as a standard profile needs."""
    day_first: bool | None = None
    """Whether the table's 01/02/2021 is 1 February; needed only where its dates do not show it."""
    by_speed: Annotated[list[tuple[NonNegative, NonNegative]], Field(min_length=1)] | None = None
    """Pairs of speed [m/s] and power [W], joined by straight lines from no power at rest."""
    vehicle: Vehicle | None = None
    """The drive of a road vehicle that carries the cells."""

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if self.annual_kwh is not None and self.file is None:
            raise ValueError("annual_kwh scales a table. Give its file, or a constant power")
        speeds = [speed for speed, _ in self.by_speed or ()]
        if any(later <= earlier for earlier, later in pairwise(speeds)) or speeds == [0]:
            raise ValueError("the speeds of by_speed do not rise. List them from slow to fast")
        return self


class Electrical(Section):
    """The scene's electrical tables."""

    cell_types: dict[Name, CellType] = {}
    """Cell types by name. Built-in types and CEC modules need no table."""
    module_types: dict[Name, ModuleType] = {}
    """Module types by name, for a group's `module` key. CEC modules need no table."""
    strings: list[String] = []
    """The wiring. A cell in no string works at its own maximum power point."""
    mppt: dict[Name, Mppt] = {}
    """MPPTs, by the name in their strings' `mppt` key, or else by their string's name."""
    system: System = System()
    """Losses of the whole system."""
    inverter: Inverter | None = None
    """Turns the DC power into AC."""
    inverters: list[NamedInverter] = []
    """In place of `inverter`: several, each with its own strings or modules."""
    battery: Battery | None = None
    """Stores what the load does not take."""
    load: Load | None = None
    """What the power is for."""
    grid: UtilityGrid | None = None
    """The connection to the mains."""
    economics: Economics | None = None
    """What the system costs, for its payback and net present value."""
