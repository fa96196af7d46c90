import os
import stat
import subprocess
import sys

import pandas as pd
import pytest
from PIL import Image

import vr4pv
from tests.cli.test_inspect import command
from vr4pv.cli.terminal import shell_quoted
from vr4pv.output.atomic import replace_text, replacing_files
from vr4pv.output.tables import write_csv

SCENE = """
site = { latitude = 52, longitude = 5, timezone = "+01:00" }
weather = { clear_sky = true }
period = { start = 2021-03-21T10:00:00, end = 2021-03-21T12:00:00 }
cells = [{ name = "c", type = "perc", file = "%s" }]
"""
POSES = "x,y,z,tilt,azimuth\n0,0,1,30,180\n"


@pytest.fixture
def scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(poses="poses.csv", name="scene.toml"):
        (tmp_path / poses).write_text(POSES)
        (tmp_path / name).write_text(SCENE % poses)
        return name

    return write


@pytest.mark.parametrize(
    ("poses", "words"),
    [
        ("cells.csv", ["run"]),
        ("curves.csv", ["run"]),
        ("sweep.csv", ["sweep", "--vary", "site.albedo=0.1"]),
    ],
)
def test_results_never_replace_a_file_that_the_scene_reads(scene, tmp_path, capsys, poses, words):
    (tmp_path / "alias").symlink_to(tmp_path)
    status, _, err = command(capsys, *words, scene(poses), "--out", "alias")
    assert (status, (tmp_path / poses).read_text()) == (2, POSES)
    assert f"{poses}: the scene reads this file" in err


def test_a_map_never_replaces_a_models_texture(scene, tmp_path, capsys):
    Image.new("RGB", (2, 2)).save(texture := tmp_path / "map.png")
    (tmp_path / "site.mtl").write_text("newmtl land\nmap_Kd map.png\n")
    corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"
    (tmp_path / "site.obj").write_text(f"mtllib site.mtl\nusemtl land\n{corners}")
    path, before = tmp_path / scene(), texture.read_bytes()
    path.write_text(path.read_text() + 'objects = [{ name = "land", model = "site.obj" }]')
    status, _, err = command(capsys, "map", path, "--out", ".")
    assert (status, texture.read_bytes()) == (2, before)
    assert "map.png: the scene reads this file" in err


@pytest.mark.parametrize(("flags", "status"), [(["--rewire"], 2), (["--count", "2"], 0)])
def test_a_layout_over_its_own_scene_spares_the_poses_that_it_still_reads(
    scene, tmp_path, capsys, flags, status
):
    path = tmp_path / scene("scene-cells.csv")
    text = path.read_text().replace('name = "c",', 'name = "c", on = "top",')
    path.write_text(text + 'objects = [{ name = "top", box = [0.5, 0.5, 0.1] }]')
    assert command(capsys, "layout", path, "--on", "top", *flags, "--out", path)[0] == status
    assert ((tmp_path / "scene-cells.csv").read_text() == POSES) == bool(status)


def test_results_that_are_written_from_python_spare_the_scenes_files(scene, tmp_path):
    result = vr4pv.simulate(vr4pv.load_scene(scene("cells.csv")))
    with pytest.raises(vr4pv.InputError, match="the scene reads this file"):
        vr4pv.write_results(result, tmp_path)
    assert (tmp_path / "cells.csv").read_text() == POSES


@pytest.mark.parametrize("out", ["poses.csv/results", "poses.csv", "x" * 300 + "/results"])
def test_a_folder_that_cannot_be_made_gets_one_message(scene, capsys, out):
    status, _, err = command(capsys, "run", scene(), "--out", out)
    assert (status, err.count("\n")) == (2, 1)
    assert "cannot be written" in err


def test_a_file_name_need_not_be_utf8(scene, tmp_path, capsys):
    name = os.fsdecode(b"caf\xe9")
    assert command(capsys, "run", scene(name=f"{name}.toml"), "--out", name)[0] == 0
    assert "Caf?" in (tmp_path / name / "report.html").read_text()


def test_two_thousand_ranges_are_refused_before_they_are_listed(scene, capsys):
    ranges = ",".join(f"{n}:{n + 99_999}:1" for n in range(2000))
    status, _, err = command(capsys, "sweep", scene(), "--vary", f"site.elevation={ranges}")
    assert (status, "over 100,000 values" in err) == (2, True)


def test_a_killed_runs_draft_is_cleared_and_a_live_ones_is_kept(tmp_path):
    code = (
        "import os, sys, pathlib; from vr4pv.output.atomic import replacing_files\n"
        "with replacing_files(pathlib.Path(sys.argv[1])): os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)
    (tmp_path / ".unfinished-k2_x9a1b").mkdir()
    assert len(list(tmp_path.iterdir())) == 2
    with replacing_files(tmp_path) as first, replacing_files(tmp_path) as second:
        assert set(tmp_path.iterdir()) == {first, second}


def test_a_draft_has_the_rights_of_an_ordinary_folder_and_a_file_keeps_its_own(tmp_path):
    """Python gives a folder an owner-only ACL on Windows exactly when its mode is 0o700."""
    (tmp_path / "plain").mkdir()
    with replacing_files(tmp_path) as draft:
        assert draft.stat().st_mode == (tmp_path / "plain").stat().st_mode
    (file := tmp_path / "scene.toml").touch(0o600)
    replace_text(file, "new")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


@pytest.mark.parametrize("name", ["a\r=1+1", "a\r\n=1", "a\n@b"])
def test_a_name_with_a_line_end_stays_in_its_row(tmp_path, name):
    write_csv(pd.DataFrame({"cell": [name], "energy_wh": [1.5]}), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").to_numpy().tolist() == [[name, 1.5]]


@pytest.mark.parametrize(
    ("system", "path", "typed"),
    [
        ("linux", "my boat.toml", "'my boat.toml'"),
        ("win32", r"C:\my boat\a.toml", r'"C:\my boat\a.toml"'),
        ("win32", r"C:\R&D\a.toml", r'"C:\R&D\a.toml"'),
        ("win32", r"C:\boat\a.toml", r"C:\boat\a.toml"),
    ],
)
def test_a_printed_path_is_quoted_for_the_users_shell(monkeypatch, system, path, typed):
    monkeypatch.setattr(sys, "platform", system)
    assert shell_quoted(path) == typed
