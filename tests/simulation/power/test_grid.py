"""The grid, money and a harvester's store, against closed forms."""

from datetime import UTC

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.simulation.power.roofs import ENPHASE, roof, row, simulated
from tests.simulation.power.test_system import PERC, START, Bench, one_string
from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.power.exceedance import exceedance
from vr4pv.simulation.power.supply import Supply
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.cluster.run import run_in_pieces

PRICES = {"import_price": 0.30, "export_price": 0.08}
DAY = np.repeat([0.0, 1000, 0], [8, 8, 8])


def served(power, step=3600.0, cold=None, **tables):
    duration = np.full(len(power), step)
    seconds = START + np.cumsum(duration) - step / 2
    return Supply(Scene(**tables)).serve(np.array(power, float), seconds, duration, UTC, None, cold)


def test_a_house_on_the_mains_imports_and_exports_and_has_no_outage():
    summary = served(
        DAY, load={"power": 300}, grid=PRICES | {"export_limit": 500, "co2": 0.4}
    ).summary
    expected = {"import_wh": 4800, "export_wh": 4000, "spilled_wh": 1600, "unmet_wh": 0}
    expected |= {"self_consumption": 0.3, "self_sufficiency": 1 / 3, "longest_outage_h": 0}
    expected |= {"savings": 2.4 * 0.3 + 4 * 0.08, "co2_avoided_kg": 0.4 * 6.4}
    assert {key: summary[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize("years", [1, 2])
def test_the_net_present_value_is_that_of_a_shrinking_annuity(years):
    economics = {"cost": 3000, "years": 25, "discount_rate": 0.04, "degradation": 0.005}
    tables = {"load": {"power": 300}, "grid": PRICES, "economics": economics}
    summary = served(np.tile(DAY, 365 * years), **tables).summary
    savings = 365 * (2.4 * 0.30 + 5.6 * 0.08)
    assert summary["savings"] == pytest.approx(savings, rel=1e-12)
    npv = savings * (1 - (0.995 / 1.04) ** 25) / 0.045 - 3000
    assert summary["npv"] == pytest.approx(npv, rel=1e-12)
    payback = np.log(1 - 3000 * 0.005 / savings) / np.log(0.995)
    assert summary["payback_years"] == pytest.approx(payback, abs=1e-3)
    economics["annual_cost"] = 40
    maintained = served(np.tile(DAY, 365 * years), **tables).summary
    assert maintained["npv"] == pytest.approx(npv - 40 * (1 - 1.04**-25) / 0.04, rel=1e-12)


def test_no_price_is_assumed_and_no_day_is_taken_for_a_year():
    assert served(DAY, load={"power": 1}, grid={}).summary["savings"] is None
    half = served(DAY, load={"power": 1}, grid={"import_price": 0.3})
    assert (half.summary["savings"], half.warnings[0].code) == (None, "no-price")
    with pytest.raises(InputError, match=r"needs grid.export_price"):
        served(DAY, grid={"import_price": 0.3}, economics={"cost": 1})
    assert served(DAY, grid={"export_price": 8}).warnings[0].code == "price-unit"
    short = served(DAY, grid=PRICES, economics={"cost": 1})
    assert (short.summary["npv"], short.warnings[0].code) == (None, "no-whole-year")


@pytest.mark.parametrize(
    "text",
    [
        "time,price\n00:00,0.10\n12:00,-0.02\n",
        "time;Preis [ct/kWh]\n00:00;10,0\n12:00;-2,0\n",
        "time,import,export price (EUR/MWh)\n2021-07-01 00:00,1,100\n2021-07-01 12:00,1,-20\n",
    ],
)
def test_prices_follow_the_clock_in_any_usual_unit(text, tmp_path):
    (path := tmp_path / "prices.csv").write_text(text)
    summary = served(DAY, grid={"export_price": path}).summary
    assert summary["savings"] == pytest.approx(4 * 0.10 - 4 * 0.02)


def test_prices_that_miss_the_period_are_named(tmp_path):
    (path := tmp_path / "prices.csv").write_text(
        "time,price\n2021-07-01 00:00,1\n2021-07-01 01:00,2\n"
    )
    with pytest.raises(InputError, match=r"prices run from 2021-07-01 00:00 to .* Set \[period\]"):
        simulated(roof(row("roof", 1), grid={"export_price": path}))


SOME = st.floats(0.01, 1)


@given(
    st.lists(st.floats(0, 1000), min_size=1, max_size=50),
    st.floats(0, 600),
    st.sampled_from([None, {}, {"export_limit": 100}]),
    st.floats(0, 50),
    st.none()
    | st.fixed_dictionaries(
        {"capacity": st.floats(1, 3000), "initial": SOME},
        optional={
            **dict.fromkeys(("reserve", "charge_efficiency", "discharge_efficiency"), SOME),
            **dict.fromkeys(("max_charge_power", "max_discharge_power"), st.floats(1, 500)),
            "self_discharge": st.floats(0, 0.9),
        },
    ),
)
def test_the_energy_books_balance(power, load, grid, quiescent, battery):
    cold = np.where(np.array(power) < 200, 0, power)
    tables = {"grid": grid, "battery": battery, "mppt": {"a": {"quiescent_power": quiescent}}}
    summary = served(power, cold=cold, load={"power": load}, **tables).summary
    gain = (
        battery["capacity"] * (summary["final_state_of_charge"] - battery["initial"])
        if battery
        else 0
    )
    uses = ("load", "export", "spilled", "battery_loss", "quiescent", "cold_start")
    used = [summary.get(f"{name}_wh", 0) for name in uses]
    came = sum(power) + summary.get("import_wh", 0) + summary["unmet_wh"]
    assert came == pytest.approx(sum(used) + gain, rel=1e-12, abs=1e-9)
    assert min(used) >= -1e-9


def test_p90_lies_1_28_standard_deviations_below_p50():
    power, year = np.array([90.0, 100, 110]), np.full(3, 365.25 * 86400)
    summary, _ = exceedance(power, year, {"model": 0.075})
    assert summary["p50_wh"] == pytest.approx(100 * 8766)
    assert summary["p90_wh"] == pytest.approx(100 * 8766 * (1 - 1.28155 * 0.125), rel=1e-5)
    assert exceedance(power[:1], year[:1], {}) == ({}, [])


def test_a_supercapacitor_runs_a_duty_cycle_down_to_its_least_voltage():
    store = {"capacitance": 1.0, "voltage": 5.0, "min_voltage": 3.0}
    load = {"power": 2e-5, "duty": {"power": 0.03, "duration": 0.1, "every": 60}}
    tables = {"battery": store, "load": load, "mppt": {"a": {"quiescent_power": 1e-5}}}
    found = served(np.zeros(48), **tables)
    assert found.summary["outage_h"] == pytest.approx(48 - 0.5 * (25 - 9) / 8e-5 / 3600)
    assert found.columns["storage_voltage_v"][9] == pytest.approx(np.sqrt(25 - 2 * 8e-5 * 36000))
    assert found.warnings == ()
    store["max_discharge_power"] = 0.01
    assert served(np.zeros(2), **tables).warnings[0].code == "burst-too-large"


@pytest.mark.parametrize("step", [600.0, 7200.0])
def test_self_discharge_is_exponential_whatever_the_step(step):
    battery = {"capacity": 10, "self_discharge": 0.1}
    summary = served(np.zeros(int(3 * 86400 / step)), step, battery=battery).summary
    assert summary["final_state_of_charge"] == pytest.approx(0.9**3)


def test_a_battery_keeps_to_its_rates():
    battery = {"capacity": 1e4, "initial": 0.5, "max_charge_power": 200, "max_discharge_power": 100}
    summary = served(DAY, battery=battery, load={"power": 300}).summary
    found = summary["spilled_wh"], summary["unmet_wh"], summary["outage_h"]
    assert found == pytest.approx((8 * 500, 16 * 200, 16))


@pytest.mark.parametrize("threshold", [{"cold_start_power": 50}, {"cold_start_voltage": 12.8}])
def test_a_cold_converter_waits_for_enough_light_and_then_works_in_less(threshold):
    battery = {"capacity": 1e4, "initial": 0}
    bench = Bench(strings=one_string(), mppt={"s": threshold}, battery=battery)
    columns = bench.solve([[100], [100], [1000], [100]]).columns
    power = columns["power_w"]
    found = served(power, cold=bench.pv_system.cold_output(columns), battery=battery).summary
    assert found["cold_start_wh"] == pytest.approx(power[:2].sum())
    assert found["final_state_of_charge"] == pytest.approx(power[2:].sum() / 1e4)


def test_an_mppt_follows_its_efficiency_curve_up_to_its_limit():
    curve = [(24 * PERC / 10, 0.8), (24 * PERC * 10, 0.9)]
    for limit, expected in ((None, 0.85 * 24 * PERC), (60, 60)):
        mppt = {"s": {"efficiency_curve": curve, "max_power": limit}}
        power = Bench(strings=one_string(), mppt=mppt).solve([[1000]])
        assert power.columns["power_w"] == pytest.approx([expected], rel=1e-3)
        assert sum(power.losses.values()) == pytest.approx([24 * PERC - expected], rel=2e-3)


@pytest.mark.parametrize(
    ("battery", "ratio", "voltage"),
    [(100, (1.05, 14), 13.12), (100, (1, 7), 100 / 7), (12, (1, 5), 12)],
)
def test_a_boost_mppt_holds_its_string_within_its_ratio(battery, ratio, voltage):
    tables = {
        "mppt": {"s": {"conversion_ratio": ratio}},
        "battery": {"capacity": 1, "voltage": battery},
    }
    columns = Bench(strings=one_string(), **tables).solve([[1000]]).columns
    assert columns["mppt.s.voltage_v"] == pytest.approx([voltage], rel=5e-3)


def test_a_run_in_pieces_gives_the_same_result():
    posts = [{"name": f"p{k}", "box": (0.3, 0.3, 9), "position": (k - 1, -1, 0)} for k in range(5)]
    scene = roof(
        *(row(name, 2) for name in ("climbs", "optimised", "micro")),
        objects=posts,
        period={"start": "2021-10-08T07:00:00", "end": "2021-10-08T17:00:00", "step": "20s"},
        physics={"samples": 1, "diffuse_shading": False, "reflections": False},
        strings=[
            {"name": "a", "modules": ["climbs"], "resistance": 0.1},
            {"name": "b", "modules": ["optimised"], "optimizer": {"efficiency": 0.99}},
        ],
        mppt={"a": {"scan_interval": 3600, "cold_start_power": 30, "quiescent_power": 1}},
        inverters=[
            {"name": "big", "ac_power": 1200, "mppt": ["a", "b"]},
            {"name": "small", "type": ENPHASE, "each": "micro"},
        ],
        battery={"capacity": 500, "initial": 0, "self_discharge": 0.1},
        load={"power": 400},
        grid=PRICES,
    )
    whole = simulated(scene)
    with StageCache() as stage_cache:
        cut = run_in_pieces(None, Simulation(scene, stage_cache))
    assert whole.summary["balance_wh"]["tracking"] < -1
    pd.testing.assert_frame_equal(cut.timeseries, whole.timeseries, rtol=1e-5, atol=1e-4)
    pd.testing.assert_frame_equal(cut.modules, whole.modules, rtol=1e-5)
    assert cut.summary["savings"] == pytest.approx(whole.summary["savings"])
    assert sum(whole.summary["balance_wh"].values()) == pytest.approx(whole.summary["energy_wh"])
