from itertools import pairwise

import numpy as np
import pytest
import trimesh
from scipy.spatial.distance import pdist

from tests.studies.layout import scenes
from vr4pv import optimize_layout, simulate
from vr4pv.errors import InputError
from vr4pv.output.layout_page import _model
from vr4pv.resources import shipped
from vr4pv.scene.writing import Document

PITCH = 0.127
WALL = {"name": "wall", "box": [0.02, 3, 0.45], "position": [0.55, 0, 0]}
GRID = {"center": [0, 0, 5], "rows": 4, "columns": 4}
MINE = {"name": "mine", "on": "top", "type": "back-contact", "grid": GRID}


def laid(document, on="top", **options):
    return optimize_layout(document.scene, on=on, **options)


def energy(document):
    return simulate(document.scene).summary["energy_wh"]


def gridded(document, on, every, center, rows, columns, direction=(0, 0, -1), **group):
    """The energy of a grid that the scene's own `grid` key lays, wired row by row."""
    grid = {"center": center, "rows": rows, "columns": columns, "direction": direction}
    document = document.set(("cells",), [{"name": "grid", "on": on, "grid": grid, **group}])
    string = {"name": "all", "cells": ["grid"], "bypass_every": every}
    summary = simulate(document.set(("strings",), [string]).delete(("mppt",)).scene).summary
    assert summary["cells_unplaced"] == 0
    return summary["energy_wh"]


def steps(table):
    """From each cell to the next of its string [m]."""
    strings = (rows[["x", "y", "z"]].to_numpy() for _, rows in table.groupby("string"))
    return np.concatenate([np.linalg.norm(np.diff(xyz, axis=0), axis=1) for xyz in strings])


def test_on_a_dome_behind_a_mast_it_beats_a_plain_grid_by_five_percent(tmp_path):
    document = scenes.dome(tmp_path)
    layout = laid(document, "dome", type="back-contact", count=36, bypass_every=12)
    plain = gridded(document, "dome", 12, [0, 0, 5], 6, 6, type="back-contact")
    assert layout.summary["energy_wh"] > 1.05 * plain
    assert layout.summary["baseline_wh"] == pytest.approx(plain, rel=0.005)
    assert layout.summary["diodes"] == 3
    assert pdist(layout.cells[["x", "y", "z"]]).min() > 0.99 * PITCH
    assert steps(layout.cells).max() < 1.3 * PITCH


@pytest.mark.parametrize(
    ("name", "kind", "every", "grid"),
    [
        ("car", {"type": "back-contact"}, 12, ([0, -1.6, 5], 6, 6)),
        ("house", {"module": "perc-60"}, None, ([4.3, -2.4, 20], 2, 2)),
    ],
)
def test_on_the_examples_it_gives_no_less_than_a_plain_grid(name, kind, every, grid):
    document = Document.read(shipped("scenes") / f"{name}.toml").set(("period",), scenes.JUNE)
    layout = laid(document, name, count=grid[1] * grid[2], bypass_every=every, margin=0.0)
    same = document.scene.cells[0].model_dump(include={"mounting", "soiling"})
    efficiency = Document.of(layout.scene).get(("mppt", "string-1", "efficiency"), 1.0)
    plain = efficiency * gridded(document, name, every, *grid, **kind, **same)
    assert layout.summary["energy_wh"] >= max(plain, layout.summary["baseline_wh"])


def test_the_plain_grid_is_not_split_for_a_sunny_flank_that_holds_only_some_of_it(data, tmp_path):
    (tmp_path / "boat.toml").write_text(
        f"weather = {{ file = '{data}/weather/NLD_Amsterdam062400_IWEC.epw' }}\n"
        "period = { start = 2021-12-10, end = 2021-12-20 }\n"
        f"objects = [{{ name = 'boat', model = '{data}/cad/boat_wamv.dae' }}]\n"
    )
    document = Document.read(tmp_path / "boat.toml")
    on_deck = gridded(document, "boat", None, [0, 0, 5], 6, 6, type="back-contact")
    layout = laid(document, "boat", type="back-contact", count=36)
    assert layout.summary["baseline_wh"] > 0.995 * on_deck


def test_where_all_places_are_alike_the_plain_grid_stands(tmp_path):
    layout = laid(scenes.table(tmp_path), type="back-contact", count=12)
    assert layout.summary["gain"] == 0
    assert (layout.cells["x"].nunique(), layout.cells["y"].nunique()) == (4, 3)
    assert steps(layout.cells) == pytest.approx(PITCH, abs=1e-5)


def test_cells_keep_away_from_a_wall_and_to_the_gap_margin_and_region(tmp_path):
    document = scenes.table(tmp_path, WALL)
    layout = laid(document, type="back-contact", count=6, gap=0.02, margin=0.04)
    xy = layout.cells[["x", "y"]].to_numpy()
    assert xy[:, 0].max() < 0
    assert pdist(xy, "chebyshev").min() > 0.145 - 1e-5
    assert (np.abs(xy) + 0.0625 + 0.04 < [0.5151, 0.2601]).all()
    east = laid(document, type="back-contact", count=6, region=(0, -1, 1, 1))
    assert east.cells["x"].min() > 0.0624


def test_a_moving_object_is_laid_out_for_the_way_it_faces(tmp_path):
    (tmp_path / "turn.csv").write_text(
        "time,x,y,z,heading\n2021-12-09T00:00,0,0,0,170\n2021-12-14T00:00,0,0,0,190\n"
    )
    winter = {"start": "2021-12-10T00:00:00", "end": "2021-12-11T00:00:00"}
    document = scenes.dome(tmp_path, period=winter).delete(("objects", 1))
    motion = {"keyframes": "turn.csv"}
    layout = laid(document.set(("objects", 0, "motion"), motion), "dome", type="perc", count=4)
    assert layout.cells["y"].min() > 0.4  # Its nose points south.


def test_a_count_that_cannot_fit_is_refused_with_the_count_that_can(tmp_path):
    document = scenes.table(tmp_path)
    with pytest.raises(InputError, match=r"33 cells do not fit .*: 32 do"):
        laid(document, type="back-contact", count=33)
    assert laid(document, type="back-contact", count=32).summary["jumpers"] == 0


def test_strings_keep_to_a_voltage_window_and_to_the_diodes_paid_for(tmp_path):
    document = scenes.table(tmp_path, WALL)
    options = {"type": "back-contact", "count": 24, "bypass_every": 4, "window": (5.0, 8.5)}
    layout = laid(document, strings=2, **options)
    # About 0.57 V a cell at 25 °C, and 0.3% less for each kelvin.
    assert set(layout.cells.groupby("string").size()) <= {11, 12, 13}
    assert layout.summary["diodes"] <= 6
    assert [tracker.window for tracker in layout.scene.mppt.values()] == [(5, 8.5)] * 2
    with pytest.raises(InputError, match="`strings=` 2"):
        laid(document, **options)


def test_parallel_strings_are_equal_and_share_an_mppt(tmp_path):
    layout = laid(scenes.table(tmp_path, WALL), type="perc", count=12, strings=3, parallel=True)
    assert list(layout.cells.groupby("string").size()) == [4, 4, 4]
    assert len(simulate(layout.scene).summary["mppt"]) == 1


def test_rewiring_puts_the_cells_that_a_wall_shades_together_under_one_diode(tmp_path):
    cells = MINE | {"grid": GRID | {"center": [0.25, 0, 5]}}
    string = {"name": "rows", "cells": ["mine"], "bypass_every": 4}
    document = scenes.table(tmp_path, WALL, cells=[cells], strings=[string])
    layout = laid(document, rewire=True)
    assert layout.scene.cells == document.scene.cells
    assert sorted(layout.cells["cell"]) == sorted(f"mine.{n}" for n in range(16))
    diodes = layout.cells.groupby("diode")["x"].agg(["min", "nunique"]).sort_values("min")
    assert list(diodes["nunique"][-2:]) == [1, 1]  # The two columns next to the wall.
    assert layout.summary["baseline_wh"] == pytest.approx(energy(document), rel=1e-6)
    assert energy(Document.of(layout.scene)) > 1.01 * energy(document)


def test_wiring_that_cannot_be_bettered_is_left_as_it_is(tmp_path):
    document = scenes.table(tmp_path, cells=[MINE], strings=[{"name": "a", "cells": ["mine"]}])
    assert Document.of(laid(document, rewire=True).scene).text() == document.text()


def test_the_objects_cells_are_replaced_unless_they_are_kept(tmp_path):
    sensor = {"name": "sensor", "type": "perc", "poses": [{"position": [3, 0, 1]}]}
    strings = [{"name": "a", "cells": ["mine.0-15"]}, {"name": "string-1", "cells": ["sensor"]}]
    cells = [MINE | {"soiling": 0.1}, sensor]
    document = scenes.table(tmp_path, cells=cells, strings=strings, mppt={"a": {"efficiency": 0.9}})
    layout = laid(document, count=4)
    scene = layout.scene
    assert [(g.name, g.soiling) for g in scene.cells] == [("sensor", 0), ("layout", 0.1)]
    assert {name: tracker.efficiency for name, tracker in scene.mppt.items()} == {"string-2": 0.9}
    assert "replaces the cells 'mine' and the strings 'a'" in layout.summary["warnings"][0]
    mixed = document.set(("strings",), [{"name": "a", "cells": ["mine", "sensor"]}])
    with pytest.raises(InputError, match="also holds the cells 'sensor'"):
        laid(mixed, count=4)
    kept = laid(document, count=16, keep=True)
    assert [string.name for string in kept.scene.strings] == ["a", "string-1", "string-2"]
    assert kept.cells["x"].abs().min() > 2.4 * PITCH


def test_the_fewest_cells_carry_the_load_and_one_less_does_not(tmp_path):
    document = scenes.table(tmp_path, load={"power": 5.0}, battery={"capacity": 80})
    layout = laid(document, type="back-contact", carry_load=True)
    fewer = laid(document, type="back-contact", count=layout.summary["count"] - 1)
    unmet = [simulate(one.scene).summary["unmet_wh"] for one in (layout, fewer)]
    assert unmet[0] == 0 < unmet[1]
    with pytest.raises(InputError, match="32 cells, the most that fit, leave"):
        laid(document.set(("load", "power"), 500), type="back-contact", carry_load=True)


def test_no_load_is_sized_for_where_the_grid_would_meet_it(tmp_path):
    with pytest.raises(InputError, match="the grid meets"):
        laid(scenes.table(tmp_path, load={"power": 5.0}, grid={"co2": 0.4}), carry_load=True)


def test_the_page_turns_a_model_to_its_true_north(tmp_path, monkeypatch):
    monkeypatch.setattr("vr4pv.simulation.objects.shapes.north_turn", lambda *_: 90.0)
    trimesh.creation.box([1.0, 0.3, 0.1]).export(tmp_path / "top.stl")
    top = {"name": "top", "model": "top.stl", "units": "m", "up": "z"}
    shown = _model(laid(scenes.written(tmp_path, objects=[top], period=scenes.JUNE), count=1))
    assert shown.north
    assert np.ptp(shown.figures[0].vertices, axis=0) == pytest.approx([0.3, 1.0, 0.1])


def test_a_seed_gives_the_same_scene_and_progress_rises_to_one(tmp_path):
    document, fractions = scenes.table(tmp_path, WALL), []
    options = {"on": "top", "type": "back-contact", "count": 14, "bypass_every": 5, "seed": 7}
    texts = {
        Document.of(optimize_layout(document.scene, progress=told, **options).scene).text()
        for told in (fractions.append, None)
    }
    assert len(texts) == 1
    assert all(later > earlier - 1e-9 for earlier, later in pairwise(fractions))
    assert fractions[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"count": 0}, "`count=`: 0 does not fit"),
        ({}, "number of cells is missing"),
        ({"count": 4, "gap": float("nan")}, "`gap=`"),
        ({"count": 4, "strings": 5}, "cannot make 5 strings"),
        ({"count": 5, "strings": 2, "parallel": True}, "equal strings"),
        ({"count": 4, "window": (9, 3)}, "no range of voltages"),
        ({"count": 4, "type": "prec"}, "Did you mean 'perc'"),
        ({"count": 4, "part": ("lid",)}, "lid"),
        ({"count": 4, "on": "tpo"}, "Did you mean 'top'"),
        ({"rewire": True, "gap": 0.0}, "`rewire=` and `gap=` exclude"),
        ({"rewire": True}, "no cells on 'top' to rewire"),
        ({"carry_load": True}, "no load to carry"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(tmp_path, options, said):
    with pytest.raises(InputError, match=said):
        laid(scenes.table(tmp_path), **options)


def test_cells_that_land_on_glass_are_warned_of_unless_that_part_was_named(tmp_path):
    glazed = scenes.table(tmp_path).set(("objects", 0, "transmittance"), 0.5)
    for options, warned in (({}, True), ({"part": ["top"]}, False)):
        warnings = laid(glazed, type="back-contact", count=2, **options).summary["warnings"]
        assert sum("on glass" in text for text in warnings) == warned
