"""What the doubt about the inputs comes from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pvsim.report.blocks import Chart
from pvsim.report.charts import figures as draw
from pvsim.report.charts.figures import Bar
from pvsim.results import plain


def drivers(found: Sequence[Mapping[str, Any]], subject: str, table: str) -> Chart | None:
    shown = [each for each in found if each["share"] >= plain.LEAST_SHARE][: draw.MOST_BARS]
    if not shown:
        return None
    items = [Bar(each["path"], each["share"], plain.share_text(each)) for each in shown]
    caption = (
        f"Each input's share of the variance of {subject}, with an equal part of what it "
        f"does together with others.{draw.first_of(len(items), len(found))}"
    )
    figure = draw.bar_list(items, "Share of the variance, %", scale=100, range=[0, 100])
    return Chart("drivers", "Where the uncertainty comes from", caption, figure, [table])
