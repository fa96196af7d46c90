from datetime import UTC

import pytest

from vr4pv.errors import InputError
from vr4pv.readers.prices import read_prices


def prices(tmp_path, header, row, side="import"):
    (path := tmp_path / "prices.csv").write_text(f"{header}\n00:00,{row}\n12:00,{row}\n", "utf-8")
    return read_prices(path, UTC, side)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,import_kwh,import_price", "2,0.3"),
        ("time,import (kWh),price", "2,0.3"),
        ("time,Import energy [kWh],export_price,price", "2,0.1,0.3"),
        ("time,price,import (EUR/kWh)", "0.1,0.3"),
        ("time,price (Cent pro kWh)", "30"),
        ("time,price (c€/kWh)", "30"),
        ("time,price (EURc/kWh)", "30"),
        ("(c) The exchange. Prices in EUR/MWh\ntime,price", "300"),
        ("Prices in ct/kWh\ntime,price", "30"),
        ("Spot prices were in EUR/MWh\ntime,price (EUR/kWh)", "0.3"),
        ("time,price,unit", "300,EUR/MWh"),
    ],
)
def test_a_kwh_costs_thirty_cents_however_the_table_says_it(tmp_path, header, row):
    found = prices(tmp_path, header, row)
    assert found.values == pytest.approx([0.3, 0.3])
    assert all(notice.minor for notice in found.warnings)


def test_of_two_prices_the_one_that_is_read_is_named(tmp_path):
    (notice,) = prices(tmp_path, "time,price_net,price_gross", "0.25,0.3").warnings
    assert notice.code == "ambiguous-column" and "price_net" in notice


def test_a_meters_column_alone_is_no_price(tmp_path):
    with pytest.raises(InputError, match="no column holds prices"):
        prices(tmp_path, "time,import_kwh", "2")
