"""The window's studies and exports write what their commands write."""

import pandas as pd
import pytest
from PIL import Image

from tests.studio.conftest import ROW, TABLE, settled
from vr4pv.cli.main import main

SCENE = (TABLE + ROW).replace("end = 2025-06-23", "end = 2025-06-21")
NOON = "2025-06-20T12:10"


def command(*words):
    with pytest.raises(SystemExit, match="0"):
        main([str(word) for word in words])


@pytest.mark.parametrize(
    ("kind", "options", "flags", "table"),
    [
        ("run", {"per_cell": True, "curve": [NOON]}, f"--per-cell --curve {NOON}", "curves.csv"),
        ("site", {"tilt": 20, "azimuth": 90}, "--tilt 20 --azimuth 90", "months.csv"),
        ("map", {"on": ["table"], "resolution": 1}, "--on table --resolution 1", "map.csv"),
        (
            "sweep",
            {"vary": [{"key": "site.albedo", "values": "0.1, 0.5"}]},
            "--vary site.albedo=0.1,0.5",
            "sweep.csv",
        ),
    ],
)
def test_a_study_saves_the_files_of_its_command(opened, tmp_path, kind, options, flags, table):
    session, own, theirs = opened(SCENE), tmp_path / "own", tmp_path / "theirs"
    session.study_runs.options(kind).update(options)
    session.study_runs.start_study(kind, session.editor.document, session.scenery)
    settled(session, True).study_runs.save(kind, own)
    assert not settled(session, True).notice.bad
    command(kind, tmp_path / "scene.toml", "--out", theirs, *flags.split())
    missing = {path.name for path in theirs.iterdir()} - {path.name for path in own.iterdir()}
    assert {name for name in missing if name.endswith((".csv", ".html", ".glb"))} == set()
    pd.testing.assert_frame_equal(pd.read_csv(own / table), pd.read_csv(theirs / table))


def test_a_bill_and_a_picture_are_written_of_a_scene_that_is_not_saved(opened, tmp_path):
    session = opened(SCENE)
    session.editor.set(("cells", 0, "grid", "columns"), 5)
    settled(session).study_runs.options("render")["size"] = [600, 320]
    for kind, name in (("export", "bill.csv"), ("render", "view.png")):
        session.study_runs.start_study(
            kind, session.editor.document, session.scenery, tmp_path / name
        )
        assert settled(session, True).notice is None
    session.save()
    command("export", tmp_path / "scene.toml", "--out", tmp_path / "theirs.csv")
    assert (tmp_path / "bill.csv").read_text() == (tmp_path / "theirs.csv").read_text()
    with Image.open(tmp_path / "view.png") as picture:
        assert picture.size == (600, 320)
