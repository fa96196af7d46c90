import pytest

from vr4pv.errors import InputError
from vr4pv.readers.spectra import read_eqe, read_light_spectrum, read_transmittance


@pytest.mark.parametrize(
    ("read", "header"),
    [
        (read_light_spectrum, "photon flux"),
        (read_light_spectrum, "intensity (umol/m2/s/nm)"),
        (read_transmittance, "Absorbance"),
        (read_transmittance, "optical density"),
        (read_transmittance, "Reflectance (%)"),
        (read_eqe, "IQE"),
    ],
)
def test_a_column_of_another_quantity_is_refused(tmp_path, read, header):
    (path := tmp_path / "table.csv").write_text(f"wavelength,{header}\n400,0.3\n700,0.3\n")
    with pytest.raises(InputError, match=r"counts photons|is not a"):
        read(path)
