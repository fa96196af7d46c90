import pytest

import vr4pv

JULY_DAY = {"start": "2021-07-15T00:00", "end": "2021-07-16T00:00"}


@pytest.fixture(params=[("boat_wamv.dae", None), ("prius/meshes/Hybrid.obj", "cm")])
def scene(request, data):
    model, units = request.param
    return vr4pv.Scene(
        weather={"file": data / "weather" / "NLD_Amsterdam062400_IWEC.epw"},
        objects=[{"name": "it", "model": data / "cad" / model, "units": units}],
        cells=[{"name": "top", "on": "it", "type": "back-contact", "fill": {"max_angle": 25}}],
    )


def test_a_year_in_amsterdam_gives_the_most_open_cell_about_the_level_irradiation(scene):
    result = vr4pv.simulate(scene)
    level = result.cells[result.cells["tilt"] < 3]
    assert result.summary["steps"] == 8760
    assert result.summary["cells"] > 50
    assert level["irradiation_kwh_m2"].max() == pytest.approx(982.5, rel=0.03)


def test_a_july_day_by_the_minute_keeps_the_energy_of_its_hours(scene):
    scene.period = JULY_DAY
    hours = vr4pv.simulate(scene).summary
    scene.period = JULY_DAY | {"step": "1min"}
    minutes = vr4pv.simulate(scene).summary
    assert minutes["steps"] == 1440
    assert minutes["ghi_kwh_m2"] == pytest.approx(hours["ghi_kwh_m2"], rel=1e-6)
    assert minutes["energy_wh"] == pytest.approx(hours["energy_wh"], rel=0.01)
