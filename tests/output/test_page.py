import json
import re

import numpy as np

from vr4pv.output import page


def test_a_command_in_a_warning_is_set_as_code_and_stays_text():
    assert "Run <code>a &lt;b&gt;</code>." in page.notices(["Run `a <b>`."])


def test_a_users_name_stays_text_wherever_it_goes():
    name = "</script><b>Tom & Jerry"
    blocks = [
        page.tiles([(name,) * 4]),
        page.notices([name]),
        page.card(name, page.table([name], [[name]]), name),
        page.chart([{"name": name}], {}),
    ]
    assert "<b>Tom" not in page.page(name, name, blocks, name)


def test_a_chart_holds_six_digits_and_null_for_a_gap():
    trace = {"x": np.array([1 / 3, 2e-9 / 3, 0.0], np.float32), "y": np.array([np.nan, 1.5])}
    source = re.search(r'json">(.*)</script>', page.chart([trace], {}))[1]
    assert json.loads(source)["data"] == [{"x": [0.333333, 6.66667e-10, 0.0], "y": [None, 1.5]}]
