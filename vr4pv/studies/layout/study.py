"""A layout from end to end. Every energy that it reports is that of a whole run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError, Notice
from vr4pv.geometry.cells import Cells, polygon_area
from vr4pv.geometry.mesh import Mesh
from vr4pv.scene.schema import Scene
from vr4pv.scene.writing import Document
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.result import warning_entries
from vr4pv.simulation.run import Progress, run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.arguments import editable, require_scene
from vr4pv.studies.layout.cut_cells import cut_name
from vr4pv.studies.layout.draft import Draft
from vr4pv.studies.layout.options import LayoutOptions
from vr4pv.studies.layout.rewiring import PlacedSeats
from vr4pv.studies.layout.rules import described
from vr4pv.studies.layout.sampling import SeatLighting
from vr4pv.studies.layout.search import Arrangement, search
from vr4pv.studies.layout.surface import Surface, lit
from vr4pv.studies.layout.tables import strings_table, wire, wiring_table

_NOISE = 1e-4  # A smaller gain is not worth leaving the plain grid for.
_LESS_WIRE = 0.8  # With no gain, it is worth leaving for this fraction of its wire.
_QUICK = 0.25  # Of the search's usual work, for each count that is tried against a load.
_SUMMARY = (
    "count", "room", "area_m2", "diodes", "jumpers", "jumpers_m", "diode_leads_m", "energy_wh",
    "energy_ideal_wh", "baseline", "baseline_wh", "gain", "warnings", "notices",
)  # fmt: skip
"""The public keys of a layout's details."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Seats on an object, and how some of them are wired."""

    mesh: Mesh
    view: tuple[float, float, float]
    """The direction in which it is looked at."""
    seats: Cells
    """The cells or modules that were weighed."""
    worth: Array
    """`[seat]`: in proportion to what each gives alone."""
    order: Indices
    """The seat of each row of `wiring`."""
    wiring: pd.DataFrame
    """With the columns string, place, diode and jumper_mm."""

    @classmethod
    def of(
        cls, mesh: Mesh, view: tuple[float, float, float], found: Arrangement, wiring: pd.DataFrame
    ) -> "Plan":
        seating = found.seating
        position = np.zeros(len(seating.stock), int)
        position[seating.held] = np.arange(len(seating.held))
        pieces, worth = seating.stock[seating.held].pieces, found.worth[seating.holder]
        return cls(mesh, view, pieces, worth, position[found.held], wiring)


@dataclass(frozen=True, eq=False)
class Layout:
    """What `optimize_layout` chose."""

    scene: Scene = field(repr=False)
    """The new scene."""
    summary: dict[str, Any]
    cells: pd.DataFrame = field(repr=False)
    """A row for each cell or module, in series order: its pose and its wiring."""
    _plans: tuple[Plan, Plan] = field(repr=False)
    """For drawing: the layout, and what it is compared with."""
    _attitude: Array | None = field(repr=False)
    """`[3, 3]`: from the object's axes to the world's; None if it moves."""
    _details: dict[str, Any] = field(repr=False)
    """The summary, with all else that the terminal and the page tell."""


@dataclass(frozen=True, eq=False)
class _Trial:
    arrangement: Arrangement
    document: Document
    summary: dict[str, Any]
    """Of its run."""
    table: pd.DataFrame
    """Its `wiring_table`."""

    def beats(self, other: "_Trial") -> bool:
        """By its energy, or with as much by its wire."""
        own, others = (
            w["jumpers_m"] + w["diode_leads_m"] for w in map(wire, (self.table, other.table))
        )
        noise = -_NOISE if own < _LESS_WIRE * others else _NOISE
        return self.energy > other.energy * (1 + noise)

    @property
    def energy(self) -> float:
        return self.summary["energy_wh"]

    @property
    def carries(self) -> bool:
        return self.summary["unmet_wh"] <= 1e-9 * self.summary["load_wh"]


def optimize_layout(scene: Scene, *, progress: Progress | None = None, **options: Any) -> Layout:
    """The places and the series order that give the most energy, as a new scene.

    The options are the flags of `vr4pv layout`, such as `on="deck", count=36, bypass_every=12`.
    `progress` is called with the fraction done, and may raise to stop the work.
    """
    require_scene(scene, "optimize_layout")
    asked = LayoutOptions(**options)
    with StageCache() as stage_cache:
        study = _Study(scene, asked, stage_cache, progress or (lambda done: None))
        return study.rewire() if asked.rewire else study.place()


class _Study:
    def __init__(
        self, scene: Scene, options: LayoutOptions, stage_cache: StageCache, progress: Progress
    ) -> None:
        self._scene, self._options, self._stage_cache = scene, options, stage_cache
        self._progress, self._done = progress, 0.0
        self._rng = np.random.default_rng(options.seed)
        self._draft = draft = Draft(scene, options)
        simulation = Simulation(draft.base.scene, stage_cache)
        self._sampler = SeatLighting(simulation, draft.carrier, draft.group, draft.stringing.kind)

    def place(self) -> Layout:
        draft, area = self._draft, self._options.area
        count = self._within(area) if area else self._options.count
        if count:
            draft.stringing.check(count)
        elif self._scene.load is None:
            mend = "Add a [load] table, and a [battery] for the nights"
            raise InputError("the scene has no load to carry", mend, "`carry_load=`")
        elif self._scene.grid:
            cause = "the grid meets whatever the cells do not, so any number of them would do"
            raise InputError(cause, "Take [grid] out, or give `count=`", "`carry_load=`")
        surface = Surface(self._sampler, draft.fill, draft.cuts, self._rng)
        surface.check(count or draft.stringing.strings, draft.stringing, area and draft.seat_area)
        if count:
            draft.settle_window(count)
            fields = surface.fields(count, draft.stringing, self._stage(0.25))
            found = search(fields, count, draft.stringing, self._rng, self._stage(0.7))
            chosen = self._placed(found, 0.5)
        else:
            draft.settle_window(0)
            chosen = self._fewest(surface)
            count = len(chosen.arrangement.order)
        grid = self._placed(surface.grid(count, draft.stringing), 1.0)
        if not chosen.beats(grid) and (not self._options.carry_load or grid.carries):
            chosen = grid
        facts = {"baseline": "a plain grid", "room": surface.room, "rules": described(draft.fill)}
        return self._layout(chosen, grid, facts)

    def _within(self, area: float) -> int:
        """The most seats that have no more than this area [m²], and can be wired."""
        stringing, each = self._draft.stringing, self._draft.seat_area
        count = math.floor(area / each + 1e-6)
        if count < stringing.strings:
            cause = f"{area:g} m² is less than {stringing.strings} of the {stringing.noun}"
            raise InputError(cause, f"Each has {each:.4g} m²: give square metres", "`area=`")
        return count - count % stringing.strings if stringing.parallel else count

    def rewire(self) -> Layout:
        draft, options = self._draft, self._options
        placed = PlacedSeats(Simulation(self._scene, self._stage_cache), draft)
        count = len(placed.seating)
        draft.settle_window(count)
        draft.match_diodes(count, placed.diodes)
        stringing = draft.stringing
        stringing.check(count)
        fields = lit(self._sampler, [placed.seating], stringing, self._rng, self._stage(0.2))
        changed = options.strings, options.bypass_every, options.window, options.parallel or None
        own = placed.all_wired and all(option is None for option in changed)
        numbered = Arrangement(placed.seating, stringing.even(np.arange(count)), fields[0].worth)
        before = placed.own(fields[0].worth) if own else numbered
        order, groups = placed.order_of(before), [group.name for group in draft.models]
        found = search(fields, count, stringing, self._rng, self._stage(0.7), given=order)
        chosen = self._run(found, draft.with_wiring(placed.names, found), groups, 0.5)
        document = editable(self._scene) if own else draft.with_wiring(placed.names, before)
        baseline = self._run(before, document, groups, 1.0)
        if not chosen.beats(baseline):
            chosen = baseline
        facts = {"baseline": "the scene's own wiring" if own else "wiring in numbered order"}
        return self._layout(chosen, baseline, facts | {"room": count, "rules": None})

    def _fewest(self, surface: Surface) -> _Trial:
        """Grow the count until it carries the load, and then halve the interval."""
        stringing = self._draft.stringing
        strings, (fewest, most) = stringing.strings, stringing.lengths
        stringing.check(strings * fewest)
        surface.check(strings * fewest, stringing)
        top = int(min(surface.room, strings * most))
        counts = range(strings * fewest, top + 1, strings if stringing.parallel else 1)

        def trial(index: int) -> _Trial:
            stage = self._stage(0.1)
            return self._placed(search(fields, counts[index], stringing, self._rng, stage, _QUICK))

        short, enough = -1, 0
        while True:
            fields = surface.fields(counts[enough], stringing, self._stage(0.05))
            if (best := trial(enough)).carries:
                break
            if enough == len(counts) - 1:
                unmet = best.summary["unmet_wh"] / best.summary["load_wh"]
                raise InputError(
                    f"{counts[-1]} {stringing.noun}, the most that fit, leave {100 * unmet:.3g}% "
                    f"of the load unmet, up to {best.summary['longest_outage_h']:.3g} h on end",
                    "Give the scene a larger [battery] or a smaller [load], or allow more room",
                    "`carry_load=`",
                )
            growth = max(best.summary["load_wh"] / max(best.energy, 1e-30), 2.0)
            short, enough = enough, min(math.ceil((enough + 1) * growth), len(counts) - 1)
        while enough - short > 1:
            middle = (short + enough) // 2
            if (tried := trial(middle)).carries:
                best, enough = tried, middle
            else:
                short = middle
        battery = self._scene.battery
        if battery and best.energy < best.summary["load_wh"]:
            text = (
                "The cells give less than the load takes, and the battery's first charge makes up "
                "the rest. For use without end, choose a longer period."
            )
            self._draft.notes.append(Notice("first-charge", text))
        return best

    def _stage(self, fraction: float) -> Callable[[float], None]:
        """The progress callback of a stage that is this fraction of the work that is left."""
        start, size = self._done, fraction * (1 - self._done)
        self._done += size
        return lambda done: self._progress(start + size * done)

    def _placed(self, arrangement: Arrangement, fraction: float = 0.05) -> _Trial:
        return self._run(arrangement, *self._draft.with_cells(arrangement), fraction)

    def _run(
        self, arrangement: Arrangement, document: Document, groups: list[str], fraction: float
    ) -> _Trial:
        simulation = Simulation(document.scene, self._stage_cache)
        table = wiring_table(simulation, groups, arrangement)
        return _Trial(arrangement, document, run(simulation, self._stage(fraction)).summary, table)

    def _layout(self, chosen: _Trial, baseline: _Trial, facts: dict[str, Any]) -> Layout:
        draft, stringing = self._draft, self._draft.stringing
        table, before, kind = chosen.table, baseline.table, stringing.kind
        stock = chosen.arrangement.seating.stock[chosen.arrangement.held]
        cuts = table["cut"][stock.fraction < 1 - 1e-6].value_counts().sort_index()
        strings = strings_table(table, stringing, chosen.summary)
        details = facts | {
            "on": self._options.on,
            "type": stringing.kind.name,
            "noun": stringing.noun,
            "count": len(chosen.arrangement.order),
            "cut_cells": {cut_name(cut): int(count) for cut, count in cuts.items()},
            "area_m2": float(stock.fraction.sum())
            * len(kind.offsets)
            * polygon_area(kind.cell_outline),
            "strings": len(strings),
            "diodes": int(strings["diodes"].sum()),
            "jumpers": int(strings["jumpers"].sum()),
            **wire(table),
            "by_string": strings.to_dict("records"),
            "energy_wh": chosen.energy,
            "energy_ideal_wh": chosen.summary["energy_ideal_wh"],
            "baseline_wh": baseline.energy,
            "baseline_ideal_wh": baseline.summary["energy_ideal_wh"],
            "baseline_diodes": int(strings_table(before, stringing, baseline.summary).diodes.sum()),
            "baseline_jumpers": int(before["jumper_mm"].notna().sum()),
            **{f"baseline_{key}": length for key, length in wire(before).items()},
            "gain": chosen.energy / baseline.energy - 1 if baseline.energy > 0 else None,
            "load_wh": chosen.summary["load_wh"] if self._options.carry_load else None,
            "seed": self._options.seed,
        }
        for key, own in warning_entries(draft.notes).items():
            details[key] = [*own, *chosen.summary[key]]
        rig, carrier = self._sampler.simulation.rig, draft.carrier
        attitude = None if rig.body_of[carrier] else rig.body_from_object[carrier, :3, :3]
        mesh, view = self._sampler.simulation.shapes[carrier].mesh, draft.fill.direction
        layout, plain = (Plan.of(mesh, view, t.arrangement, t.table) for t in (chosen, baseline))
        scene = chosen.document.scene
        scene._source = self._scene._source  # so that it is saved with its comments
        summary = {key: details[key] for key in _SUMMARY}
        return Layout(scene, summary, table, (layout, plain), attitude, details)
