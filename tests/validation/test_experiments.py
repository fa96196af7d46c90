import numpy as np
import pandas as pd
import pytest

from tests.sky import srrl
from validation.experiments import EXPERIMENTS, baseline, by_band, experiment, papers_method


@pytest.mark.parametrize(("rows", "physics", "rmse", "bias"), srrl.BASELINES)
def test_a_whole_run_is_as_near_the_pyranometer_as_pvlib(data, rows, physics, rmse, bias):
    found = srrl.errors(baseline(data, rows, physics))
    assert found[0] == pytest.approx(rmse, abs=1.0) if rows == "minute" else found[0] <= rmse + 2.0
    assert found[1] == pytest.approx(bias, abs=0.3)


@pytest.mark.parametrize("number", EXPERIMENTS)
def test_the_defaults_beat_the_papers_method(data, number):
    ours, paper = (srrl.errors(experiment(data, number, each)) for each in ({}, papers_method()))
    assert ours[0] < paper[0]
    assert abs(ours[1]) < 1.0


def test_a_bands_error_is_the_mean_of_its_ratios_and_its_rmse_is_over_its_mean():
    pairs = pd.DataFrame({"measured": [40, 100, 125, 500], "modelled": [0, 110, 100, 500]})
    bands = by_band(pairs)
    assert bands.minutes.to_dict() == {125.0: 2, 525.0: 1}
    assert bands.error.tolist() == pytest.approx([(10 - 20) / 2, 0])
    assert bands.rmse.tolist() == pytest.approx([100 * np.sqrt((100 + 625) / 2) / 112.5, 0])
