import codecs

import pytest

from vr4pv.errors import InputError
from vr4pv.readers.text import read_head, read_text

TEXT = "time,temp (°C),ghi (W/m²)\n1,2,3\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_line_ends_change_no_text(tmp_path, encoding, end):
    path = tmp_path / "a.csv"
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \n", "empty"),
        (b"PK\x03\x04....", "Unpack"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_what_is_not_text_is_refused_by_name(tmp_path, content, cause):
    path = tmp_path / "a.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"a.csv: .*{cause}"):
        read_text(path)


def test_a_missing_file_gets_its_neighbour_suggested(tmp_path):
    (tmp_path / "weather.csv").write_text(TEXT, encoding="utf-8")
    with pytest.raises(InputError, match=r"Did you mean 'weather\.csv'"):
        read_text(tmp_path / "wether.csv")
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)


def test_a_file_past_the_limit_is_refused_before_it_is_read(tmp_path):
    path = tmp_path / "a.csv"
    with path.open("wb") as file:
        file.truncate(3_000_000)
    with pytest.raises(InputError, match="3 MB, and the limit is 2 MB"):
        read_text(path, limit=2_000_000)


def test_a_head_holds_whole_lines_even_when_cut_within_a_character(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("a²\nb²\n".encode())
    assert read_head(path, 6) == "a²\n"
