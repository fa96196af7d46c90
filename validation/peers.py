"""The page's parts on other programs. Each calls the comparison that the tests hold."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.circuit import SHADE_PATTERNS, module_powers
from tests.light import radiance
from tests.shadows import exact
from tests.sky.test_horizon import TREE
from tests.studies import site_references
from validation.checks import Check, Section
from vr4pv.geometry import frames
from vr4pv.output import page
from vr4pv.raytrace.caster import EngineUnavailable
from vr4pv.shadows.engines import ENGINES

_DOTS = {"mode": "markers", "marker": {"size": 8, "opacity": 0.8}}
_ZERO = {"zeroline": True, "zerolinecolor": "#9aa7b4"}


def against_radiance(data: Path) -> Section:
    """Each cell's light over a clear day, with the sky's shading and reflections."""
    traces, worst = [], {}
    for name in radiance.SCENES:
        ours, theirs = radiance.compare(name)
        error = ours / theirs - 1.0
        worst[name] = float(np.abs(error).max())
        traces.append(_DOTS | {"name": name.replace("_", " "), "x": theirs, "y": 100.0 * error})
    indoors = worst.pop("window")
    outdoors = "A day's light outdoors, the worst cell"
    checks = [
        Check(outdoors, "Radiance", max(worst.values()), 0.03, "{:.1%}"),
        Check("The same behind a window", "Radiance", indoors, 0.10, "{:.1%}"),
    ]
    layout = {
        "xaxis": {"title": {"text": "Radiance, Wh/m²"}, "type": "log", "dtick": "D2"},
        "yaxis": _ZERO | {"title": {"text": "VR4PV less Radiance"}, "ticksuffix": "%"},
    }
    note = "A dot is a cell's sum over a clear day with an even sky. Radiance has six bounces."
    return Section(checks, [page.card("Light, against Radiance", page.chart(traces, layout), note)])


def against_exact_shadows(data: Path) -> Section:
    """The lit fraction of each cell, by every engine that runs here."""
    triangles, still, suns = exact.hard_scene()
    bodies, riding, sun, poses = exact.craft_under_bridge()
    own_sun = frames.turn(frames.inverse(poses[:, 1]), sun)
    scenes = [
        (
            ([triangles], still, suns),
            np.array([exact.exact_lit_share(triangles, still, each) for each in suns]),
            suns @ still.normal.T,
        ),
        (
            (bodies, riding, sun, poses, 1),
            exact.exact_moving_share(bodies, riding, sun, poses, body=1),
            own_sun @ riding.normal.T,
        ),
    ]
    traces, errors, absent = [], [], []
    for engine in ENGINES:
        try:
            found = [exact.lit_fraction_by(engine, *scene) for scene, _, _ in scenes]
        except EngineUnavailable:
            absent.append(engine)
            continue
        x, y = [], []
        for ours, (_, theirs, cos_incidence) in zip(found, scenes, strict=True):
            errors.append(exact.errors(ours, theirs, cos_incidence))
            shown = (cos_incidence > exact.STEEPEST) & (theirs > 1e-6) & (theirs < 1 - 1e-6)
            x, y = np.r_[x, theirs[shown]], np.r_[y, (ours - theirs)[shown]]
        marker = {"size": 4, "opacity": 0.55}
        traces.append({"name": engine, "x": x, "y": y, "mode": "markers", "marker": marker})
    mean, worst = np.max(errors, axis=0)
    what = "Lit fraction in two hard scenes, the worst engine's mean error"
    checks = [
        Check(what, "Exact polygon clipping", mean, 0.02, "{:.3f}"),
        Check("The same, the worst cell", "Exact polygon clipping", worst, 0.08, "{:.3f}"),
    ]
    layout = {
        "xaxis": {"title": {"text": "Exact lit fraction"}, "range": [0, 1]},
        "yaxis": _ZERO | {"title": {"text": "VR4PV less exact"}, "range": [-0.08, 0.08]},
        "legend": {"itemsizing": "constant"},
    }
    note = (
        "Partly shaded cells, up to 80° incidence: among poles, loose triangles and a far tower at "
        "map coordinates, and on a rolling craft under a slatted bridge."
    )
    note += f" Not run on this machine: {', '.join(absent)}." * bool(absent)
    card = page.card("Shadows, against exact clipping", page.chart(traces, layout), note)
    return Section(checks, [card])


def against_pvmismatch(data: Path) -> Section:
    """A wired module's power in patterns of shade."""
    ours, theirs = np.transpose([module_powers(light) for light in SHADE_PATTERNS.values()])
    error = ours / theirs - 1.0
    what = f"A 96-cell module in {len(ours)} patterns of shade"
    check = Check(what, "PVMismatch", np.abs(error).max(), 0.01, "{:.3%}")
    rows = [
        [name.capitalize(), f"{one:.2f} W", f"{other:.2f} W", f"{gap:+z.3%}"]
        for name, one, other, gap in zip(SHADE_PATTERNS, theirs, ours, error, strict=True)
    ]
    table = page.table(["Shade", "PVMismatch", "VR4PV", "Apart"], rows)
    note = "A 96-cell module with three bypass diodes. PVMismatch has one diode and 4,001 points."
    return Section([check], [page.card("Power, against PVMismatch", table, note)])


def against_ranalli(data: Path) -> Section:
    """The best plane at the stations of Ranalli's papers."""
    tables = {number: site_references.ranalli(data, number) for number in (2, 7, 8)}
    for table in tables.values():
        table["tilt_gap"] = table.tilt - table.paper_tilt
        table["azimuth_gap"] = table.azimuth - table.paper_azimuth
    muneer = tables[8].sky == "muneer"
    cases = [
        ("The best plane in the open", "2014, Table 2", tables[2], 0.7),
        ("The same under three skies", "2015, Table 7", tables[7], 0.7),
        ("The same behind an obstacle", "2015, Table 8", tables[8][~muneer], 1.2),
        ("The same, Muneer's sky", "2015, Table 8, Muneer", tables[8][muneer], 2.0),
    ]
    checks = [
        Check(what, f"Ranalli {source}", _widest(table), limit, "{:.1f}°")
        for what, source, table, limit in cases
    ]
    traces = [
        _DOTS
        | {"name": source, "x": table.azimuth_gap, "y": table.tilt_gap}
        | {"text": table.station + ", " + table.sky}
        for _, source, table, _ in cases
    ]
    axis = _ZERO | {"ticksuffix": "°", "range": [-2.1, 2.1]}
    layout = {
        "xaxis": axis | {"title": {"text": "Azimuth, less the paper's"}},
        "yaxis": axis | {"title": {"text": "Tilt, less the paper's"}},
    }
    note = "A dot is one station under one sky. Table 8 has an obstacle, shaded by his method."
    card = page.card("The best plane, against Ranalli", page.chart(traces, layout), note)
    return Section(checks, [card])


def against_sam(data: Path) -> Section:
    """SAM's shaded irradiation, given each form of the losses that `vr4pv site` exports."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(horizon := Path(folder, "tree.csv"), TREE, "%g", ",")
        weather = data / "weather" / "nsrdb_tmy_phoenix.csv"
        found = site_references.through_sam(weather, horizon, (60.0, 150.0), Path(folder))
    ours = found.pop("vr4pv")
    rows = [
        [
            f"By {form.replace('_', ' and ')}",
            f"{sam:,.1f}",
            f"{ours:,.1f}",
            f"{ours / sam - 1:+.2%}",
        ]
        for form, sam in found.items()
    ]
    worst = max(abs(ours / sam - 1.0) for sam in found.values())
    check = Check("A year behind a tree, by the exported losses", "SAM", worst, 0.01, "{:.2%}")
    table = page.table(["Losses given to SAM", "SAM\nkWh/m²", "VR4PV\nkWh/m²", "Apart"], rows)
    note = "A year at Phoenix on a plane tilted 60° towards 150°, behind a hedge and a tree."
    return Section([check], [page.card("Shaded irradiation, against SAM", table, note, wide=True)])


def _widest(table: pd.DataFrame) -> float:
    return float(table[["tilt_gap", "azimuth_gap"]].abs().max(axis=None))
