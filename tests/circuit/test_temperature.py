import numpy as np
import pytest
from pvlib.temperature import faiman

from vr4pv.circuit.temperature import MOUNTINGS, lagged, skoplaki


def test_skoplakis_model_is_faimans_with_his_coefficients():
    light, wind = np.array([0.0, 400, 1000]), np.array([0.0, 1, 8])
    omega = MOUNTINGS["sloped-roof"]
    expected = faiman(light, 20, wind, u0=8.91 / (0.32 * 1.8), u1=2 / (0.32 * 1.8))
    assert skoplaki(light, 20, wind, omega) == pytest.approx(expected)


def test_a_cell_cools_exponentially_whatever_the_steps():
    duration = np.array([1.0, 1, 30, 268, 600])
    temp = lagged(np.full((5, 2), 20.0), duration, np.array([300.0, 0]), np.array([60.0, 60]))
    assert temp[:, 0] == pytest.approx(20 + 40 * np.exp(-np.cumsum(duration) / 300))
    assert (temp[:, 1] == 20).all()


def test_a_lag_starts_steady_and_does_not_depend_on_the_chunks():
    steady = np.random.default_rng(0).uniform(10, 60, (40, 3)).astype(np.float32)
    duration, lag = np.full(40, 10.0), np.array([5.0, 60, 600])
    whole = lagged(steady, duration, lag)
    assert whole[0] == pytest.approx(steady[0])
    assert lagged(steady[15:], duration[15:], lag, whole[14]) == pytest.approx(whole[15:])
