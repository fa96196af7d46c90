from zoneinfo import ZoneInfo

import numpy as np
import pytest

from vr4pv.errors import InputError
from vr4pv.readers.tracks import read_track

ZONE = ZoneInfo("Europe/Amsterdam")
NOON = 1_625_140_800
"""2021-07-01 12:00 UTC."""
GPX = """<?xml version="1.0" encoding="{}"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="1" lon="1"/><rte><rtept lat="2" lon="2"/></rte>
<trk><name>Zürich</name>
<trkseg><trkpt lat="45" lon="8"><ele>3</ele><time>2021-07-01T12:00:00</time></trkpt></trkseg>
<trkseg><trkpt lat="45.1" lon="8"><time>2021-07-01T14:10:00+02:00</time></trkpt></trkseg></trk>
<trk><trkseg><trkpt lat="45.2" lon="-8"/></trkseg></trk></gpx>
"""


@pytest.fixture
def read(tmp_path):
    def from_text(name, text, encoding="utf-8", **options):
        (tmp_path / name).write_text(text, encoding=encoding)
        return read_track(tmp_path / name, ZONE, **options)

    return from_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_the_segments_of_all_tracks_are_joined_and_their_times_are_utc(read, encoding):
    track = read("trip.GPX", GPX.format(encoding), encoding)
    np.testing.assert_array_equal(
        [track.latitude, track.longitude, track.elevation, track.seconds],
        [[45, 45.1, 45.2], [8, 8, -8], [3, np.nan, np.nan], [NOON, NOON + 600, np.nan]],
    )


def test_a_loggers_rows_without_a_fix_are_left_out(read):
    rows = ["13:59;0;0;0", "14:00;45,5;8;100", "14:01;;;", "14:02;45,6;8;"]
    track = read("log.csv", "\n2021-07-01 ".join(["Time;Lat;Lng;Altitude (ft)", *rows]))
    np.testing.assert_allclose(
        [track.latitude, track.elevation, track.seconds - NOON],
        [[45.5, 45.6], [30.48, np.nan], [0, 120]],
    )
    assert "line 2: rows with no position are left out (2)" in track.warnings[0]
    assert track.place(1).endswith("line 5")


def test_a_table_without_times_is_a_route(read):
    text = "latitude,longitude\n0,0\n0,0.1\n"
    assert list(read("route.csv", text, needs_times=False).longitude) == [0, 0.1]
    with pytest.raises(InputError, match="a start and a speed"):
        read("route.csv", text)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("cut.gpx", GPX[:250], "not a whole GPX file"),
        ("word.gpx", GPX.replace('"45.1"', '"north"'), "not a whole GPX file"),
        ("far.gpx", GPX.replace('"45.1"', '"145.1"'), "point 2: latitude 145.1"),
        ("pins.gpx", '<gpx><wpt lat="1" lon="1"/></gpx>', "only waypoints"),
        ("earth.kml", "<kml><Document/></kml>", "Save the track as GPX"),
        ("nmea.csv", "time,lat,lon\n0,4530.1,812.5\n", "line 2: .* decimal degrees"),
        ("half.csv", "time,latitude,x\n0,45,8\n", "no column 'longitude'"),
    ],
)
def test_a_faulty_track_is_refused_with_its_cause(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)
