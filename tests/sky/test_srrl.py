import pytest

from tests.sky import srrl


@pytest.mark.parametrize(("rows", "physics", "rmse", "bias"), srrl.BASELINES)
def test_the_errors_against_the_pyranometer_are_those_of_pvlib(data, rows, physics, rmse, bias):
    found = srrl.errors(srrl.from_ghi(data, rows, physics))
    assert found[0] == pytest.approx(rmse, abs=1.0 if rows == "minute" else 2.0)
    assert found[1] == pytest.approx(bias, abs=0.3)


def test_the_turbidity_model_beats_the_even_sky_in_both_directions(data):
    even_sky = srrl.BASELINES[0]
    for pairs in (srrl.from_ghi(data, "minute", srrl.TURBIDITY), srrl.from_plane(data)):
        rmse, bias = srrl.errors(pairs)
        assert rmse < even_sky[2]
        assert abs(bias) < abs(even_sky[3])


def test_each_days_ghi_survives_the_trip_to_the_plane_and_back(data):
    days = srrl.round_trip(data)
    assert len(days) >= 7
    assert days.to_numpy() == pytest.approx(1.0, abs=0.01)
