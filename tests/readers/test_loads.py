from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from vr4pv.errors import InputError
from vr4pv.readers.loads import read_load

AMSTERDAM = ZoneInfo("Europe/Amsterdam")


@pytest.fixture
def load(tmp_path):
    def read(text, zone=UTC):
        (tmp_path / "load.csv").write_text(text)
        return read_load(tmp_path / "load.csv", zone)

    return read


def means(profile, start, hours, count, zone=UTC):
    middles = start.timestamp() + 3600 * hours * (np.arange(count) + 0.5)
    return profile.mean(middles, np.full(count, 3600.0 * hours), zone)


@pytest.mark.parametrize(
    "text",
    [
        "time,power\n2021-07-01 01:00,10\n2021-07-01 01:15,2\n2021-07-01 03:00,4\n",
        "Zeit;Last (kW)\n01.07.2021 03:00;0,004\n01.07.2021 01:00;0,01\n01.07.2021 01:15;0,002\n",
        "date,time,load\n2021-07-01,01:00,10\n2021-07-01,01:15,2\n2021-07-01,03:00,4\n",
    ],
)
def test_each_power_holds_until_the_next_row(load, text):
    found = means(load(text), datetime(2021, 7, 1, tzinfo=UTC), 1, 5)
    assert found == pytest.approx([0, 4, 2, 4, 4])


@pytest.mark.parametrize("month", [1, 7])
@pytest.mark.parametrize("text", ["time,power\n6:00,0\n18:00,8\n", "hour,power\n6,0\n18,8\n"])
def test_times_of_day_repeat_daily_by_the_wall_clock(load, text, month):
    midnight = datetime(2021, month, 1, tzinfo=AMSTERDAM)
    found = means(load(text, AMSTERDAM), midnight, 4, 12, AMSTERDAM)
    assert found == pytest.approx([8, 4, 0, 0, 4, 8] * 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,power\n06:00,1\n07:00,-2\n", "line 3: the load is -2 W"),
        ("time,power\n06:00,1\n06:00,2\n", "line 3: an earlier row has the same time"),
        ("time,power\n06:00,1\n27:00,2\n", "line 3: '27:00' is not a time of day"),
        ("time,power\n06:00,1\n,2\n", "line 3: '' is not a time of day"),
        ("time,power\n06:00,1\n07:00,much\n", "line 3: 'much'"),
        ("time,volts,amps\n06:00,1,2\n07:00,1,2\n", "no column 'power'"),
        ("time,energy (kWh)\n06:00,1\n07:00,2\n", "in kWh"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
