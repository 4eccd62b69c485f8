"""What pvsim makes of a load file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvsim.errors import input_error
from pvsim.inputs.hourly import Load
from pvsim.inputs.load.reading import read_load
from pvsim.results.container import Results, start_summary
from pvsim.scenario.document import Document
from pvsim.scenario.sources import LoadSource
from pvsim.scenario.validate import validate
from pvsim.year import HOURS_PER_YEAR, MONTH_OF_HOUR, WEEKDAYS


def describe_load(**keys: Any) -> Results:
    """`keys` are those of a scenario's `load` block that say how a file is read.

    Of a part year, only the months that it reaches are listed; `years` is 0 and `kwh_per_year` is None.
    """
    return load_described(read_load(validate(LoadSource, Document(keys)), Path(), part_year=True))


def load_described(load: Load) -> Results:
    whole, laid_out = not np.isnan(load.power_kw).any(), len(load.power_kw) // HOURS_PER_YEAR
    hourly = pd.Series(load.power_kw, np.tile(MONTH_OF_HOUR + 1, laid_out)).dropna()
    if hourly.empty:
        raise input_error("covers no whole hour", "give a whole year", file=", ".join(load.file_hashes))
    by_month = hourly.groupby(level=0)
    columns = {"energy_kwh": by_month.sum() / laid_out, "mean_kw": by_month.mean(), "hourly_peak_kw": by_month.max()}
    monthly = pd.DataFrame(columns).rename_axis("month").reset_index()
    summary = start_summary("load", ", ".join(load.file_hashes), list(load.notes), list(load.warnings)) | {
        **load.file_facts,
        "years": laid_out if whole else 0,
        "first_weekday": WEEKDAYS[load.first_weekday],
        "kwh_per_year": float(hourly.sum()) / laid_out if whole else None,
        "mean_kw": float(hourly.mean()),
        "hourly_peak_kw": float(hourly.max()),
        "monthly": monthly.to_dict("records"),
    }
    return Results(summary, {"monthly": monthly})
