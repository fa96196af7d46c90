"""The load and the battery over the whole period: does it last, and how far does it get?"""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from vr4pv.arrays import Array
from vr4pv.circuit.battery import Books, keep_books, longest_outage
from vr4pv.errors import InputError, at
from vr4pv.scene.electrical import Load
from vr4pv.scene.schema import Scene


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is known only once every step is solved."""

    columns: dict[str, Array]
    """Each `[step]`, for the time series."""
    summary: dict[str, Any]
    warnings: tuple[str, ...]


class Supply:
    """A scene's load and battery."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._load = scene.load or Load()

    def serve(
        self, power: Array, seconds: Array, duration: Array, zone: tzinfo, speed: Array | None
    ) -> Outcome:
        """Feed the load from `power[step]` [W], in steps with these middles and durations [s]."""
        battery = self._scene.battery
        if battery is None and self._scene.load is None:
            return Outcome({}, {}, ())
        hours = duration / 3600
        load, warnings = self._demand(seconds, duration, zone, speed)
        books = keep_books(power * hours, load * hours, **(battery.model_dump() if battery else {}))
        columns = {
            "load_w": load,
            "spilled_w": books.spilled / hours,
            "unmet_w": books.unmet / hours,
        }
        longest, last = longest_outage(books.outage, duration)
        ends = seconds + duration / 2
        summary: dict[str, Any] = {
            "load_wh": float(load @ hours),
            "spilled_wh": float(books.spilled.sum()),
            "unmet_wh": float(books.unmet.sum()),
            "outage_h": float(books.outage @ hours),
            "longest_outage_h": longest / 3600,
            "longest_outage_start": _iso(ends[last] - longest, zone) if longest else None,
        }
        if battery:
            columns["state_of_charge"] = charge = books.stored / battery.capacity
            summary |= {
                "battery_loss_wh": float(books.lost.sum()),
                "lowest_state_of_charge": min(float(charge.min()), battery.initial),
                "final_state_of_charge": float(charge[-1]),
            }
        if speed is not None:
            summary |= _reach(books, speed * duration, ends, duration, zone)
        return Outcome(columns, summary, tuple(warnings))

    def _demand(
        self, seconds: Array, duration: Array, zone: tzinfo, speed: Array | None
    ) -> tuple[Array, list[str]]:
        """Each step's mean load [W]."""
        load = np.full(len(seconds), self._load.power)
        warnings: list[str] = []
        if self._load.by_speed:
            if speed is None:
                raise InputError(
                    "the load depends on speed, but nothing that carries cells travels",
                    "Give the object a motion with a track or keyframes, or use `power`",
                    self._scene.where("load", "by_speed"),
                )
            pairs = self._load.by_speed
            speeds, powers = np.array(pairs if pairs[0][0] == 0 else [(0.0, 0.0), *pairs]).T
            slope = max((powers[-1] - powers[-2]) / (speeds[-1] - speeds[-2]), 0)
            load += np.interp(speed, speeds, powers) + slope * np.maximum(speed - speeds[-1], 0)
            if speed.max() > 1.05 * speeds[-1]:
                warnings.append(
                    f"The speed reaches {speed.max():.3g} m/s, but the load is given up to "
                    f"{speeds[-1]:g} m/s: its last straight line is drawn on."
                )
        return load, warnings


def _reach(books: Books, way: Array, ends: Array, duration: Array, zone: tzinfo) -> dict[str, Any]:
    """The whole way and the part before power first fails under way, from each step's metres."""
    reach: dict[str, Any] = {"distance_km": float(way.sum()) / 1000}
    reach |= {"range_km": reach["distance_km"], "stranded_at": None}
    if (failing := np.flatnonzero((books.outage > 0) & (way > 0))).size:
        step = failing[0]
        reach["range_km"] = float(way[: step + 1].sum() - books.outage[step] * way[step]) / 1000
        reach["stranded_at"] = _iso(ends[step] - books.outage[step] * duration[step], zone)
    return reach


def _iso(seconds: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(round(seconds), zone).isoformat()
