from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pvlib.pvsystem import singlediode

from vr4pv.circuit.fitting import fit_datasheet, with_power_coefficient
from vr4pv.errors import InputError

MSX120 = 3.87, 42.1, 3.56, 33.7, 72


def points(diode, temp=25.0):
    """The curve's corners, by pvlib."""
    photocurrent, saturation, a = diode.at(temp)
    return singlediode(photocurrent, saturation, diode.series_at(temp), diode.shunt_resistance, a)


def test_the_bp_msx120_has_the_parameters_that_sera_found():
    diode, by_sera = fit_datasheet(*MSX120)
    assert by_sera
    found = diode.series_resistance, diode.shunt_resistance, diode.ideality
    assert found == pytest.approx((0.4728, 1366, 1.397), rel=5e-4)


@given(st.floats(0.7, 0.985), st.floats(0.6, 0.85), st.floats(0.5, 1.1), st.integers(1, 144))
def test_a_fitted_curve_has_the_datasheets_corners(current, voltage, voc, cells):
    isc, voc = 5.0, voc * cells
    diode, by_sera = fit_datasheet(isc, voc, current * isc, voltage * voc, cells)
    found = points(diode)
    expected = isc, voc, current * isc * voltage * voc
    assert (found["i_sc"], found["v_oc"], found["p_mp"]) == pytest.approx(expected, rel=3e-4)
    assert diode.ideality >= 0.66
    assert not by_sera or found["v_mp"] == pytest.approx(voltage * voc, rel=1e-3)


def test_a_knee_too_sharp_for_any_cell_falls_back_to_an_ideality_of_one():
    diode, by_sera = fit_datasheet(9.0, 38.0, 8.85, 29.0, 60)
    assert not by_sera
    assert diode.ideality == pytest.approx(1)
    assert points(diode)["p_mp"] == pytest.approx(8.85 * 29.0, rel=1e-5)


def test_a_soft_knee_is_not_blamed_on_the_shunt_alone():
    diode, by_sera = fit_datasheet(8.8, 37.5, 7.8, 31.2, 60)
    assert not by_sera
    assert points(diode)["p_mp"] == pytest.approx(7.8 * 31.2, rel=1e-5)
    assert diode.shunt_resistance > 1000 * 37.5 / 8.8


@pytest.mark.parametrize(
    ("datasheet", "cause"),
    [
        ((6.0, 0.68, 6.3, 0.57), "imp is 6.3 and isc is 6"),
        ((6.3, 0.68, 5.9, 0.68), "vmp is 0.68 and voc is 0.68"),
        ((6300, 0.68, 5.9, 0.57), "imp is 5.9 and isc is 6300"),
        ((6.3, 0.68, 6.25, 0.66), "fill factor of 0.963"),
    ],
)
def test_an_impossible_datasheet_is_refused(datasheet, cause):
    with pytest.raises(InputError, match=cause):
        fit_datasheet(*datasheet)


@pytest.mark.parametrize("temp", [-20, 50, 80])
def test_current_and_voltage_follow_their_temperature_coefficients(temp):
    diode = replace(fit_datasheet(*MSX120)[0], alpha_isc=6.5e-4, beta_voc=-3.8e-3)
    found = points(diode, temp)
    assert found["i_sc"] == pytest.approx(3.87 * (1 + 6.5e-4 * (temp - 25)), rel=1e-4)
    assert found["v_oc"] == pytest.approx(42.1 * (1 - 3.8e-3 * (temp - 25)), rel=1e-4)


@pytest.mark.parametrize("gamma", [-3e-3, -6e-3])
def test_power_follows_its_temperature_coefficient_and_leaves_the_voltages_alone(gamma):
    diode = replace(fit_datasheet(*MSX120)[0], alpha_isc=6.5e-4, beta_voc=-3.8e-3)
    found = points(with_power_coefficient(diode, gamma), 50)
    assert found["p_mp"] == pytest.approx(3.56 * 33.7 * (1 + 25 * gamma), rel=1e-4)
    assert found["v_oc"] == pytest.approx(42.1 * (1 - 25 * 3.8e-3), rel=1e-4)
