"""The studies as they are called from Python."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
import trimesh

import vr4pv
from tests.release.interface import command
from tests.sky.skies import greensboro
from tests.studies.sweeps import SCENE, swept, write_scene
from vr4pv.output.flags import in_flags
from vr4pv.studies.scene_files import SceneFiles
from vr4pv.studies.sweep import fingerprints


@pytest.fixture
def built():
    """A scene that no file can hold: its weather is a frame, and its model a mesh."""
    return vr4pv.Scene(
        site={"latitude": 36.1, "longitude": -79.95},
        weather={"frame": greensboro()["2021-07-01":"2021-07-01"], "stamps": "middle"},
        objects=[{"name": "box", "model": trimesh.creation.box([0.6, 0.6, 0.2]), "pitch": 30}],
        cells=[{"name": "lid", "on": "box", "points": [[0, 0, 0.1]]}],
    )


def test_a_sweep_of_a_scene_built_in_code_equals_its_single_runs(built):
    table = vr4pv.sweep(built, {"objects.box.heading": np.array([0, 90])})
    assert built.objects[0].heading == 0 and list(table["error"]) == ["", ""]
    for heading, energy in zip(table["objects.box.heading"], table["energy_wh"], strict=True):
        built.objects[0].heading = heading
        assert energy == pytest.approx(vr4pv.simulate(built).summary["energy_wh"], rel=1e-6)


def test_a_sweep_gives_the_table_that_the_command_writes(tmp_path):
    path = write_scene(tmp_path)
    command("sweep scene.toml --vary objects.boat.position.z=0,1", path.parent)
    table = vr4pv.sweep(vr4pv.load_scene(path), {"objects.boat.position.z": [0, 1]})
    written = pd.read_csv(path.parent / "results" / "sweep.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(table, written, check_dtype=False)


def test_the_other_studies_take_a_scene_built_in_code(built):
    ghi = built.weather.frame["ghi"].sum() / 1000
    horizontal = vr4pv.survey_site(built, tilt=0).summary["plane"]
    assert horizontal["irradiation_kwh_m2"] == pytest.approx(ghi, rel=0.02)
    found = vr4pv.map_surfaces(built, on="box", resolution=0.3)
    assert found.summary["ghi_kwh_m2"] == pytest.approx(ghi, rel=0.01)
    layout = vr4pv.optimize_layout(built, on="box", count=4)
    energy = vr4pv.simulate(layout.scene).summary["energy_wh"]
    assert layout.summary["energy_wh"] == pytest.approx(energy, rel=1e-6)
    assert (len(layout.cells), built.cells[0].name) == (4, "lid")
    assert layout.summary["notices"][0]["code"] == "replaces-cells"


@pytest.mark.parametrize(
    ("study", "options", "name", "flag"),
    [
        ("optimize_layout", {"on": "box", "count": 4, "max_angle": 91}, "max_angle", "--max-angle"),
        ("optimize_layout", {"on": "box", "cuont": 4}, "cuont", "--cuont"),
        ("map_surfaces", {"threshold": -1}, "threshold", "--threshold"),
        ("survey_site", {"tilt": 200, "azimuth": 0}, "tilt", "--tilt"),
        ("sweep", {"vary": {"site.albedo": 0.2}}, "vary", "--vary"),
    ],
)
def test_an_error_names_the_parameter_which_a_command_spells_as_a_flag(
    built, study, options, name, flag
):
    with pytest.raises(vr4pv.InputError) as error:
        getattr(vr4pv, study)(built, **options)
    assert error.value.place.startswith(f"`{name}=`") and "--" not in str(error.value)
    assert in_flags(str(error.value)).startswith(flag)


def test_a_scene_saved_elsewhere_keeps_its_comments_and_finds_its_files(tmp_path):
    scene = vr4pv.load_scene(write_scene(tmp_path, SCENE.replace("h = 20", "h = 20  # measured")))
    scene.objects[0].heading = 90
    vr4pv.save_scene(scene, path := tmp_path / "a" / "b" / "turned.toml")
    again = vr4pv.load_scene(path)
    assert "pitch = 20  # measured" in path.read_text() and again.objects[0].heading == 90
    assert again.objects[1].model.samefile(tmp_path / "models" / "screen.obj")


def test_a_scene_that_holds_a_frame_is_not_saved(built, tmp_path):
    with pytest.raises(vr4pv.InputError, match="Save it as a file"):
        vr4pv.save_scene(built, tmp_path / "scene.toml")
    assert not any(tmp_path.iterdir())


def test_the_version_is_the_projects(request, tmp_path):
    project = tomllib.loads((request.config.rootpath / "pyproject.toml").read_text("utf-8"))
    assert vr4pv.__version__ == project["project"]["version"]
    assert command("--version", tmp_path) == f"vr4pv {vr4pv.__version__}\n"


def test_a_row_of_another_version_is_resumed_with_a_warning(tmp_path):
    path, journal = write_scene(tmp_path), tmp_path / "sweep.jsonl"
    swept(path, "objects.boat.heading=0", journal=journal)
    mark, row = json.loads(journal.read_text())
    journal.write_text(json.dumps([mark, row | {"version": "0.0.1"}]))
    swept(path, "objects.boat.heading=90", journal=journal)
    found = swept(path, "objects.boat.heading=0,90", journal=journal)
    cases, text = found.warnings[0].split(": ", 1)
    assert (found.reused, cases) == (2, "With heading 0") and "another version" in text
    assert [text in said for said in found.table["warnings"]] == [True, False]
    assert swept(path, "objects.boat.heading=0", journal=journal).warnings[0] == text


@pytest.mark.parametrize("mark", [fingerprints.fingerprint, fingerprints.first_fingerprint])
def test_a_fingerprint_does_not_depend_on_the_order_of_the_schemas_keys(mark, tmp_path):
    scene = vr4pv.load_scene(write_scene(tmp_path))
    before = mark(scene, SceneFiles())
    for table in (scene, *scene.objects):
        object.__setattr__(table, "__dict__", dict(reversed(vars(table).items())))
    assert mark(scene, SceneFiles()) == before
