"""From the scene's `[mppt]`, `[system]` and inverters to the tree of converters."""

from dataclasses import dataclass

from vr4pv.circuit.converters import Converter
from vr4pv.errors import InputError, at, suggest
from vr4pv.scene.converters import Mppt
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.inverters import InverterKind, inverter_kind
from vr4pv.simulation.power.stringing import group_index

SOLE_INVERTER = "inverter"
"""What the results call `[inverter]`."""


@dataclass(frozen=True, eq=False)
class WiredInverter:
    """An inverter, or a group's micro-inverters, with what feeds it."""

    name: str
    kind: InverterKind
    mppts: list[str]
    each: int | None
    """The group whose modules each have one."""
    place: str


class ConverterTree:
    """Its sources are the MPPTs' inputs in order, then each row of micro-inverters' modules, and
    then all the cells that are on neither."""

    def __init__(self, scene: Scene) -> None:
        self.mppts = _strings_by_mppt(scene)
        """Each MPPT's strings: their places in the scene's list, by name."""
        self.tables = {name: scene.mppt.get(name, Mppt()) for name in self.mppts}
        self.inverters = _inverters(scene, list(self.mppts))
        self.inverter_of = {name: each for each in self.inverters for name in each.mppts}
        """By MPPT."""
        self.micro = [each for each in self.inverters if each.each is not None]
        self.windows = {name: self._window(scene, name) for name in self.mppts}
        """Each MPPT's range of voltage [V], or None."""
        self.roots = self._roots(scene)
        self.output_column = self.roots[0].column
        """All roots write this column of the time series, which feeds the load."""

    def max_current(self, mppt: str) -> float | None:
        """[A]"""
        inverter = self.inverter_of.get(mppt)
        return self.tables[mppt].max_current or (inverter.kind.max_current if inverter else None)

    def _window(self, scene: Scene, name: str) -> tuple[float, float] | None:
        table, inverter = self.tables[name], self.inverter_of.get(name)
        if table.voltage:
            return table.voltage, table.voltage
        window = table.window or (inverter.kind.window if inverter else None)
        if not (ratio := table.conversion_ratio):
            return window
        place = scene.where("mppt", name, "conversion_ratio")
        if not (scene.battery and (battery := scene.battery.voltage) and scene.battery.capacity):
            mend = "Give [battery] a capacity and a voltage, or give the MPPT a window"
            raise InputError("a ratio needs a battery's voltage", mend, place)
        low, high = battery / ratio[1], battery / ratio[0]
        if window and (low > window[1] or high < window[0]):
            cause = f"the ratio holds the strings at {low:.4g} to {high:.4g} V, outside the window"
            raise InputError(cause, "Give the battery's voltage over the strings'", place)
        return (max(low, window[0]), min(high, window[1])) if window else (low, high)

    def _roots(self, scene: Scene) -> list[Converter]:
        stage = {"efficiency", "efficiency_curve", "max_power"}
        nodes: dict[str, Converter | int] = {
            name: Converter(
                "dc_converter", table.model_dump(include=stage), [source], f"mppt.{name}.power_w"
            )
            for source, (name, table) in enumerate(self.tables.items())
        }

        def dc_bus(inputs: list[Converter | int]) -> Converter:
            parameters = {"cause": "system", "efficiency": 1 - scene.system.loss}
            return Converter("derate", parameters, inputs, "power_w")

        everything = dc_bus([*nodes.values(), len(nodes) + len(self.micro)])
        roots = []
        for each in self.inverters:
            bus, label = everything, None
            if scene.inverters:
                row = [len(nodes) + self.micro.index(each)] if each in self.micro else []
                bus = dc_bus([*(nodes[name] for name in each.mppts), *row])
                label = f"inverter.{each.name}"
            model = each.kind.model, each.kind.parameters
            roots.append(Converter(*model, [bus], "power_ac_w", "ac", label))
        return roots or [everything]


def _strings_by_mppt(scene: Scene) -> dict[str, dict[str, int]]:
    mppts: dict[str, dict[str, int]] = {}
    for index, string in enumerate(scene.strings):
        mppts.setdefault(string.mppt or string.name, {})[string.name] = index
    for name in scene.mppt:
        if name not in mppts:
            mend = suggest(name, mppts) if mppts else "Wire cells under [[strings]]"
            raise InputError(f"no string is on the MPPT '{name}'", mend, scene.where("mppt", name))
    return mppts


def _inverters(scene: Scene, mppts: list[str]) -> list[WiredInverter]:
    if scene.inverter:
        if scene.inverters:
            cause = "[inverter] takes everything, which leaves nothing for [[inverters]]"
            raise InputError(cause, "Make it one of the [[inverters]]", scene.where("inverter"))
        kind = inverter_kind(scene, scene.inverter, "inverter")
        return [_with_inputs(SOLE_INVERTER, kind, mppts, None, scene.where("inverter"))]
    wired: dict[str, WiredInverter] = {}
    owners: dict[str, str] = {}
    for index, table in enumerate(scene.inverters):
        place = scene.where("inverters", index)
        with at(place):
            if table.name in wired:
                raise InputError(f"the name '{table.name}' is used twice", "Give each its own")
            for name in table.mppt or ():
                _claim(scene, name, mppts, owners, table.name)
            each = group_index(scene, table.each) if table.each else None
        kind = inverter_kind(scene, table, "inverters", index)
        wired[table.name] = _with_inputs(table.name, kind, table.mppt or [], each, place)
    for index, string in enumerate(scene.strings):
        if wired and (name := string.mppt or string.name) not in owners:
            raise InputError(
                f"the string '{string.name}' is on no inverter",
                f'Add "{name}" to the `mppt` of one of the [[inverters]]',
                scene.where("strings", index),
            )
    return list(wired.values())


def _claim(scene: Scene, name: str, mppts: list[str], owners: dict[str, str], by: str) -> None:
    if name not in mppts:
        shared = next((string.mppt for string in scene.strings if string.name == name), None)
        mend = f"That string is on the MPPT '{shared}': name that" if shared else ""
        raise InputError(f"there is no MPPT '{name}'", mend or suggest(name, mppts))
    if name in owners:
        cause = f"the MPPT '{name}' is on both the inverters '{owners[name]}' and '{by}'"
        raise InputError(cause, "Name it once")
    owners[name] = by


def _with_inputs(
    name: str, kind: InverterKind, mppts: list[str], each: int | None, place: str
) -> WiredInverter:
    if kind.inputs and len(mppts) > kind.inputs:
        raise InputError(
            f"{len(mppts)} MPPTs are wired to an inverter that has {kind.inputs}",
            "Put like strings in parallel, by giving them the same `mppt`, or add an inverter",
            place,
        )
    return WiredInverter(name, kind, mppts, each, place)
