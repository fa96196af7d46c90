"""What is public and was added after be234c8, which tests/release holds. It is as fixed.

`additions.json` is what `DESCRIPTIONS` made of version 0.2. Add to it, and take nothing out.
"""

import dataclasses
import inspect
import json
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import vr4pv
from tests.output.test_results import a_year_with_every_option
from tests.release import interface
from tests.release.interface import command, contents, json_keys, lost, released, with_inputs
from vr4pv.output.export.sheet import LAYERS
from vr4pv.studies.layout.options import LayoutOptions
from vr4pv.studies.map.options import MapOptions

PINNED = json.loads(Path(__file__).with_name("additions.json").read_text("utf-8"))
TABLES = {
    "load": "time,power (W)\n00:00,100\n12:00,300\n",
    "prices": "time,price\n06:00,0.3\n18:00,0.1\n",
    "EQE": "nm,eqe\n280,1\n1100,1\n",
    "glazing": "nm,transmittance\n500,0.6\n600,0.8\n",
    "spectrum": "nm,power\n554,0\n555,1\n556,0\n",
}


def functions(folder):
    found = interface.python_names()
    for name in ("save_scene", "sweep", "survey_site", "map_surfaces", "optimize_layout"):
        for at, each in enumerate(inspect.signature(getattr(vr4pv, name)).parameters.values()):
            default = "" if each.default is each.empty else f" = {each.default!r}"
            place = f" at {at}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
            found[name] += [f"{each.name}{place}{default}"] * (each.kind is not each.VAR_KEYWORD)
    for name, options in (("map_surfaces", MapOptions), ("optimize_layout", LayoutOptions)):
        for key, field in options.model_fields.items():
            found[name].append(key if field.is_required() else f"{key} = {field.default!r}")
    return found


def studies(folder):
    """The attributes of what each returns, with their keys or columns."""
    scene, found = vr4pv.load_scene(with_inputs(folder) / "still.toml"), {}
    for study, options in (
        (vr4pv.survey_site, {}),
        (vr4pv.map_surfaces, {"on": "table", "resolution": 0.3, "min_face": 0.1}),
        (vr4pv.optimize_layout, {"on": "table", "count": 2}),
    ):
        result = study(scene, **options)
        for name in (each.name for each in dataclasses.fields(result) if each.name[0] != "_"):
            value = getattr(result, name)
            keys = list(value) if isinstance(value, dict | pd.DataFrame) else []
            keys = [value.index.name, value.columns.name] if name == "orientations" else keys
            found[f"{study.__name__}.{name}"] = keys
    compared = vr4pv.sweep(scene, {}, variants={"other": scene})
    return found | {"sweep": [compared.columns[0]]}


def every_option(folder):
    vr4pv.write_results(a_year_with_every_option(), folder)
    return contents(folder, folder.iterdir())


def exports(folder):
    import ifcopenshell
    from ifcopenshell.util.element import get_psets

    with_inputs(folder)
    for ending in ("csv", "dxf", "svg", "glb", "obj", "ifc"):
        command(f"export roof.toml --out out/cells.{ending}", folder)
    model = ifcopenshell.open(folder / "out" / "cells.ifc")
    sets = get_psets(model.by_type("IfcSolarDevice")[0])
    found = {name: [key for key in keys if key != "id"] for name, keys in sets.items()}
    return found | {"layers": list(LAYERS)} | contents(folder, folder.glob("out/*"))


def inspected_tables(folder):
    found = {}
    for text in TABLES.values():
        (folder / "table.csv").write_text(text)
        facts = json.loads(command("inspect table.csv --json", folder))
        found[facts["kind"]] = json_keys(facts)
    return found


JOBS = ("run", "run-moving", "run-module", "map", "layout", "sweep", "site-json")
DESCRIPTIONS = {
    "python": functions,
    "commands": lambda folder: interface.commands(),
    "scene": lambda folder: interface.scene_keys(),
    "studies": studies,
    "every-option": every_option,
    "export": exports,
    "inspect-tables": inspected_tables,
    **{job: partial(interface.outputs, job) for job in (*JOBS, "inspect-scene", "inspect-track")},
}


@pytest.mark.parametrize("name", DESCRIPTIONS)
def test_nothing_that_was_added_is_lost(name, tmp_path):
    assert lost(PINNED[name], DESCRIPTIONS[name](tmp_path)) == []


@pytest.mark.parametrize("name", ["python", "commands"])
def test_no_name_or_flag_becomes_public_unpinned(name, tmp_path):
    old, added = released(name), PINNED[name]
    pinned = {subject: old.get(subject, []) + added.get(subject, []) for subject in old | added}
    assert lost(DESCRIPTIONS[name](tmp_path), pinned) == []
