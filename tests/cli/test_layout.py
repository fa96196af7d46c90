import json

import numpy as np
import pandas as pd
import pytest

from tests.studies.layout import scenes
from vr4pv.cli.main import main
from vr4pv.readers.layout import read_layout


def command(*words):
    with pytest.raises(SystemExit) as end:
        main([str(word) for word in words])
    return end.value.code


@pytest.fixture
def scene(tmp_path):
    path = scenes.dome(tmp_path, period=scenes.JUNE).path
    path.write_text(path.read_text().replace("[[objects]]", "# Measured in May.\n[[objects]]", 1))
    return path


def test_the_written_scene_gives_the_claimed_energy_from_its_own_folder(scene, capsys):
    out = scene.parent / "new" / "laid.toml"
    flags = ["--type", "perc", "--count", 16, "--strings", 2, "--bypass-every", 4]
    assert command("layout", scene, "--on", "dome", *flags, "--out", out) == 0
    said = capsys.readouterr().out
    assert command("run", out, "--out", out.parent / "run") == 0
    summary = json.loads((out.parent / "run" / "summary.json").read_text())
    claim = float(said.split("Energy")[1].split()[0].replace(",", ""))
    assert claim == pytest.approx(summary["energy_wh"], rel=1e-3)
    assert "over a plain grid" in said
    assert not any("in no string" in text for text in summary["warnings"])
    assert "# Measured in May.\n[[objects]]" in out.read_text()

    table, cells = (pd.read_csv(out.parent / name) for name in ("laid-cells.csv", "run/cells.csv"))
    pose = ["x", "y", "z", "tilt", "azimuth", "spin"]
    assert list(table["cell"]) == list(cells["cell"])
    assert np.allclose(table[pose], cells[pose], atol=1e-4)
    assert np.allclose(read_layout(out.parent / "laid-cells.csv").position, cells[pose[:3]])
    assert table.groupby(["string", "diode"]).size().tolist() == [4] * 4
    assert table["next"].isna().sum() == 2
    page = (out.parent / "laid.html").read_text(encoding="utf-8")
    assert page.count("<title>string-") == 2 * 16  # The layout, and the plain grid.


def test_a_refused_layout_ends_with_status_2_and_writes_nothing(scene, capsys):
    out = scene.parent / "new" / "laid.toml"
    assert command("layout", scene, "--on", "dome", "--count", 5000, "--out", out) == 2
    assert "5000 cells do not fit" in capsys.readouterr().err
    assert not out.parent.exists()
