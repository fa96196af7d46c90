"""Modules, optimisers and inverters, from the scene to AC energy."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib.pvsystem import retrieve_sam

import vr4pv
from tests.circuit import brute
from tests.simulation.power.roofs import ENPHASE, MODULE, SMA, before_the_run, roof, row, simulated
from tests.simulation.power.test_system import PERC, Bench
from vr4pv.circuit.converters import tabulated
from vr4pv.circuit.wiring import MpptInput, Series
from vr4pv.errors import InputError
from vr4pv.optics.iam import IAM_MODELS
from vr4pv.readers.inverters import read_ond
from vr4pv.simulation.power.stringing import module_blocks

TMY = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
ROOF = {"roof": ({"module": MODULE}, 240)}
WHOLE = [{"name": "s", "modules": ["roof"]}]
SHADE = np.random.default_rng(1).choice([200.0, 700, 1000, 1000], (3, 24)).repeat(10, axis=1)
PLAIN = {"name": "a", "ac_power": 5000, "window": (200, 500), "max_voltage": 600}


def a_year(iam, **keys):
    """The summary for ten modules in one string, with SAM's thermal model and Perez's sky."""
    thermal = {"model": "noct", "noct": retrieve_sam("CECMod")[MODULE].T_NOCT}
    tables = {"strings": WHOLE, "inverter": {"type": SMA}, "site": {"albedo": 0.2}}
    group, physics = row("roof", 10, thermal=thermal, **keys), {"samples": 1, "iam": iam}
    return simulated(roof(group, period={}, physics=physics, **tables)).summary


@pytest.fixture(scope="module")
def tmy():
    weather, site = pvlib.iotools.read_tmy3(TMY, coerce_year=2021)
    weather.index -= pd.Timedelta("30min")
    return weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]], site


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")
def test_an_unshaded_roof_gives_the_ac_energy_of_pvlibs_model_chain(tmy):
    (weather, site), module = tmy, retrieve_sam("CECMod")[MODULE]
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=35,
        surface_azimuth=180,
        albedo=0.2,
        module_parameters=module,
        inverter_parameters=retrieve_sam("CECInverter")[SMA],
        temperature_model_parameters={"noct": module.T_NOCT, "module_efficiency": 0.185},
        modules_per_string=10,
    )
    place = pvlib.location.Location(site["latitude"], site["longitude"], altitude=site["altitude"])
    models = {"aoi_model": "physical", "spectral_model": "no_loss", "temperature_model": "noct_sam"}
    chain = pvlib.modelchain.ModelChain(system, place, transposition_model="perez", **models)
    poa = chain.run_model(weather).results.total_irrad.fillna(0)
    # ModelChain leaves diffuse light its whole worth, so Marion's modifiers are put in here.
    passed = pvlib.iam.marion_diffuse("physical", 35)
    diffuse = passed["sky"] * poa.poa_sky_diffuse + passed["ground"] * poa.poa_ground_diffuse
    effective = poa.poa_direct * chain.results.aoi_modifier + diffuse
    chain.run_model_from_effective_irradiance(
        weather.assign(effective_irradiance=effective, poa_global=poa.poa_global)
    )
    expected, summary = chain.results.ac.clip(lower=0).sum(), a_year("physical")
    assert summary["energy_ac_wh"] == pytest.approx(expected, rel=0.01)
    assert summary["specific_yield_ac_kwh_kwp"] == pytest.approx(expected / 2999.2, rel=0.01)
    ratio = expected / 2999.2 / (poa.poa_global.sum() / 1000)
    assert summary["performance_ratio_iec"] == pytest.approx(ratio, rel=0.01)


def test_an_unshaded_roof_gives_the_ac_energy_of_sam():
    import PySAM.Pvsamv1

    sam, module = PySAM.Pvsamv1.default("FlatPlatePVNone"), retrieve_sam("CECMod")[MODULE]
    inverter = retrieve_sam("CECInverter")[SMA]
    cec = "T_NOCT N_s I_sc_ref V_oc_ref I_mp_ref V_mp_ref alpha_sc beta_oc a_ref I_L_ref I_o_ref"
    cec = {key.lower(): key for key in f"{cec} R_s R_sh_ref Adjust".split()} | {"area": "A_c"}
    sandia = ("C0", "C1", "C2", "C3", "Paco", "Pdco", "Pso", "Vdco", "Vdcmax")
    losses = ("dcwiring", "diodeconn", "mismatch", "nameplate", "tracking")
    settings = {
        **{f"cec_{key}": float(module[name]) for key, name in cec.items()},
        **{f"inv_snl_{key.lower()}": inverter[key] for key in sandia},
        **{f"subarray1_{loss}_loss": 0 for loss in losses},
        **{"solar_resource_file": str(TMY), "use_wf_albedo": 0, "albedo": [0.2] * 12},
        **{"module_model": 1, "cec_is_bifacial": 0, "inverter_model": 0, "inverter_count": 1},
        **{"inv_snl_pnt": 0, "mppt_low_inverter": 220, "mppt_hi_inverter": 480, "acwiring_loss": 0},
        **{"subarray1_modules_per_string": 10, "subarray1_nstrings": 1, "subarray1_tilt": 35},
        **{"subarray1_azimuth": 180, "subarray1_track_mode": 0, "subarray1_shade_mode": 0},
        "subarray1_soiling": [0.0] * 12,
    }
    for name, value in settings.items():
        sam.value(name, value)
    sam.execute()
    summary = a_year("sam")
    balance = summary["balance_wh"]
    lost = -100 * balance["cover"] / (balance["horizontal"] + balance["orientation"])
    assert lost == pytest.approx(sam.Outputs.annual_poa_cover_loss_percent, abs=0.05)
    hours = {
        key: np.array(getattr(sam.Outputs, f"subarray1_{key}"))
        for key in ("aoi", "aoi_modifier", "poa_eff_beam", "poa_shaded_soiled")
    }
    hours = pd.DataFrame(hours).query("poa_shaded_soiled > 100 and aoi < 85")
    beam, sky, _ = IAM_MODELS["sam"](hours.aoi.to_numpy(), np.full(len(hours), 35.0), 0.0)
    direct = hours.poa_eff_beam / hours.poa_shaded_soiled
    # SAM does not give the ground's light apart from the sky's.
    passed = direct * beam + (1 - direct) * sky
    assert passed.to_numpy() == pytest.approx(hours.aoi_modifier, abs=0.005)
    assert summary["energy_ac_wh"] / 1000 == pytest.approx(sam.Outputs.annual_energy, rel=0.02)


def test_the_iec_ratio_counts_shade_as_a_loss():
    wall = {"name": "wall", "box": (30, 0.2, 14), "position": (0, -2, 0), "reflectance": 0}
    free, shaded = (simulated(roof(row("roof", 1), objects=o)).summary for o in ([], [wall]))
    assert (kept := shaded["energy_wh"] / free["energy_wh"]) < 0.7
    assert shaded["performance_ratio_iec"] == pytest.approx(free["performance_ratio_iec"] * kept)


def own_maxima(bench):
    """Of the four modules under `SHADE`: power and voltage, `[step, module]`."""
    kind, found = bench.kinds[0], []
    for light in SHADE.reshape(-1, 60):
        module = MpptInput([Series(module_blocks(kind, 0, 0.5))])
        voltage, current = brute.mppt_curve(module, [kind.diode] * 60, light, [25] * 60)
        found.append(((voltage * current).max(), voltage[(voltage * current).argmax()]))
    return np.transpose(found).reshape(2, -1, 4)


def test_ideal_optimisers_give_the_modules_own_maxima():
    bench = Bench(ROOF, strings=[WHOLE[0] | {"optimizer": {}}])
    power = bench.solve(SHADE).columns["power_w"]
    assert power == pytest.approx(own_maxima(bench)[0].sum(axis=1), rel=1e-3)
    assert power.sum() > Bench(ROOF, strings=WHOLE).solve(SHADE).columns["power_w"].sum()
    voltage, _ = bench.pv_system.curve("s", np.full(240, 1000), np.full(240, 25))
    assert voltage[-1] == pytest.approx(4 * 39.7, rel=2e-3)


def test_micro_inverters_give_sandias_model_on_each_module():
    bench = Bench(ROOF, inverters=[{"name": "m", "type": ENPHASE, "each": "roof"}])
    entry, kind, expected = retrieve_sam("CECInverter")[ENPHASE], bench.kinds[0], []
    lights = np.vstack([SHADE, np.repeat([1100.0, 1000, 500, 50], 60)])
    for light in lights.reshape(-1, 60):
        module = MpptInput([Series(module_blocks(kind, 0, 0.5))], (27, 45))
        voltage, current = brute.mppt_curve(module, [kind.diode] * 60, light, [25] * 60)
        best = np.argmax(voltage * current * (voltage >= 27))
        expected.append(pvlib.inverter.sandia(voltage[best], (voltage * current)[best], entry))
    power = bench.solve(lights)
    assert power.columns["power_ac_w"] == pytest.approx(np.reshape(expected, (-1, 4)).sum(1), 1e-3)
    lost = sum(power.losses.values())
    assert power.columns["power_ideal_w"] - lost == pytest.approx(power.columns["power_ac_w"])


@pytest.mark.parametrize(
    ("name", "voltage", "dc", "ac"),
    [
        ("CPS*", 880, [13012.7, 76437.0, 255440.9, 400e3, 200], [12500, 75e3, 250e3, 250e3, 0]),
        ("CPS*", 1174, [12850.8, 126211.6], [12500, 125e3]),
        ("CPS*", 1300, [25512.8, 189835.0], [25e3, 187500]),
        ("CPS*", 1027, [(51093.4 + 50581.7) / 2], [50e3]),
        ("Ingeteam*", 939, [87520, 854520, 3e6], [84439.3, 844351.2, 1520e3]),
    ],
)
def test_an_ond_inverter_follows_its_files_curve(data, name, voltage, dc, ac):
    ond, dc = read_ond(next((data / "products").glob(name))), np.array(dc, float)
    found, lost = tabulated(dc, np.full_like(dc, voltage), ond.ac_power, ond.voltages, ond.curves)
    assert found == pytest.approx(ac, rel=1e-4)
    assert found + sum(lost.values()) == pytest.approx(dc)


def test_an_ond_file_gives_its_limits_and_a_cut_one_is_named(data, tmp_path):
    path = next((data / "products").glob("CPS*"))
    ond = read_ond(path)
    assert (ond.window, ond.max_voltage, ond.max_current, ond.inputs) == ((500, 1500), 1500, 30, 12)
    inverters = [{"name": "big", "file": path, "auto_string": ["roof"]}]
    result = simulated(roof(row("roof", 64), inverters=inverters))
    assert [string["modules"] for string in result.summary["strings"].values()] == [32, 32]
    dc, ac = result.timeseries[["power_w", "power_ac_w"]].to_numpy().T
    assert ac == pytest.approx(np.interp(dc, [300, 12950, 25600], [0, 12500, 25000]), rel=5e-3)
    (tmp_path / "cut.ond").write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cut off"):
        read_ond(tmp_path / "cut.ond")


def test_cables_take_the_square_of_the_current():
    power = Bench(strings=[{"name": "s", "cells": ["deck"], "resistance": 0.02}]).solve([[1000]])
    assert power.losses["dc", "cables"] == pytest.approx([9.15**2 * 0.02], rel=5e-3)
    assert power.columns["power_w"] == pytest.approx([24 * PERC - 9.15**2 * 0.02], rel=1e-3)


def test_several_inverters_give_what_each_gives_alone(tmp_path):
    groups = row("east", 8, 90), row("west", 9, 270), row("porch", 2)
    strings = [{"name": "e", "modules": ["east.7-0"]}, {"name": "w", "cells": ["west"]}]
    inverters = [
        {"name": "a", "type": SMA, "mppt": ["e"]},
        {"name": "b", "ac_power": 2000, "mppt": ["w"]},
        {"name": "c", "type": ENPHASE, "each": "porch"},
    ]
    result = simulated(roof(*groups, strings=strings, inverters=inverters))
    alone = [
        roof(groups[0], strings=strings[:1], inverter={"type": SMA}),
        roof(groups[1], strings=strings[1:], inverter={"ac_power": 2000}),
        roof(groups[2], inverters=inverters[2:]),
    ]
    expected, summary = [simulated(s).summary["energy_ac_wh"] for s in alone], result.summary
    assert [i["energy_ac_wh"] for i in summary["inverters"].values()] == pytest.approx(
        expected, 1e-4
    )
    assert sum(summary["balance_ac_wh"].values()) == pytest.approx(sum(expected), 1e-4)
    arrays = [(a["modules"], a["tilt"], a["azimuth"], *a["inverters"]) for a in summary["arrays"]]
    assert arrays == [
        pytest.approx(a) for a in [(8, 35, 90, "a"), (9, 35, 270, "b"), (2, 35, 180, "c")]
    ]
    vr4pv.write_results(result, tmp_path)
    modules = pd.read_csv(tmp_path / "modules.csv").set_index("module")
    assert list(modules.loc["east.1", ["string", "place", "inverter"]]) == ["e", 7, "a"]
    assert modules["energy_wh"].sum() == pytest.approx(result.cells["energy_wh"].sum())


def test_an_arrays_azimuth_is_in_the_world():
    shed = {"name": "shed", "box": (1, 1, 1), "heading": 13}
    (array,) = simulated(roof(row("roof", 1, on="shed"), objects=[shed])).summary["arrays"]
    assert (array["tilt"], array["azimuth"]) == pytest.approx((35, 193))


@pytest.mark.parametrize(
    ("count", "keys", "lengths", "mppts"),
    [
        (13, {}, [13], 1),
        (14, {}, [7, 7], 2),
        (27, {"window": (220, 500)}, [9, 9, 9], 3),
        (40, {"inputs": 2, "max_current": 20}, [10, 10, 10, 10], 2),
        (33, {"inputs": 1}, [11, 11, 11], 1),
    ],
)
def test_automatic_strings_keep_within_the_inverters_limits(count, keys, lengths, mppts):
    # By the datasheet: 39.7 V open and 32.6 V at work, less 0.3% to 0.4% a kelvin, and 9.2 A.
    inverters = [PLAIN | {"window": (180, 500), "auto_string": ["roof"]} | keys]
    system = {"design_temperatures": (-10, 70)}
    summary = simulated(roof(row("roof", count), inverters=inverters, system=system)).summary
    strings = summary["strings"].values()
    assert sum(s["modules"] for s in strings) == count and len(summary["mppt"]) == mppts
    assert len(strings) == len(lengths) and max(s["modules"] for s in strings) <= 13
    assert min(s["modules"] for s in strings) >= min(lengths) - 3
    for string in strings:
        assert string["voc_cold_v"] == pytest.approx(string["modules"] * 39.7 * 1.107, rel=0.01)


def test_automatic_strings_of_optimisers_are_as_long_as_their_current_allows():
    # 15 A at 380 V carry 19 modules of 300 W.
    optimizer = {"efficiency": 0.99, "max_current": 15, "max_voltage": 60}
    keys = {"window": (380, 380), "ac_power": 9000, "auto_string": ["roof"], "optimizer": optimizer}
    for count, lengths in ((19, [19]), (20, [10, 10])):
        summary = simulated(roof(row("roof", count), inverters=[PLAIN | keys])).summary
        assert [string["modules"] for string in summary["strings"].values()] == lengths
        assert summary["energy_wh"] == pytest.approx(0.99 * summary["energy_ideal_wh"], rel=1e-3)


def test_automatic_strings_keep_modules_that_face_differently_apart():
    group = row("roof", 16)
    for pose in group["poses"][::2]:
        pose["azimuth"] = 90
    modules = simulated(roof(group, inverters=[PLAIN | {"auto_string": ["roof"]}])).modules
    assert modules.groupby("string")["azimuth"].nunique().tolist() == [1, 1]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"inverters": [PLAIN | {"mppt": ["s"]}]}, r"'t' is on no inverter. Add \"t\""),
        (
            {"inverters": [PLAIN | {"mppt": ["s", "t"]}, PLAIN | {"name": "b", "mppt": ["t"]}]},
            "'t' is on both the inverters 'a' and 'b'",
        ),
        ({"inverters": [PLAIN | {"mppt": ["s", "tt"]}]}, "no MPPT 'tt'. Did you mean 't'"),
        ({"inverters": [PLAIN | {"mppt": ["s", "t"], "inputs": 1}]}, "2 MPPTs .* has 1. Put like"),
        ({"inverters": [PLAIN | {"auto_string": ["roof"]}]}, "in the string 's' already"),
        ({"inverters": [PLAIN | {"each": "roof"}]}, "both this inverter and the string"),
        ({"inverters": [PLAIN | {"mppt": ["s"]}], "inverter": {"type": SMA}}, "takes everything"),
        (
            {
                "strings": [{"name": "s", "modules": ["roof.0-2"]}],
                "inverters": [PLAIN | {"mppt": ["s"]}],
            },
            r"roof.180-239 are on no inverter",
        ),
        ({"strings": [{"name": "s", "modules": ["roof.0-4"]}]}, "no module roof.4: .* 4 modules"),
        (
            {"strings": [], "inverters": [PLAIN | {"auto_string": ["roof"]}]},
            r"4 modules of 'roof' .* no strings of 8 to 13.* Add 4",
        ),
        (
            {"strings": [], "inverters": [PLAIN | {"auto_string": ["roof"], "max_voltage": 250}]},
            "no string of .* fits this inverter: it takes 8 in series",
        ),
        (
            {"strings": [], "inverters": [PLAIN | {"auto_string": ["roof"], "max_current": 8}]},
            "an MPPT takes 8 A",
        ),
    ],
)
def test_wiring_that_cannot_be_is_named_with_its_mend(tables, message):
    strings = [{"name": "s", "modules": ["roof.0-1"]}, {"name": "t", "modules": ["roof.2-3"]}]
    with pytest.raises(InputError, match=message):
        before_the_run(roof(row("roof", 4), **{"strings": strings} | tables))


@pytest.mark.parametrize(
    ("count", "tables", "codes"),
    [
        (10, {"strings": WHOLE, "inverter": {"type": SMA}}, []),
        (4, {"inverters": [{"name": "m", "type": ENPHASE, "each": "roof"}]}, []),
        # 437 V at 25 °C is within its 480 V; only the site's winter takes it over.
        (11, {"strings": WHOLE, "inverter": {"type": SMA}}, ["overvoltage"]),
        (14, {"strings": [WHOLE[0] | {"optimizer": {}}], "inverter": {"type": SMA}}, []),
        (5, {"strings": WHOLE, "inverter": {"type": SMA}}, ["outside-window"]),
        (1, {"inverters": [PLAIN | {"each": "roof", "max_voltage": 42}]}, ["overvoltage"]),
        (
            3,
            {"strings": [WHOLE[0] | {"optimizer": {"max_voltage": 60}}], "inverter": {"type": SMA}},
            ["outside-window"],
        ),
        (4, {"inverter": {"ac_power": 500}}, ["high-dc-ac-ratio"]),
    ],
)
def test_a_design_is_checked_before_it_runs(count, tables, codes):
    found = before_the_run(roof(row("roof", count), **tables))
    assert [code for code in found if code != "cec-layout"] == codes


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("overvoltage", "above the 480 V .* at most 10 of its 13"),
        ("micro", "clips 6[456]% .* each ="),
    ],
)
def test_the_shared_cases_are_named(data, case, words):
    scene = vr4pv.load_scene(data.parent / "cases" / "designs" / f"{case}.toml")
    assert pd.Series(simulated(scene).summary["warnings"]).str.contains(words).sum() == 1


def test_a_current_limit_that_costs_much_is_named():
    scene = roof(row("roof", 3), strings=WHOLE, inverter={"ac_power": 1000, "max_current": 2})
    assert "heavy-limiting" in [notice["code"] for notice in simulated(scene).summary["notices"]]


def test_halves_in_parallel_match_whole_cells_and_in_series_are_named():
    half = {"size": (0.157, 0.078), "isc": 4.905, "voc": 40.1 / 60, "imp": 4.575, "vmp": 32.8 / 60}
    groups = {"deck": ({"type": "perc"}, 4), "cut": ({"type": "half"}, 4)}
    string = {"name": "s", "cells": ["deck", "cut"], "bypass_every": 5}
    series = Bench(groups, cell_types={"half": half}, strings=[string])
    assert [notice.code for notice in series.pv_system.warnings] == ["current-mismatch"]
    string["parallel"] = ["cut.0-1", ["cut.2", "cut.3"]]
    bench = Bench(groups, cell_types={"half": half}, strings=[string])
    assert bench.pv_system.warnings == ()
    assert [len(block.cells) for block in bench.pv_system.stringing.strings[0].blocks] == [6, 2]
    columns = bench.solve([[1000]]).columns
    assert columns["power_w"] == pytest.approx([6 * PERC], rel=2e-3)
    assert columns["mppt.s.voltage_v"] == pytest.approx([6 * 32.8 / 60], rel=5e-3)
    for wrong in (
        {"parallel": [["cut.0", "cut.2"]]},
        {"bypass_every": None, "bypass": ["cut.0-2"]},
    ):
        with pytest.raises(InputError, match=r"do not follow each other|ends between"):
            Bench(groups, cell_types={"half": half}, strings=[string | wrong])
