import json
import subprocess
import sys

import pandas as pd
import pytest

import vr4pv
from vr4pv.cli.main import main
from vr4pv.simulation import run as running

SCENE = """\
[weather]
sample = "greensboro"

[period]
start = 2021-07-01T00:00:00
end = 2021-07-02T00:00:00

[[objects]]
name = "shed"
box = [1, 1, 1]

[[cells]]
name = "=roof"
on = "shed"
type = "perc"
grid = { center = [0, 0, 5], rows = 2, columns = 3 }
"""
DATASHEET = "[cell_types.perc]\nsize = [0.1, 0.1]\nisc = 3\nvoc = 0.6\nimp = 3.2\nvmp = 0.5\n"


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, scene=SCENE):
        (tmp_path / "scene.toml").write_text(scene)
        with pytest.raises(SystemExit) as ended:
            main(list(arguments or ("run", "scene.toml", "--out", "out", "--per-cell")))
        return ended.value.code, capsys.readouterr()

    return call


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files_match_the_result_in_python(command, tmp_path):
    status, printed = command()
    result = vr4pv.simulate(vr4pv.load_scene("scene.toml"), per_cell=True)
    assert status == 0
    assert "Performance ratio" in printed.out
    assert json.loads((tmp_path / "out/summary.json").read_text()) == result.summary
    for name in ("timeseries", "cells", "cell_steps"):
        written, held = pd.read_csv(f"out/{name}.csv"), getattr(result, name)
        assert list(written) == list(held)
        numbers = held.select_dtypes("number")
        pd.testing.assert_frame_equal(written[list(numbers)], numbers, check_dtype=False)
    assert pd.read_csv("out/timeseries.csv")["time"][0] == "2021-07-01T00:30:00-05:00"


def test_a_name_that_would_start_a_formula_stays_text(command):
    command()
    assert pd.read_csv("out/cells.csv")["cell"][0] == "'=roof.0"
    assert pd.read_csv("out/cell_steps.csv")["cell"][1] == "'=roof.1"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("box = [1, 1, 1]", 'model = "gone.stl"', ["line 10", "gone.stl"]),
        ('sample = "greensboro"', 'file = "gone.epw"', ["line 2", "gone.epw"]),
        ("box = [1, 1, 1]", 'model = "dots.obj"', ["line 10", "dots.obj", "face"]),
        ("type =", "tipe =", ["line 15", "Did you mean 'type'?"]),
        ('on = "shed"', 'on = "shad"', ["line 14", "Did you mean 'shed'?"]),
        ('sample = "greensboro"', 'file = "old.csv"\n[site]\nlatitude=1\nlongitude=1', ["period"]),
        ("[weather]", DATASHEET + "[weather]", ["cell_types.perc", "imp"]),
        ("[1, 1, 1]", "[0.1, 0.1, 0.1]", ["cells[0]"]),
        ('[weather]\nsample = "greensboro"', "", ["no weather", "[weather]"]),
    ],
)
def test_bad_input_ends_with_one_message_and_leaves_results_whole(
    command, tmp_path, old, new, said
):
    (tmp_path / "dots.obj").write_text("v 0 0 0\nv 1 0 0\n")
    (tmp_path / "old.csv").write_text("time,ghi\n2001-01-01T12:00Z,9\n2001-01-01T13:00Z,9\n")
    command()
    before = files(tmp_path / "out")
    status, printed = command(scene=SCENE.replace(old, new))
    assert status == 2
    assert printed.err.startswith("Error: scene.toml")
    assert printed.err.count("\n") == 1
    assert [words for words in said if words not in printed.err] == [], printed.err
    assert files(tmp_path / "out") == before


def test_an_interrupted_run_leaves_earlier_results_whole(command, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    command()
    before = files(tmp_path / "out")
    monkeypatch.setattr(running, "summarize", interrupt)
    status, _ = command(scene=SCENE.replace("rows = 2", "rows = 3"))
    assert status == 130
    assert files(tmp_path / "out") == before


def test_a_folder_keeps_the_users_files_and_none_of_an_earlier_run(command, tmp_path):
    command()
    (tmp_path / "out/notes.txt").write_text("mine")
    command("run", "scene.toml", "--out", "out")
    assert "cell_steps.csv" not in files(tmp_path / "out")
    assert files(tmp_path / "out")["notes.txt"] == b"mine"


def test_a_file_in_the_place_of_the_folder_gets_a_message(command):
    status, printed = command("run", "scene.toml", "--out", "scene.toml")
    assert status == 2
    assert "cannot be written" in printed.err


def test_the_demo_runs(command, tmp_path):
    status, _ = command("demo", "--out", "boat")
    assert status == 0
    assert json.loads((tmp_path / "boat/summary.json").read_text())["steps"] == 8760


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "vr4pv", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "demo" in done.stdout
    assert imported.isdisjoint({"numpy", "pandas", "pydantic", "rich"})
