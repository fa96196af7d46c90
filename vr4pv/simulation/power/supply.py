"""Storage, load and grid over the whole period: state of charge, outages and range."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Any, NamedTuple, Protocol

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.circuit.storage import EnergyFlows, longest_outage, state_of_charge
from vr4pv.errors import InputError, Notice, at
from vr4pv.readers.loads import read_load
from vr4pv.readers.text import read_bytes
from vr4pv.scene.electrical import Load
from vr4pv.scene.schema import Scene
from vr4pv.scene.vehicle import Vehicle
from vr4pv.simulation.power.grid import GridExchange, check_grid, grid_totals


class Travel(Protocol):
    """An object's travel, over spans with these middles and durations [s]."""

    @property
    def carries_cells(self) -> bool: ...

    def __call__(self, middles: Array, durations: Array, /) -> Array:
        """The mean speed [m/s]."""

    def traction(self, vehicle: Vehicle, middles: Array, durations: Array, /) -> Array:
        """The drive's mean power [W]; negative where it regenerates."""


_SHORTEST_SUBSTEP = 5.0
_MOST_SUBSTEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class SupplyBalance:
    """What is known only once every step is solved."""

    columns: dict[str, Array]
    """Each `[step]`, for the time series."""
    summary: dict[str, Any]
    warnings: tuple[Notice, ...]


class _Substeps(NamedTuple):
    """The steps, with those under way cut up, since a load is seldom linear in speed."""

    step: Indices
    middle: Array
    duration: Array
    speed: Array | None


class Supply:
    """A scene's load, battery and grid connection."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._load = scene.load or Load()
        if self._load.file:
            # Its times need the zone, which comes later; a missing file should not wait for that.
            with at(scene.where("load", "file")):
                read_bytes(self._load.file)
        check_grid(scene)
        self._quiescent = sum(table.quiescent_power for table in scene.mppt.values())

    def serve(
        self,
        power: Array,
        seconds: Array,
        duration: Array,
        zone: tzinfo,
        travel: Travel | None,
        cold_power: Array | None = None,
    ) -> SupplyBalance:
        """Feed the load from `power[step]` [W], in steps with these middles and durations [s].

        While the battery is at its reserve there is only `cold_power`.
        """
        scene, battery = self._scene, self._scene.battery
        if not (battery or scene.load or scene.grid or self._quiescent) and cold_power is None:
            return SupplyBalance({}, {}, ())
        substeps, warnings = _cut(seconds, duration, travel), list[Notice]()
        hours = substeps.duration / 3600
        load = self._load.power + self._bursts(warnings) + self._by_speed(substeps, warnings)
        load = load + self._traction(substeps, travel)
        load = (load + self._from_table(substeps, zone, warnings)) * hours
        supply, own_use = power[substeps.step] * hours, self._quiescent * hours
        cold = None if cold_power is None else cold_power[substeps.step] * hours
        flows = state_of_charge(supply, load + own_use, **self._store(hours), cold_supply=cold)
        energies = {"load": load, "spilled": flows.spilled, "unmet": flows.unmet}
        summary: dict[str, Any] = {}
        if scene.grid:
            limit = scene.grid.export_limit
            exported = flows.spilled if limit is None else np.minimum(flows.spilled, limit * hours)
            spilled, none = flows.spilled - exported, np.zeros_like(load)
            times = substeps.middle, substeps.duration
            passed = supply - flows.unstarted
            exchange = GridExchange(*times, passed, load, flows.unmet, exported, spilled)
            summary = grid_totals(scene, exchange, zone, warnings)
            energies |= {"spilled": spilled, "unmet": none, "import": flows.unmet}
            energies["export"], flows = exported, replace(flows, outage=none)
            if _under_way(substeps, travel):
                said = (
                    "It stays connected under way, where it covers what is short and takes any "
                    "surplus, so the range has no limit. For the range, remove [grid]."
                )
                warnings.append(Notice("grid-under-way", said, scene.where("grid")))
        elif self._quiescent:
            # The converters' own draw comes first.
            unmet = energies["unmet"] = np.minimum(flows.unmet, np.maximum(load, 0))
            own_use = own_use - (flows.unmet - unmet)
            flows = replace(flows, outage=flows.outage * (unmet > 0))
        columns: dict[str, Array] = {
            f"{name}_w": np.bincount(substeps.step, energy) * 3600 / duration
            for name, energy in energies.items()
        }
        summary = {f"{name}_wh": float(e.sum()) for name, e in energies.items()} | summary
        if self._quiescent:
            summary["quiescent_wh"] = float(own_use.sum())
        if cold is not None:
            summary["cold_start_wh"] = float(flows.unstarted.sum())
        longest, last = longest_outage(flows.outage, substeps.duration)
        start = substeps.middle[last] + substeps.duration[last] / 2 - longest
        summary |= {
            "outage_h": float(flows.outage @ hours),
            "longest_outage_h": longest / 3600,
            "longest_outage_start": _iso(start, zone) if longest else None,
        }
        if battery:
            charge = flows.stored / battery.capacity_wh
            columns["state_of_charge"] = charge[np.cumsum(np.bincount(substeps.step)) - 1]
            if battery.capacitance and battery.voltage:
                columns["storage_voltage_v"] = battery.voltage * np.sqrt(columns["state_of_charge"])
            summary |= {
                "battery_loss_wh": float(flows.lost.sum() + flows.leaked.sum()),
                "lowest_state_of_charge": min(float(charge.min()), battery.initial),
                "final_state_of_charge": float(charge[-1]),
            }
            if battery.self_discharge:
                summary["self_discharge_wh"] = float(flows.leaked.sum())
        return SupplyBalance(columns, summary | _range(flows, substeps, zone), tuple(warnings))

    def _store(self, hours: Array) -> dict[str, Any]:
        """The battery, as `state_of_charge` takes it."""
        if (battery := self._scene.battery) is None:
            return {}
        return {
            **battery.model_dump(include={"initial", "charge_efficiency", "discharge_efficiency"}),
            "capacity": battery.capacity_wh,
            "reserve": battery.floor,
            "kept": (1 - battery.self_discharge) ** (hours / 24),
            "most_in": (battery.max_charge_power or np.inf) * hours,
            "most_out": (battery.max_discharge_power or np.inf) * hours,
        }

    def _bursts(self, warnings: list[Notice]) -> float:
        """The duty cycle's mean power [W]."""
        if (duty := self._load.duty) is None:
            return 0.0
        battery, burst = self._scene.battery, duty.power * duty.duration / 3600
        if not self._scene.grid and (
            battery is None
            or duty.power > (battery.max_discharge_power or np.inf)
            or burst > battery.capacity_wh * (1 - battery.floor)
        ):
            said = (
                f"No store here can give a burst of {duty.power:g} W for {duty.duration:g} s, "
                "though only the mean load is simulated. Give [battery] more capacity or power."
            )
            warnings.append(Notice("burst-too-large", said, self._scene.where("load", "duty")))
        return duty.power * duty.duration / duty.every

    def _traction(self, substeps: _Substeps, travel: Travel | None) -> Array | float:
        if (vehicle := self._load.vehicle) is None:
            return 0.0
        if travel is None or not _under_way(substeps, travel):
            raise InputError(
                "the load is a vehicle's, but nothing that carries cells travels in the period",
                "Give the object a motion with a track or keyframes, or use `power`",
                self._scene.where("load", "vehicle"),
            )
        return travel.traction(vehicle, substeps.middle, substeps.duration)

    def _by_speed(self, substeps: _Substeps, warnings: list[Notice]) -> Array:
        pairs, speed = self._load.by_speed, substeps.speed
        if not pairs:
            return np.zeros(len(substeps.step))
        if speed is None:
            raise InputError(
                "the load depends on speed, but nothing that carries cells travels",
                "Give the object a motion with a track or keyframes, or use `power`",
                self._scene.where("load", "by_speed"),
            )
        speeds, powers = np.array(pairs if pairs[0][0] == 0 else [(0.0, 0.0), *pairs]).T
        if speed.max() > 1.05 * speeds[-1]:
            said = (
                f"The speed reaches {speed.max():.3g} m/s, but the load is given up to "
                f"{speeds[-1]:g} m/s: its last straight line is drawn on."
            )
            warnings.append(Notice("load-extrapolated", said))
        slope = max((powers[-1] - powers[-2]) / (speeds[-1] - speeds[-2]), 0)
        return np.interp(speed, speeds, powers) + slope * np.maximum(speed - speeds[-1], 0)

    def _from_table(self, substeps: _Substeps, zone: tzinfo, warnings: list[Notice]) -> Array:
        if (path := self._load.file) is None:
            return np.zeros(len(substeps.step))
        with at(self._scene.where("load", "file")):
            profile = read_load(path, zone, self._load.day_first, self._load.annual_kwh)
            power, notices = profile.over(substeps.middle, substeps.duration, zone)
        warnings += notices
        return power


def _cut(seconds: Array, duration: Array, travel: Travel | None) -> _Substeps:
    steps = np.arange(len(seconds))
    if travel is None:
        return _Substeps(steps, seconds, duration, None)
    under_way = duration * (travel(seconds, duration) > 0)
    longest = max(_SHORTEST_SUBSTEP, under_way.sum() / _MOST_SUBSTEPS)
    counts = np.maximum(np.ceil(under_way / longest), 1).astype(int)
    step = np.repeat(steps, counts)
    place = np.arange(len(step)) - (np.cumsum(counts) - counts)[step]
    length = (duration / counts)[step]
    middle = (seconds - duration / 2)[step] + (place + 0.5) * length
    return _Substeps(step, middle, length, travel(middle, length))


def _under_way(substeps: _Substeps, travel: Travel | None) -> bool:
    """Whether the cells themselves travel within the period."""
    return travel is not None and bool(np.any(substeps.speed)) and travel.carries_cells


def _range(flows: EnergyFlows, substeps: _Substeps, zone: tzinfo) -> dict[str, Any]:
    """The whole way, and the part of it before power first fails under way."""
    if substeps.speed is None or not substeps.speed.any():
        return {}
    way = substeps.speed * substeps.duration / 1000
    reach = {"distance_km": float(way.sum()), "range_km": float(way.sum()), "stranded_at": None}
    if not (failing := np.flatnonzero((flows.outage > 0) & (way > 0))).size:
        return reach
    substep = failing[0]
    short = flows.outage[substep]
    return reach | {
        "range_km": float(way[: substep + 1].sum() - short * way[substep]),
        "stranded_at": _iso(
            substeps.middle[substep] + (0.5 - short) * substeps.duration[substep], zone
        ),
    }


def _iso(seconds: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(round(seconds), zone).isoformat()
