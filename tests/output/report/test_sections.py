"""What the report says, against the run's own tables and against plain geometry."""

import re
from dataclasses import replace
from functools import cache
from html import unescape

import numpy as np
import pytest
from pytest import approx

import vr4pv
from tests.output.report import runs
from vr4pv.errors import Notice
from vr4pv.output.report.scenery import scenery_of
from vr4pv.output.summary_rows import summary_rows
from vr4pv.simulation.result import warning_entries

QUICK = {"reflections": False, "diffuse_shading": False}


def table_of(page, title):
    """The columns of a card's table, by their headings."""
    card = page.partition(f"<h2>{title}</h2>")[2].partition("</section>")[0]
    rows = [re.findall("<t[hd][^>]*>([^<]*)", row) for row in card.split("<tr>")[1:]]
    return {name: list(map(unescape, cells)) for name, *cells in zip(*rows, strict=True)}


def tiles_of(page):
    found = re.findall(
        r'"label">(.*?)</div><div class="value">(.*?) <small>(.*?)<.*?"note">(.*?)<', page
    )
    return {label: rest for label, *rest in found}


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


@cache
def house():
    """Two months of modules that face east and west, on the grid."""
    groups = [
        {"name": name, "module": "small"}
        | {"poses": [{"position": [x, y, 1], "tilt": 40, "azimuth": azimuth} for y in range(3)]}
        for name, x, azimuth in (("east", 2, 90), ("west", -2, 270))
    ]
    return runs.sensors(
        "2021-05-01",
        "2021-07-01",
        physics=QUICK,
        module_types={"small": {"type": "perc", "size": [0.33, 0.33], "rows": 2, "columns": 2}},
        cells=groups,
        strings=[{"name": name, "cells": [name]} for name in ("east", "west")],
        inverter={"ac_power": 90},
        load={"power": 20},
        grid={"import_price": 0.3, "export_price": 0.1},
        report={"project": "Miller <house>", "client": "Ann", "author": "Bob"},
    )


def test_the_headlines_agree_with_each_other_and_name_the_client():
    page = runs.page_of(house())
    tiles = {label: number(value) for label, (value, *_) in tiles_of(page).items()}
    assert tiles["Specific yield"] == approx(
        1000 * tiles["AC energy"] / tiles["Peak power"], rel=0.01
    )
    # Nothing shades them, so their irradiation is the reference yield.
    assert tiles["Performance ratio"] == approx(
        100 * tiles["Specific yield"] / tiles["Irradiation"], rel=0.01
    )
    assert "<h1>Miller &lt;house&gt;</h1>" in page and "For Ann · By Bob" in page
    assert "outage" not in page[: page.index("</main>")]


def test_the_months_add_up_and_balance():
    months = table_of(runs.page_of(house()), "Month by month")
    assert months["Month"] == ["May\xa02021", "Jun\xa02021", "All"]
    given, load, taken, sold = (
        np.array([number(each) for each in months[f"{name}\nkWh"]])
        for name in ("AC energy", "Load", "Import", "Export")
    )
    assert load == approx(0.02 * 24 * np.array([31, 30, 61]), abs=0.06)
    assert given + taken == approx(load + sold, abs=0.2)


def test_each_array_has_its_angles_and_each_face_its_string_plan():
    page = runs.page_of(house())
    arrays = table_of(page, "Arrays")
    assert [arrays[key] for key in ("Product", "Modules", "Tilt", "Azimuth")] == [
        ["small"] * 2, ["3"] * 2, ["40°"] * 2, ["90°", "270°"],
    ]  # fmt: skip
    plans = dict(re.findall("<h3>Sensors, facing (.)</h3>(<svg.*?</svg>)", page))
    for side, name, way in (("E", "east", 1), ("W", "west", -1)):
        pieces = re.findall(r'points="([\d.]+),[^>]*><title>(\w+), place (\d)', plans[side])
        assert [piece[1:] for piece in pieces] == [(name, place) for place in "123"]
        # Seen from the east, north is on the right.
        assert (np.sign(np.diff([float(piece[0]) for piece in pieces])) == way).all()


def test_cells_in_parallel_share_their_number_in_the_string_plan():
    poses = [{"position": [0.2 * n, 0, 1]} for n in range(4)]
    scene = vr4pv.Scene(
        site={"latitude": 52, "longitude": 5, "timezone": "+01:00"},
        weather={"clear_sky": True},
        period={"start": "2021-06-21T11:00", "end": "2021-06-21T13:00"},
        cells=[{"name": "c", "type": "perc", "poses": poses}],
        strings=[{"name": "s", "cells": ["c"], "parallel": ["c.1-2"]}],
    )
    page = runs.page_of(vr4pv.simulate(scene))
    assert re.findall(r"<title>s, place (\d)", page) == list("1223")


def test_what_rides_on_a_mover_is_planned_in_its_own_frame():
    table = {
        "name": "table",
        "box": [1, 1, 0.1],
        "motion": {"hinge": {"axis": [0, 0, 1], "rpm": 0.01}},
    }
    poses = [{"position": [0, 1, 1], "tilt": 90, "azimuth": 0}]
    result = runs.sensors(
        "2021-06-21T11:00",
        "2021-06-21T12:00",
        physics=QUICK,
        objects=[table, {"name": "sign", "box": [0.3, 0.1, 0.3], "parent": "table"}],
        cells=[{"name": "c", "on": "sign", "type": "perc", "poses": poses}],
        strings=[{"name": "s", "cells": ["c"]}],
    )
    assert "<h3>sign, facing forward</h3>" in runs.page_of(result)


def test_the_terminal_says_that_savings_over_several_years_are_yearly():
    summary = house().summary
    assert "year" not in dict(summary_rows(summary))["Savings"]
    longer = summary | {"end": "2024-05-01T00:00:00+02:00"}
    assert dict(summary_rows(longer))["Savings"].endswith(" a year")


def test_a_journey_that_outlasts_the_period_is_not_said_to_be_whole(tmp_path):
    result = runs.voyage(tmp_path)
    result.summary.update(arrival=None, stranded_at=None)
    rows = dict(summary_rows(result.summary))
    reach, words = rows["Range"].split(" km ")
    assert (float(reach), words) == (approx(3.6, rel=0.005), "when the period ends")  # 1 m/s, 1 h
    assert rows["Arrival"] == "not in the period"
    assert "the whole way" not in runs.page_of(result)


def test_doubts_stand_on_top_and_notes_on_the_modelling_at_the_end():
    said = warning_entries([Notice("a", "A mere note.", "x", minor=True), Notice("b", "A doubt.")])
    page = runs.page_of(replace(house(), summary=house().summary | said))
    order = ["A doubt.", "Cell by cell", "The scene&#x27;s keys", "x: A mere note."]
    assert sorted(order, key=page.index) == order


@pytest.mark.parametrize(("east", "side"), [(0.4, "east"), (-0.4, "west")])
def test_the_wall_that_shades_a_cell_is_named_with_the_suns_side(east, side):
    result = runs.sensors(
        "2021-06-21",
        "2021-06-22",
        physics=QUICK,
        objects=[
            {"name": "shed", "box": [1, 1, 1], "position": [0, 9, 0]},
            {"name": "wall", "box": [0.1, 2, 1.4], "position": [east, 0, 0]},
        ],
        cells=[runs.SENSOR | {"poses": [{"position": [0, y, 1]} for y in (0, -30)]}],
    )
    weakest = table_of(runs.page_of(result), "The weakest cells")
    assert weakest["Mostly because"] == [f"The shadow of 'wall', with the sun in the {side}"]


def test_a_cell_with_negative_energy_is_listed_and_explained_whatever_its_light():
    result = runs.everything()
    cells = result.cells.copy()
    cells.loc[brightest := cells["irradiation_kwh_m2"].idxmax(), "energy_wh"] = -3.0
    page = runs.page_of(replace(result, cells=cells))
    assert table_of(page, "The weakest cells")["Cell"][-1].endswith(cells["cell"][brightest])
    assert "drives a cell in reverse" in page


def test_the_top_says_whether_the_battery_lasts_and_the_tip_when_it_does_not():
    night = ("2021-01-01T00:00", "2021-01-01T04:00")
    page = runs.page_of(runs.sensors(*night, battery={"capacity": 5}, load={"power": 1}))
    assert tiles_of(page)["Battery"] == ["Lasts", "", "lowest 20%, on 1 Jan 2021, 04:00"]
    page = runs.page_of(runs.sensors(*night, battery={"capacity": 2.5}, load={"power": 1}))
    assert tiles_of(page)["Battery"] == ["Falls short", "", "first by 1 Jan 2021, 03:00"]
    line, marks = runs.charts_of(page)["Battery and load"]
    assert [bool(text) for text in line["text"]] == [False, False, False, True, True]
    assert marks["hoverinfo"] == "skip"


def test_a_voyage_is_drawn_along_its_way_with_its_charge_by_distance(tmp_path):
    charts = runs.charts_of(runs.page_of(runs.voyage(tmp_path)))
    spots, (charge,) = charts["The route"][1], charts["Charge along the way"]
    assert spots["x"] == approx(0.3 + 0.6 * np.arange(6), abs=0.02)
    assert spots["y"] == approx(np.zeros(6), abs=0.01)
    assert (charge["x"][0], charge["y"][0], charge["x"][-1]) == approx((0, 100, 3.6), abs=0.02)


def test_under_a_lamp_the_light_is_in_lux_the_power_in_microwatts_and_the_lamp_is_drawn():
    scene = vr4pv.Scene(
        period={"start": "2021-01-01", "end": "2021-01-03"},
        cells=[runs.SENSOR],
        lamps=[{"name": "ceiling", "position": [0, 0, 3], "lumens": 100, "size": [0.02, 0.04]}],
    )
    result = vr4pv.simulate(scene)
    tiles = tiles_of(runs.page_of(result))
    assert number(tiles["Illuminance"][0]) == approx(100 / np.pi / 2**2, rel=0.02)
    assert tiles["Mean power"][1] == "µW" and "W/m²" in tiles["Illuminance"][2]
    (lamp,) = scenery_of(result._inputs).figures
    assert lamp.vertices.mean(axis=0) == approx([0, 0, 3])
    assert np.ptp(lamp.vertices, axis=0)[:2] == approx([0.02, 0.04])
