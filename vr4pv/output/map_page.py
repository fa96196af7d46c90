"""A surface map as one page."""

import base64
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.geometry.frames import azimuth_elevation
from vr4pv.geometry.mesh import Mesh
from vr4pv.output import page
from vr4pv.output.flags import in_flags
from vr4pv.output.map_ranking import assumptions, face_name, faces_of, is_city
from vr4pv.output.quantities import COMPASS, decimals, significant, to_the_minute
from vr4pv.output.viewer.card import viewer_card
from vr4pv.output.viewer.figures import plain_figure
from vr4pv.output.viewer.measure import Measure
from vr4pv.output.viewer.scene import PatchRun, ViewerScene
from vr4pv.studies.map.skin import Skin
from vr4pv.studies.map.study import SurfaceMap, top_of_scale

Summary = dict[str, Any]

_MOST_FACES = 150_000
"""Of a model that is turned in the browser."""
_MOST_PARTS, _MOST_RANKED = 30, 15
_SHADE = [[0, "#fdf3d7"], [0.2, "#f5bf6b"], [0.5, page.LOSS], [1, "#3d1230"]]
_SLOPES = {"Sloped, 10° to 60°": (10.0, 60.0), "Steep, 60° to 120°": (60.0, 120.0)}


def map_page(title: str, found: SurfaceMap, picture: bytes | None) -> str:
    """A PNG `picture` stands in for too large a model."""
    summary, samples, parts, skin = found.summary, found.samples, found.parts, found._skin
    doubts, notes = page.doubts_and_notes(summary)
    blocks = [_headlines(summary), doubts]
    if len(skin.triangles) <= _MOST_FACES:
        cut = "The near walls are cut away. The brightest 5% of the area is off the scale."
        note = cut if skin.indoors else "What is grey is not mapped."
        blocks.append(viewer_card("The map", _model(found), note))
    elif picture:
        image = (
            f'<img alt="The map" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
        )
        blocks.append(page.card("The map", image, "map.glb holds it in three dimensions.", True))
    more = f"The first {_MOST_PARTS} of {len(parts):,}; map_parts.csv has all."
    by_part = page.card("Parts", _parts(parts, summary), more * (len(parts) > _MOST_PARTS), True)
    blocks += _rankings(found)
    blocks += [
        page.card(
            "Area by irradiation",
            _area_above(samples, summary),
            "How much of the surface gets at least so much.",
        ),
        page.card(
            "Irradiation by orientation",
            _by_orientation(samples, skin),
            "Means over the area, with the objects as they stand at the brightest step.",
        ),
        "" if is_city(found.buildings) else by_part,
        notes,
    ]
    start, end = to_the_minute(summary["start"]), to_the_minute(summary["end"])
    return page.page(title, f"Irradiation of its surfaces from {start} to {end}", blocks)


def map_measures(found: SurfaceMap) -> list[Measure]:
    """Irradiation and shading loss; under lamps, illuminance comes first."""
    samples, loss = found.samples, found.samples["shading_loss"].to_numpy()

    def light(name: str, unit: str, column: str) -> Measure:
        top = top_of_scale(samples, column, found._skin.indoors) or 1.0
        return Measure(name, unit, samples[column].to_numpy(), 0.0, top, page.HEAT)

    lamplit = "lamps_kwh_m2" in samples and samples["lamps_kwh_m2"].any()
    return [
        *([light("Mean illuminance", "lx", "illuminance_lx")] if lamplit else []),
        light("Irradiation", "kWh/m²", "irradiation_kwh_m2"),
        Measure("Shading loss", "%", 100.0 * loss, 0.0, 100.0, _SHADE, decimals=1),
    ]


def part_names(parts: pd.DataFrame) -> Iterator[str]:
    """With the object's name, where that says something."""
    several = parts["object"].nunique() > 1
    for thing, part in zip(parts["object"], parts["part"], strict=True):
        yield f"{thing}: {part}" if several and part not in ("", thing) else part or thing


def _headlines(summary: Summary) -> str:
    area, above, threshold = (summary[k] for k in ("area_m2", "area_above_m2", "threshold_kwh_m2"))
    daylight = summary["ghi_kwh_m2"] > 0.0
    ghi = f"GHI is {significant(summary['ghi_kwh_m2'])}"
    tiles = f"{summary['samples']:,} samples, {summary['resolution_m']:g} m apart"
    good = f"gets more than {threshold:,g} kWh/m²"
    figures = [("Best place", significant(summary["best_kwh_m2"]), "kWh/m²", ghi * daylight)]
    if "best_lx" in summary:
        mean = f"a mean over the period; all the area has {significant(summary['illuminance_lx'])}"
        figures.insert(0, ("Brightest place", significant(summary["best_lx"]), "lx", mean))
    figures.append(("Above the threshold", significant(above), "m²", good))
    figures.append(("Mapped area", significant(area), "m²", tiles))
    if summary["usable_area_m2"]:
        usable = f"on {significant(summary['usable_area_m2'])} m² of usable roof and wall"
        figures.append(("Room for", significant(summary["peak_power_kwp"]), "kWp", usable))
        figures.append(("Its energy", significant(summary["energy_kwh"]), "kWh", "over the period"))
    if daylight:
        loss = f"{100 * summary['shading_loss']:z.1f}"
        figures.append(("Shading loss", loss, "%", "over all of that area"))
    return page.tiles(figures)


def _rankings(found: SurfaceMap) -> list[str]:
    """The buildings, if there are several, and the faces of the first of them."""
    if not found.summary["usable_area_m2"]:
        return []
    buildings, faces = found.buildings, found.faces
    said, cards = in_flags(assumptions(found.summary)), []
    sums = {"Usable\nm²": "usable_area_m2", "Peak power\nkWp": "peak_power_kwp"}
    sums |= {"Energy\nkWh": "energy_kwh"}

    def figures(row: Mapping[Any, Any], keys: Mapping[str, str]) -> list[str]:
        return [significant(row[key]) for key in keys.values()]

    if several := len(buildings) > 1:
        keys = sums | {"Of it, roofs\nkWh": "roof_energy_kwh", "Walls\nkWh": "wall_energy_kwh"}
        rows = [
            [f"{place}. {row['building']}", *figures(row, keys)]
            for place, row in enumerate(buildings.head(_MOST_RANKED).to_dict("records"), 1)
        ]
        rows.append(
            [f"All {len(buildings):,}", *figures(buildings.iloc[:, 2:].sum().to_dict(), keys)]
        )
        table = page.table(["Building", *keys], rows, total=True)
        cards.append(page.card("Buildings", table, f"{said} map_buildings.csv has all.", True))
    keys = {"Area\nm²": "area_m2", "Mean\nkWh/m²": "irradiation_kwh_m2"} | sums
    rows = []
    for place, building in enumerate(buildings.head(_MOST_RANKED).to_dict("records"), 1):
        own = faces_of(building, faces)
        own = own.query("usable_area_m2 > 0").head(4) if several else own.head(_MOST_RANKED)
        for face in own.to_dict("records"):
            name = f"{face['face']}. {face_name(face)}"
            rows.append([f"No. {place}"] * several + [name, *figures(face, keys)])
    header = ["Building"] * several + ["Face", *keys]
    table = page.table(header, rows[:_MOST_PARTS], words=range(1 + several))
    note = "The best of each building" if several else f"{said} These are the best"
    return [*cards, page.card("Roofs and walls", table, f"{note}; map_faces.csv has all.", True)]


def _tile_names(found: SurfaceMap) -> Iterator[str]:
    """What a tile is called when it is pointed at: its face, or else its part."""
    samples, faces = found.samples, found.faces.to_dict("records")
    names = {
        (face["object"], face["building"], face["face"]): (
            f"{face['building']}: {face['face']}. {face_name(face)}"
        )
        for face in faces
    }
    keys = zip(samples["object"], samples["building"], samples["face"], strict=True)
    return (names.get(key, part) for key, part in zip(keys, part_names(samples), strict=True))


def _model(found: SurfaceMap) -> ViewerScene:
    skin, samples = found._skin, found.samples
    mapped, rest = skin.in_world()
    low, high = mapped.min(axis=(0, 1)), mapped.max(axis=(0, 1))
    rest = rest[(np.abs(rest - (low + high) / 2) < 3 * np.linalg.norm(high - low)).all(2).any(1)]
    corners, faces = np.unique(rest.reshape(-1, 3), axis=0, return_inverse=True)
    figures = [plain_figure("", Mesh.plain(corners, faces.ravel()), False)] if len(rest) else []
    measures = map_measures(found)
    if found.summary["usable_area_m2"] and len(found.buildings) > 1:
        energy = samples[["object", "building"]].merge(found.buildings, how="left")["energy_kwh"]
        values = energy.fillna(0.0).to_numpy()
        measures.append(Measure("Building's energy", "kWh", values, 0.0, values.max(), page.HEAT))
    best = skin.best_view(measures[0].values)
    oblique = max(ViewerScene.azimuths, key=lambda turn: np.cos(np.radians(turn - best)))
    return ViewerScene(
        *(skin.cutaway(oblique, 35.0) if skin.indoors else (mapped, skin.sample)),
        [PatchRun(name, len(list(run))) for name, run in groupby(_tile_names(found))],
        measures,
        figures,
        skin.ground,
        azimuths=[oblique],
        tiles=True,
    )


def _area_above(samples: pd.DataFrame, summary: Summary) -> str:
    light, area = samples["irradiation_kwh_m2"], samples["area_m2"]
    counts, edges = np.histogram(light, 300, (0.0, summary["best_kwh_m2"] or 1.0), weights=area)
    curve = {"x": edges, "y": np.append(np.cumsum(counts[::-1])[::-1], 0.0), "fill": "tozeroy"}
    x, y = page.tip_format(edges[-1]), page.tip_format(area.sum())
    hover = {"hovertemplate": f"%{{y:{y}}} m² get %{{x:{x}}} kWh/m² or more<extra></extra>"}
    mark: dict[str, Any] = {"x": [summary["threshold_kwh_m2"]], "y": [summary["area_above_m2"]]}
    mark |= {"mode": "markers+text", "text": ["threshold"], "textposition": "top right"}
    mark |= {"marker": {"color": page.INK, "size": 8}, "cliponaxis": False}
    axes = {"xaxis": {"title": {"text": "kWh/m²"}}, "yaxis": {"title": {"text": "m²"}}}
    return page.chart([curve | hover, mark | hover], axes | {"showlegend": False}, 320)


def _by_orientation(samples: pd.DataFrame, skin: Skin) -> str:
    vector = skin.vector_areas()
    area, light = np.linalg.norm(vector, axis=1), samples["irradiation_kwh_m2"].to_numpy()
    azimuth, elevation = azimuth_elevation(vector)
    tilt, point = 90.0 - elevation, np.rint(azimuth / 45.0).astype(int) % 8
    classes = {"Flat": (tilt < 10.0, np.full(len(tilt), 0))}
    classes |= {name: ((tilt >= a) & (tilt < b), point + 1) for name, (a, b) in _SLOPES.items()}
    traces = []
    for (name, (faces, place)), color in zip(
        classes.items(), (page.GROUND, page.SUN, page.SKY), strict=True
    ):
        areas = np.bincount(place, area * faces, 9)
        sums = np.bincount(place, area * faces * light[skin.sample], 9)
        if (shown := np.flatnonzero(areas > 5e-3 * area.sum())).size:
            bars: dict[str, Any]
            bars = {"x": np.array(["Flat", *COMPASS])[shown], "y": sums[shown] / areas[shown]}
            bars |= {"customdata": areas[shown], "marker": {"color": color}}
            y, size = page.tip_format(light.max()), page.tip_format(areas.max())
            hover = f"%{{y:{y}}} kWh/m² on %{{customdata:{size}}} m²<extra></extra>"
            traces.append({"type": "bar", "name": name, "hovertemplate": hover} | bars)
    xaxis = {"categoryorder": "array", "categoryarray": ["Flat", *COMPASS]}
    return page.chart(traces, {"xaxis": xaxis, "yaxis": {"title": {"text": "kWh/m²"}}}, 320)


def _parts(parts: pd.DataFrame, summary: Summary) -> str:
    header = ["Part", "Area\nm²", f"Above {summary['threshold_kwh_m2']:,g} kWh/m²\nm²"]
    header += ["Mean\nkWh/m²", "Best\nkWh/m²", "Shading loss\n%"]
    shown = parts.head(_MOST_PARTS)
    rows = zip([*part_names(parts)][:_MOST_PARTS], shown.to_dict("records"), strict=True)
    areas, lights = decimals(summary["area_m2"] / 100), decimals(summary["best_kwh_m2"])

    def line(name: str, row: Any) -> list[str]:
        return [
            name,
            *(f"{row[key]:,.{areas}f}" for key in ("area_m2", "area_above_m2")),
            *(f"{row[key]:,.{lights}f}" for key in ("irradiation_kwh_m2", "best_kwh_m2")),
            f"{100 * row['shading_loss']:z.1f}",
        ]

    return page.table(header, [line(*row) for row in (*rows, ("All", summary))], total=True)
