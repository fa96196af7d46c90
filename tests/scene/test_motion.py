import pytest

from vr4pv.errors import InputError
from vr4pv.scene.motion import Motion


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "nothing moves"),
        ({"keyframes": "a.csv", "track": "b.gpx"}, "exclude each other"),
        ({"track": "b.gpx", "speed": 3, "start": "2021-07-01"}, "a start with a time of day"),
        ({"keyframes": "a.csv", "speed": 3}, "speed needs a track"),
        ({"waves": {"roll": 5}, "repeat": "daily"}, "repeat needs keyframes"),
        ({"waves": {"period": 5}}, "no amplitude"),
        ({"hinge": {"axis": [0, 0, 1]}}, "schedule, rpm"),
        ({"hinge": {"axis": [0, 0, 0], "rpm": 1}}, "cannot be zero"),
        ({"tracker": {"axis": [0, 0, 1]}}, "face lies along the axis"),
        ({"tracker": {"axes": 2, "gcr": 0.4}}, "only a one-axis tracker backtracks"),
    ],
)
def test_keys_that_cannot_work_together_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Motion(**keys)
