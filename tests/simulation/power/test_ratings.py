"""Types by their technology, a matrix or a PAN file, against measurements and pvlib."""

import numpy as np
import pytest
from pvlib import iotools, pvsystem

import vr4pv
from validation import matrices
from vr4pv.circuit.technologies import TECHNOLOGIES
from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.catalogue import BUILT_IN
from vr4pv.simulation.power.kinds import named_module, named_type

SHEET = {"isc": 6.3, "voc": 0.68, "imp": 5.9, "vmp": 0.57, "alpha_isc": 0.05, "beta_voc": -0.27}


def pan(data, start):
    return next((data / "products").glob(f"{start}*"))


def test_every_way_to_give_a_cell_meets_its_measured_matrix(data):
    assert [check.row for check in matrices.against_matrices(data).checks if not check.holds] == []


@pytest.mark.parametrize("technology", ["c-si", "heterojunction", "a-si"])
def test_a_module_is_foretold_by_a_leak_that_was_fitted_without_it(data, monkeypatch, technology):
    own = [each for each in matrices.modules(data).values() if each[0]["technology"] == technology]
    defaults = TECHNOLOGIES[technology]

    def errors(scale, modules):
        leak = tuple(scale * value for value in defaults.leak)
        monkeypatch.setitem(TECHNOLOGIES, technology, defaults._replace(leak=leak))
        found = (matrices.power(matrices.lumped(**keys), m) / m.p_mp - 1 for keys, m, _ in modules)
        return [matrices.rms(error) for error in found]

    scales = np.geomspace(0.05, 4, 20)
    table = np.square([errors(scale, own) for scale in scales])
    best = np.argmin(table.sum(axis=1, keepdims=True) - table, axis=0)
    left_out = np.sqrt(table[best, np.arange(len(own))])
    assert matrices.rms(left_out) < 0.035


def test_two_datasheets_of_the_same_watts_yield_alike(data):
    scene = vr4pv.load_scene(data.parent / "cases" / "designs" / "same_watts.toml")
    first = vr4pv.simulate(scene).summary["energy_wh"]
    scene.module_types["h"].imp, scene.module_types["h"].vmp = 13.10, 33.59
    second = vr4pv.simulate(scene).summary["energy_wh"]
    assert second == pytest.approx(first, rel=0.02)


def test_power_in_a_dim_room_rises_smoothly_with_imp(data):
    scene = vr4pv.load_scene(data.parent / "cases" / "designs" / "dim_light.toml")
    energy = vr4pv.simulate(scene).cells["energy_wh"].to_numpy()
    steps = np.diff(np.log(energy)) / np.diff(np.log([t.imp for t in scene.cell_types.values()]))
    assert ((steps > 0) & (steps < 3)).all()


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_cell_keeps_much_of_its_efficiency_in_a_dim_room(name):
    kind = named_type(Scene(), name, "")
    light = np.array([0.1, 2.5, 200])
    kept = np.prod(kind.diode.maximum(light, 25), axis=0) / light * 1000 / kind.peak_power
    assert 0.05 < kind.efficiency < 0.26
    assert (kept > [0.1, 0.5, 0.83]).all()
    assert (kept < 1.01).all()


def test_a_run_says_what_it_assumed_of_dim_light():
    def codes(**keys):
        return [
            notice.code for notice in matrices.lumped(**SHEET | keys, size=(0.13, 0.13)).warnings
        ]

    assert codes() == ["default-technology", "default-low-light"]
    assert codes(technology="c-si", low_light=0.95) == codes(fit="sera") == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"low_light": 1.4}, "cell_types.m: no diode"),
        ({"low_light": 0.9, "fit": "sera"}, "exclude each other"),
        ({"matrix": "m.csv"}, "isc and matrix are mixed"),
        ({"technology": "silicon"}, "c-si"),
    ],
)
def test_keys_that_cannot_hold_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        matrices.lumped(**SHEET | keys)


def test_a_module_of_too_many_cells_is_refused_before_it_is_laid_out():
    with pytest.raises(InputError, match="10,000,000,000 cells"):
        Scene(module_types={"m": {"type": "perc", "rows": 100_000, "columns": 100_000}})


def desoto_matrix(light, temp, scale=1.0):
    curve = pvsystem.singlediode(
        *pvsystem.calcparams_desoto(light, temp, 3e-3, 0.029, 6, 1e-9, 9, 4e-3)
    )
    curve[["i_sc", "i_mp"]] *= scale
    return curve.assign(temperature=temp, irradiance=light)


def test_a_matrix_in_milliamperes_foretells_the_conditions_between_its_rows(tmp_path):
    light, temp = (grid.ravel() for grid in np.meshgrid([100.0, 400, 1000], [15.0, 25, 60]))
    table = desoto_matrix(light, temp, 1e3).rename(columns={"i_sc": "Isc [mA]", "i_mp": "imp_ma"})
    table.to_csv(tmp_path / "m.csv", index=False)
    between = desoto_matrix(np.array([200.0, 700, 1200]), np.array([0.0, 45, 75]))
    found = matrices.power(matrices.lumped(matrix=tmp_path / "m.csv"), between)
    assert found == pytest.approx(between.p_mp, rel=5e-3)


def test_a_matrix_of_a_dim_room_at_one_temperature_takes_the_types_coefficients(tmp_path):
    table = desoto_matrix(np.array([0.2, 0.5, 1, 2, 4]), np.full(5, 25.0))
    table.to_csv(tmp_path / "m.csv", index=False)
    kind = matrices.lumped(matrix=tmp_path / "m.csv", gamma_pmp=-0.6, beta_voc=-0.55)
    assert matrices.power(kind, table) == pytest.approx(table.p_mp, rel=0.02)
    cool, warm = np.prod(kind.diode.maximum(4, [25, 50]), axis=0)
    assert warm / cool == pytest.approx(1 - 25 * 0.006, rel=1e-3)


@pytest.mark.parametrize(
    ("light", "change", "message"),
    [
        ([1000, 200], {}, "too few points: 2, at 2 irradiances. Supply 5"),
        ([1000, 1000, 800, 800, 200, 200], {}, "too few points: 3"),
        ([1000, 800, 600, 400, 200], {"temperature": 298}, "line 2: .* Give it in °C"),
        ([1000, 800, 600, 400, 200], {"v_mp": 0.9}, "v_mp under v_oc"),
    ],
)
def test_a_matrix_that_cannot_be_fitted_says_what_to_supply(tmp_path, light, change, message):
    table = desoto_matrix(np.array(light, float), np.full(len(light), 25.0))
    table.assign(**change).to_csv(tmp_path / "m.csv", index=False)
    with pytest.raises(InputError, match=message):
        matrices.lumped(matrix=tmp_path / "m.csv")


@pytest.mark.parametrize(
    ("start", "watts", "size", "substrings", "bifaciality", "at_80"),
    [
        ("CS3W", 440, (1.048, 2.132), [(48, True, True)] * 3, 0.7, 0.74),
        ("ET", 550, (1.134, 2.278), [(48, True, True)] * 3, 0.7, 0.66),
        ("TSM", 600, (1.303, 2.172), [(40, True, True)] * 3, 0, 0.846),
        ("Panasonic", 325, (1.053, 1.59), [(24, False, True)] * 4, 0, None),
        (
            "FirstSolar",
            112.5,
            (0.6, 1.2),
            [(26, False, True), *[(28, False, True)] * 2, (26, False, True)],
            0,
            0.727,
        ),
    ],
)
def test_a_pan_file_gives_its_power_layout_and_cover(
    data, start, watts, size, substrings, bifaciality, at_80
):
    kind = named_module(Scene(), pan(data, start), "")
    assert kind.peak_power * len(kind.offsets) == pytest.approx(watts, rel=2e-3)
    assert np.ptp(kind.outline, axis=0) == pytest.approx(size)
    assert sorted(kind.substrings) == sorted(substrings)
    assert kind.bifaciality == bifaciality
    assert (kind.iam_table and kind.iam_table(80.0)) == pytest.approx(at_80)


@pytest.mark.parametrize("start", ["CS3W", "ET", "TSM", "Panasonic", "FirstSolar"])
def test_a_pan_files_power_follows_pvlibs_pvsyst_model(data, start):
    keys = iotools.read_panond(pan(data, start), "utf-8-sig")["PVObject_"]
    cells, thin = keys["NCelS"], "D2MuTau" in keys
    saturation = keys["Isc"] * np.exp(-keys["Voc"] / (keys["Gamma"] * cells * 0.0256926))
    light, temp = np.array([1000.0, 200, 50, 1000, 400]), np.array([25.0, 25, 25, 65, 5])
    model = (keys["muISC"] / 1e3, keys["Gamma"], keys["muGamma"], keys["Isc"], saturation)
    model += (keys["RShunt"], keys["Rp_0"], keys["RSerie"], cells, keys["Rp_Exp"])
    expected = pvsystem.max_power_point(
        *pvsystem.calcparams_pvsyst(light, temp, *model, 1.5 if thin else 1.121),
        d2mutau=keys.get("D2MuTau", 0),
        NsVbi=0.9 * cells,
    )["p_mp"]
    kind = named_module(Scene(), pan(data, start), "")
    found = np.prod(kind.diode.maximum(light, temp), axis=0)
    assert found / found[0] == pytest.approx(expected / expected[0], rel=4e-3)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: bytes(range(256)) * 3, "binary ones cannot be read. Export it as text"),
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text[:-40], "cut off"),
        (lambda text: text.replace(b"RSerie", b"Other"), "has no RSerie"),
        (lambda text: text.replace(b"Voc=49.90", b"Voc=nan"), "Voc cannot be nan"),
        (lambda text: text.replace(b"70.0,0.89000", b"70.0"), "incidence table is damaged"),
        (lambda text: text.replace(b"pvModule", b"pvGInverter"), "no PVsyst text file of a module"),
    ],
)
def test_a_spoilt_pan_file_gets_one_message(data, tmp_path, spoil, message):
    (tmp_path / "m.PAN").write_bytes(spoil(pan(data, "ET").read_bytes()))
    with pytest.raises(InputError, match=f"m.PAN: .*{message}"):
        named_module(Scene(), tmp_path / "m.PAN", "cells[0].module")
