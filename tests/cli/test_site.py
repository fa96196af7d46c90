import json

import pytest

from tests.sky.skies import greensboro
from vr4pv.cli.main import main


@pytest.fixture
def site(tmp_path, monkeypatch, capsys):
    """Runs `vr4pv site` in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    greensboro()["2021-06-01":"2021-06-07"].tz_localize(None).to_csv("week.csv", index_label="time")
    (tmp_path / "wall.csv").write_text("-90,30\n90,30\n")

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(["site", *line.split()])
        return ended.value.code, *capsys.readouterr()

    return run


WEEK = "week.csv --latitude 36.1 --longitude -79.95 --timezone -05:00 --stamps middle"


def test_json_is_all_that_is_printed_and_a_horizontal_plane_gets_the_ghi(site, tmp_path):
    status, out, _ = site(f"{WEEK} --tilt 0 --sky liu-jordan --json")
    summary = json.loads(out)
    expected = greensboro().ghi["2021-06-01":"2021-06-07"].sum() / 1000.0
    assert status == 0
    assert summary["plane"]["irradiation_kwh_m2"] == pytest.approx(expected, rel=0.005)
    assert set(summary["optimum"]) == {"tilt", "azimuth", "irradiation_kwh_m2"}
    assert any("7 days" in warning for warning in summary["warnings"])
    assert not (tmp_path / "site-survey").exists()


def test_a_table_is_printed_and_an_earlier_horizons_losses_do_not_linger(site, tmp_path):
    _, out, err = site(f"{WEEK} --horizon wall.csv --azimuth-zero south")
    assert "Jun" in out
    assert "access" in out
    assert "from 270° clockwise to 90°" in err
    assert len(list(tmp_path.glob("site-survey/sam_loss_*.csv"))) == 4
    site(WEEK)
    names = {path.name for path in (tmp_path / "site-survey").iterdir()}
    assert names == {"site.html", "site.json", "months.csv", "days.csv", "orientations.csv"}


def test_a_scene_gives_its_site_and_flags_lie_over_it(site, tmp_path):
    (tmp_path / "s.toml").write_text(
        "[site]\nlatitude = 10\nlongitude = 20\n[weather]\nclear_sky = true\n"
        '[horizon]\nfile = "wall.csv"\nazimuth_zero = "south"\n'
        "[period]\nstart = 2021-03-01\nend = 2021-03-03\n"
    )
    summary = json.loads(site("s.toml --latitude 50 --json")[1])
    assert (summary["site"]["latitude"], summary["site"]["longitude"]) == (50, 20)
    assert (summary["horizon"], summary["period"]["days"]) == ("wall.csv", 2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("none.epw", "no such file"),
        ("clear-sky", "--latitude"),
        ("week.csv --stamps middle --timezone -05:00", "--latitude and --longitude"),
        (f"{WEEK} --tilt 30", "--azimuth"),
        (f"{WEEK} --tilt 30 --azimuth -20", "from north"),
        (f"{WEEK} --tilt nan --azimuth 20", "no tilt"),
        (f"{WEEK} --sky perz", "Did you mean 'perez'"),
        (f"{WEEK} --albedo 20", "--albedo"),
        (f"{WEEK} --horizon wall.csv", "--azimuth-zero"),
        (f"{WEEK} --horizon-kind window", "no horizon"),
        ("greensboro --horizon pvgis", "--latitude"),
        (f"{WEEK} --out week.csv", "cannot be written"),
    ],
)
def test_a_mistake_ends_with_status_2_and_its_mend(site, line, words):
    status, out, err = site(line)
    assert (status, out) == (2, "")
    assert words in err
