"""The weakest cells, and in words what holds each back."""

from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.frames import azimuth_elevation, direction
from vr4pv.geometry.index import index_of
from vr4pv.geometry.mesh import Mesh
from vr4pv.output import page
from vr4pv.output.quantities import counted, significant
from vr4pv.output.report import measures
from vr4pv.output.report.scenery import ReportScene
from vr4pv.simulation.result import Result

_PINS = "①②③④⑤"
_MOST_NEGATIVE = 3
_RAYS = 256
_NAMED = 0.25
"""The fraction of the blocked light from which an object is named."""
_SIDES = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_PLAIN = {
    "orientation": "It faces away from the light",
    "beam_shade": "Shadows",
    "hidden_sky": "Much of its sky is hidden",
    "reflections": "Less light is reflected onto it",
    "lamps": "Less of the lamps' light reaches it",
}


def weakest_cells(cells: pd.DataFrame) -> list[int]:
    """Those that take more than they give, and those with least light unless all are alike."""
    light, energy = (cells[key].to_numpy() for key in ("irradiation_kwh_m2", "energy_wh"))
    darkest = np.argsort(light, kind="stable")[: len(_PINS)]
    draining = np.argsort(energy, kind="stable")[:_MOST_NEGATIVE]
    chosen = [*draining[energy[draining] < 0.0], *darkest[light[darkest] < 0.995 * light.max()]]
    return sorted(list(dict.fromkeys(map(int, chosen)))[: len(_PINS)], key=light.__getitem__)


def weakest_card(result: Result, scenery: ReportScene, weakest: list[int]) -> str:
    if not weakest:
        return ""
    cells, explainer = result.cells, _Explainer(result, scenery)
    light, energy = measures.irradiation(cells), measures.energy(cells)
    shade = measures.shade(cells).values
    lux = cells["illuminance_lx"].iloc[weakest] if "illuminance_lx" in cells else ()
    table = {
        "Cell": [f"{_PINS[i]}\xa0{name}" for i, name in enumerate(cells["cell"].iloc[weakest])],
        f"Irradiation\n{light.unit}": list(map(significant, light.values[weakest])),
        "Mean\nlx": list(map(significant, lux)),
        "Of the\nbest cell": [f"{each / light.values.max():.0%}" for each in light.values[weakest]],
        "Lost to\nshade": [f"{each:.1f}%" for each in shade[weakest] if shade.any()],
        f"Energy\n{energy.unit}": [
            significant(e).replace("-", "−") for e in energy.values[weakest]
        ],
        "Mostly because": list(map(explainer.words, weakest)),
    }
    note = "Those with the least light, pinned in the picture."
    if count := int((energy.values < 0.0).sum()):
        note += (
            f" Energy is negative in {counted(count, 'cell')}: in shade, the rest of the "
            "string drives a cell in reverse, and it takes more than it gives at other times. "
            "Another place or more bypass diodes would help."
        )
    body = page.columns(table, words=["Mostly because"])
    return page.card("The weakest cells", body, note, wide=True)


class _Explainer:
    """Takes the cause from the balance. Where nothing moves, rays through the scene name it."""

    def __init__(self, result: Result, scenery: ReportScene) -> None:
        self._result, self._scenery = result, scenery
        self._still = not any(thing.motion for thing in result._inputs.scene.objects)
        cells = result.cells
        causes = [cause for cause in _PLAIN if f"balance_{cause}_wh" in cells]
        parts = pd.DataFrame({cause: cells[f"balance_{cause}_wh"] for cause in causes})
        parts = parts.div(cells["peak_power_w"], axis=0)
        self._behind = parts.iloc[int(cells["irradiation_kwh_m2"].argmax())] - parts

    def words(self, cell: int) -> str:
        light = self._result.cells["irradiation_kwh_m2"]
        if light.iloc[cell] >= 0.995 * light.max():
            return "The rest of its string drives it in reverse"
        cause = self._behind.iloc[cell].idxmax()
        if not self._still or cause not in ("beam_shade", "hidden_sky"):
            return _PLAIN[cause]
        beam = cause == "beam_shade"
        ways, weights = self._suns if beam else _sky()
        weights = weights * np.maximum(ways @ self._scenery.cells.normal[cell], 0.0)
        figure = self._first_hit(cell, ways)
        blocked = np.broadcast_to(weights, figure.shape)[figure >= 0]
        row = self._result.cells.iloc[cell]
        lost = -row[f"balance_{cause}_wh"] / row["peak_power_w"]
        lost /= max(lost + row["direct_kwh_m2" if beam else "sky_diffuse_kwh_m2"], 1e-30)
        # What is drawn must explain most of the loss.
        if blocked.sum() <= 0.5 * max(lost, 0.0) * weights.sum() * len(figure):
            far = ", from the horizon or far things" * bool(self._result._inputs.scene.horizon)
            return _PLAIN[cause] + far
        fractions = np.bincount(figure[figure >= 0], blocked) / blocked.sum()
        order = np.argsort(-fractions)[: max(int((fractions >= _NAMED).sum()), 1)]
        names = " and ".join(self._opaque[2][each] for each in order)
        if not beam:
            return f"Its sky is hidden by {names}"
        azimuth = azimuth_elevation(((figure >= 0) * weights).sum(axis=0) @ ways)[0]
        return (
            f"The shadow of {names}, with the sun in the {_SIDES[round(float(azimuth) / 45.0) % 8]}"
        )

    @cached_property
    def _suns(self) -> tuple[Array, Array]:
        """Directions that each stand for an equal fraction of the beam's energy."""
        series = self._result.timeseries
        so_far = np.cumsum((series["dni"] * series["duration_s"]).to_numpy())
        # Evenly spaced fractions would fall in step with the days.
        fractions = (np.arange(_RAYS) + np.random.default_rng(0).random(_RAYS)) / _RAYS
        steps = series.iloc[np.searchsorted(so_far, fractions * so_far[-1])]
        return direction(steps["solar_azimuth"], steps["solar_elevation"]), np.ones(_RAYS)

    @cached_property
    def _opaque(self) -> tuple[Mesh, Indices, list[str]]:
        """One mesh of all that blocks light, and for each face which of the names it has."""
        corners, names = [np.empty((0, 3, 3))], []
        for figure in (each for each in self._scenery.figures if not each.glows):
            corners.append(figure.vertices[figure.faces[~figure.clear]] - self._scenery.center)
            parts = [""] * len(corners[-1]) if figure.parts is None else figure.parts[~figure.clear]
            names += [_name(figure.name, part) for part in parts]
        which, distinct = pd.factorize(np.array(names, dtype=object))
        return Mesh.plain(np.concatenate(corners), np.arange(3 * len(names))), which, list(distinct)

    def _first_hit(self, cell: int, ways: Array) -> Indices:
        """`[point, ray]`: the name of what is met from points of a cell, or −1."""
        (mesh, figure, _), scenery = self._opaque, self._scenery
        middle, normal = scenery.cells.center[cell], scenery.cells.normal[cell]
        points = np.r_[[middle], (middle + self._corners[cell]) / 2] - scenery.center
        if not len(figure):
            return np.full((len(points), len(ways)), -1)
        starts, ways = np.broadcast_arrays(
            (points + (1e-3 + scenery.grain) * normal)[:, None], ways
        )
        face = index_of(mesh).first_hit(starts, ways)[1]
        return np.where(face >= 0, figure[face], -1)

    @cached_property
    def _corners(self) -> Array:
        return self._scenery.cells.corners()


@lru_cache(maxsize=4096)
def _name(thing: str, part: str) -> str:
    """A part by its last name, or by its node's where a file splits that by material."""
    *_, node, last = f"/{part}".split("/")
    part = node if node and last.startswith(node) else last
    return f"'{thing}'" if part in ("", thing) else f"'{part}' ({thing})"


def _sky() -> tuple[Array, Array]:
    """Directions spread evenly over the sky, on a Fibonacci spiral."""
    turn = np.arange(_RAYS)
    return direction(137.508 * turn, np.degrees(np.arcsin((turn + 0.5) / _RAYS))), np.ones(_RAYS)
