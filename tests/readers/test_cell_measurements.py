import pytest

from vr4pv.errors import InputError
from vr4pv.readers.cell_measurements import read_matrix


def matrix_headed(tmp_path, isc, imp):
    rows = [f"25,{g},{g / 10},0.7,{g / 11},0.6" for g in (100, 200, 400, 800, 1000)]
    header = f"temperature,irradiance,{isc},Voc (V),{imp},v_mp"
    (path := tmp_path / "matrix.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return read_matrix(path)[0]


@pytest.mark.parametrize(
    ("unit", "amperes"),
    [
        *[(unit, 1) for unit in ("", " (A)", "_A", " [Amps]", " (mean)")],
        *[(unit, 1e-3) for unit in (" [mA]", "_ma", "mA", " / mA", " (mA; mean)", "_mA_Avg")],
        *[(" (µA)", 1e-6), ("uA", 1e-6), (" (nA)", 1e-9)],
    ],
)
def test_a_current_is_in_the_unit_that_its_header_gives(tmp_path, unit, amperes):
    matrix = matrix_headed(tmp_path, f"Isc{unit}", f"Imp{unit}")
    assert matrix.i_sc[-1] == pytest.approx(100 * amperes)
    assert matrix.v_oc[-1] == 0.7


@pytest.mark.parametrize("unit", ["mA/cm2", "A/m²", "mA cm-2", "kA", "%"])
def test_a_current_density_is_not_taken_for_amperes(tmp_path, unit):
    with pytest.raises(InputError, match="no known unit of current"):
        matrix_headed(tmp_path, f"Isc ({unit})", f"Imp ({unit})")
