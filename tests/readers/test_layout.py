import pytest

from vr4pv.errors import InputError
from vr4pv.readers.layout import read_layout


def read(tmp_path, text):
    (tmp_path / "layout.csv").write_text(text, encoding="utf-8")
    return read_layout(tmp_path / "layout.csv")


@pytest.mark.parametrize(
    "text",
    [
        "x,y,z,tilt,azimuth\n0.5,2,3,30,170\n",
        "0.5,2,3,30,170\n",
        "cell,Azimuth,Tilt,Z,Y,X,spin\ndeck.0,170,30,3,2,0.5,\n",
        "x [mm];y [mm];z [mm];tilt;azimuth\n500,0;2000;3000;30;170\n",
    ],
)
def test_a_layout_is_the_same_however_it_is_written(tmp_path, text):
    layout = read(tmp_path, text)
    assert layout.position[0] == pytest.approx([0.5, 2, 3])
    assert (layout.tilt[0], layout.azimuth[0], layout.spin[0]) == (30, 170, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z,tilt\n0,0,0,0\n", "azimuth"),
        ("x,y,z,tilt,azimuth\n0,0,0,0,0\n0,0,,0,0\n", "line 3"),
        ("0,0,0\n1,1,1\n", "no header"),
        ("x,y,z,tilt,azimuth\n", "layout.csv"),
    ],
)
def test_a_broken_layout_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
