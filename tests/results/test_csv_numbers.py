"""Tables of short numbers are written by a quicker way, which must give the text that pandas gives."""

import numpy as np
import pandas as pd
import pytest

from pvsim.results import csv_tables
from pvsim.results.csv_tables import table_text


def as_pandas_writes(table):
    return "\ufeff" + table.to_csv(index=False, lineterminator="\r\n")


def test_short_numbers_of_every_size_and_sign(monkeypatch):
    monkeypatch.setattr(csv_tables, "_ROWS_AT_ONCE", 700)
    random = np.random.default_rng(1)
    numbers = random.uniform(-1, 1, 2000) * 10.0 ** random.integers(-5, 11, 2000)
    columns = {f"to_{decimals}": numbers.round(decimals) for decimals in range(-2, 5)}
    table = pd.DataFrame(columns | {"whole": numbers.astype(np.int64), "nothing": 0.0, "least": 0.0001})
    assert all(csv_tables._is_short(column.to_numpy()) for _, column in table.items())
    assert table_text(table) == as_pandas_writes(table)


@pytest.mark.parametrize("odd", [np.nan, np.inf, 0.00001, 1 / 3, 1e16, 123456789012.3456, -(2**63), True])
def test_any_other_number_keeps_all_its_digits(odd):
    table = pd.DataFrame({"short": [1.5], "odd": [odd]})
    assert table_text(table) == as_pandas_writes(table)


def test_a_table_with_no_rows_keeps_its_headings():
    assert table_text(pd.DataFrame({"a": np.zeros(0), "=b": np.zeros(0)})) == "\ufeffa,'=b\r\n"
