"""A run's charts of where energy, time and money go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pvsim.report.blocks import Chart, Figure
from pvsim.report.charts import figures as draw
from pvsim.report.charts.figures import Bar
from pvsim.report.labels import INTERVAL_WHISKERS, STAGE_LABELS, figure_of, kind_label, rows_of, words
from pvsim.results.container import Results
from pvsim.results.estimates import Estimate, format_estimate
from pvsim.results.metrics import EENS, ENERGY
from pvsim.results.wording import figure_text, scale_of, unit_in, unit_text
from pvsim.scenario.checks import SUN_AND_STORAGE
from pvsim.scenario.placement import BUILT_IN_KINDS
from pvsim.scenario.reliability import START_MODE

_STEPS = {"sunlight": "Sunlight at rated power", "module_losses": "Shade, heat, other losses"}
_COSTS = {"call_outs": "Call-outs", "spares_holding": "Holding spares", "fixed": "Fixed costs"}
_BALANCE = (
    ("Delivered by PV and battery", ENERGY, 1, draw.ORANGE),
    ("Exported", "exported_energy_kwh_per_year", -1, draw.GREY),
    ("Imported", "imported_energy_kwh_per_year", 1, draw.SKY),
    ("Made by generators", "generator_energy_kwh_per_year", 1, draw.PURPLE),
    ("Dumped by generators", "dumped_energy_kwh_per_year", -1, draw.GREY),
    ("Not supplied", EENS, 1, draw.RED),
    ("Demand", "demand_kwh_per_year", 0, draw.BLUE),
)
_ROUNDING = 1e-9  # of the plant's energy: a difference this small is left over from the arithmetic

Step = tuple[str, Estimate, int, str]  # label, size, sign and colour


def is_seen(kwh_per_year: float, summary: Mapping[str, Any]) -> bool:
    return abs(kwh_per_year) > _ROUNDING * max(_mean(summary, ENERGY), _mean(summary, "demand_kwh_per_year"))


def _mean(summary: Mapping[str, Any], metric: str) -> float:
    """Zero for a metric that the version which saved the results did not have."""
    return summary["metrics"].get(metric, {}).get("mean", 0.0)


def has_backup(summary: Mapping[str, Any]) -> bool:
    """Whether a load has a grid or a generator to fall back on."""
    return summary["has_load"] and not {"grid", "generator"}.isdisjoint(summary["components"])


def is_there_for_supply(summary: Mapping[str, Any]) -> bool:
    """Else it is judged by its energy: it has PV, and no load or a grid with nothing to stand in for."""
    kinds = summary["components"]
    if not summary["has_load"] or "grid" not in kinds or "module" not in kinds:
        return summary["has_load"]
    return "generator" in kinds or ("battery" in kinds and summary["no_loss_seen"])


def _generator_troubles(results: Results) -> dict[str, str]:
    """What generators are charged with besides their faults and services: for a label, and for a sentence."""
    jobs, troubles = results.tables["jobs_by_mode"], {}
    if ((jobs["kind"] == "generator") & (jobs["mode"] == START_MODE)).any():
        troubles["failed starts"] = "fail to start"
    if "tank_l" in results.tables["bad_week"]:
        troubles["dry tank"] = "have no fuel"
    return troubles


def cause_label(results: Results, cause: str) -> str:
    if cause == SUN_AND_STORAGE and has_backup(results.summary):
        return "Too little supply with nothing down"
    if cause == "generator" and (troubles := _generator_troubles(results)):
        return f"Generator: {', '.join(['outages', *troubles])}"
    stages = results.summary["components"].get(cause, {}).get("downtime_by_stage_h_per_year", {})
    return "Grid, with its cuts" if stages.get("cut", {}).get("mean") else kind_label(cause)


def ranked(summary: Mapping[str, Any], harm: str) -> list[tuple[str, dict[str, float]]]:
    seen = [(cause, each) for cause, each in summary["attribution"][harm].items() if is_seen(each["mean"], summary)]
    return sorted(seen, key=lambda pair: -pair[1]["mean"])


def in_a_sentence(results: Results, cause: str) -> str:
    if cause == SUN_AND_STORAGE:
        return cause_label(results, cause).lower()
    if cause == "generator" and (troubles := _generator_troubles(results)):
        *others, last = "are down", *troubles.values()
        return f"generators that {', '.join(others)} or {last}"
    return f"{kind_label(cause).lower() if cause in BUILT_IN_KINDS else cause} outages"


def _cascade(steps: Sequence[Step], summary: Mapping[str, Any]) -> Figure:
    """A step with the sign 0 is a total. Each other one adds to the level before it, or takes from it."""
    rows, level_kwh, bars, unit = draw.Rows(), 0.0, [], unit_in(summary, ENERGY)
    scale = scale_of(unit)
    for label, figure, sign, colour in steps:
        text, base_kwh = format_estimate(scale * figure.mean, scale * figure.se), 0.0
        if not sign:
            level_kwh = figure.mean
        elif is_seen(figure.mean, summary):
            base_kwh, level_kwh = level_kwh + min(sign, 0) * figure.mean, level_kwh + sign * figure.mean
            text = ("+" if sign * figure.mean > 0 else "−") + text.removeprefix("-")
        else:
            continue
        bars.append(
            (rows.add(label, text)[0], scale * figure.mean, f"{label}: {text} {unit}", colour, scale * base_kwh)
        )
    heights, lengths, texts, colours, bases = zip(*bars, strict=True)
    trace = draw.bars(heights, lengths, texts, colours, base=bases)
    trace["marker"]["line"] = {"color": colours, "width": 1}  # so that a small loss still shows
    return rows.figure([trace], draw.axis(unit, rangemode="tozero"))


def waterfall(results: Results) -> Chart | None:
    summary, table = results.summary, results.tables["waterfall"]
    if "module" not in summary["components"]:
        return None
    figures = {row["step"]: figure_of(row) for row in rows_of(table)}
    labels = _STEPS | ({"failures": "Failures and outages"} if has_backup(summary) else {})
    steps = [
        (labels.get(step, words(step)), figure, 0, draw.BLUE)
        if step in ("sunlight", "delivered")
        else (labels.get(step, words(step)), figure, -1, draw.RED if step == "failures" else draw.GREY)
        for step, figure in figures.items()
    ]
    caption = (
        "Sunlight is the modules' rated power times the irradiance on them. Grey losses are those of the same plant "
        "with no failures."
    ) + " Curtailment is energy that had nowhere to go." * is_seen(figures["curtailment"].mean, summary)
    if "backup_in_kw" in results.tables["bad_week"]:
        caption += " Conversion and storage include any standby, and losses on any charge from grid or generator."
    if has_backup(summary) and figures["failures"].mean < 0 and is_seen(figures["failures"].mean, summary):
        caption += " Outages add energy here: PV and battery give more when they stand in for another source."
    title = "From sunlight to delivered energy"
    return Chart("waterfall", title, caption, _cascade(steps, summary), ["waterfall"], is_half=True)


def balance(results: Results) -> Chart | None:
    """For a plant with a grid or generators: from the energy delivered to the demand."""
    summary = results.summary
    if not has_backup(summary):
        return None
    steps = [
        (label, Estimate(**summary["metrics"][name]), sign, colour)
        for label, name, sign, colour in _BALANCE
        if name in summary["metrics"]
    ]
    caption = "Means over the lifetimes, with their failures."
    if _mean(summary, ENERGY) < 0:
        steps[0] = ("Lost in battery and converters", *steps[0][1:3], draw.GREY)
        caption += " Battery and converters take more from the other sources than they and any PV give."
    elif "backup_in_kw" in results.tables["bad_week"]:
        caption += " What battery and converters take from grid and generators is taken off the first bar."
    return Chart("balance", "How the demand is met", caption, _cascade(steps, summary), ["metrics"], is_half=True)


def attribution(results: Results, harm: str) -> Chart | None:
    summary, unit = results.summary, unit_in(results.summary, harm)
    causes = sorted(ranked(summary, harm), key=lambda pair: pair[0] != SUN_AND_STORAGE)
    if not causes:
        return None
    items = [
        Bar(
            cause_label(results, cause),
            Estimate(**each),
            figure_text(each, unit, None),
            draw.GREY if cause == SUN_AND_STORAGE else draw.RED,
        )
        for cause, each in causes[: draw.MOST_BARS]
    ]
    caption = (
        f"The causes sum to {figure_text(summary['metrics'][harm], unit)}. Each lifetime is replayed with the failures "
        "of one more kind switched on each time, in random order, and each kind is charged with what it adds. "
        f"{INTERVAL_WHISKERS}{draw.first_of(len(items), len(causes))}"
    )
    if any(each["mean"] < 0 for _, each in causes) and has_backup(summary):
        caption += " Below zero, an outage of that kind lessens this loss."
    if (results.scenario or {}).get("policies") and "backup_in_kw" in results.tables["bad_week"]:
        caption += " What a policy does with the reserve or the sets is charged to battery or generator."
    title = "Energy not supplied, by cause" if harm == EENS else "Energy lost to failures, by cause"
    figure = draw.bar_list(items, unit, scale_of(unit))
    return Chart("attribution", title, caption, figure, ["attribution"], is_half=True)


def downtime(results: Results) -> Chart | None:
    components = results.summary["components"]
    down = sorted(
        (kind for kind, each in components.items() if each["downtime_h_per_year"]["mean"]),
        key=lambda kind: -components[kind]["downtime_h_per_year"]["mean"],
    )
    if not down:
        return None
    rows, table = draw.Rows(), results.tables["downtime"]
    heights = {
        kind: rows.add(kind_label(kind), figure_text(components[kind]["downtime_h_per_year"], "h/yr"))[0]
        for kind in down[: draw.MOST_BARS]
    }
    traces = []
    for stage, own in table[table["kind"].isin(heights)].groupby("stage", sort=False):
        if own["mean"].any():
            label = STAGE_LABELS[stage]
            texts = (
                f"{kind_label(row['kind'])}. {label}: {figure_text(figure_of(row), 'h/yr')}" for row in rows_of(own)
            )
            traces.append(
                draw.bars(own["kind"].map(heights), own["mean"], texts, draw.STAGE_COLOURS[stage], name=label)
            )
    x_axis = draw.axis("Share of the kind's downtime", ticksuffix="%", range=[0, 100], ticklabeloverflow="allow")
    figure = rows.figure(traces, x_axis, barmode="stack", barnorm="percent", showlegend=True)
    caption = "Hours are summed over all units of a kind, whether or not energy was lost in them."
    caption += " A dry tank is not downtime." * ("tank_l" in results.tables["bad_week"])
    return Chart(
        "downtime", "Downtime by stage", caption + draw.first_of(len(heights), len(down)), figure, ["downtime"]
    )


def costs(results: Results) -> list[Chart]:
    currency, table, yearly = results.summary["currency"], results.tables["costs"], results.tables["costs_by_year"]
    paid = rows_of(table[table["mean"] > 0].sort_values("mean", ascending=False, kind="stable"))
    if not paid:
        return []
    unit, items, traces = unit_text("money/yr", currency or "money"), [], []
    for row, colour in zip(paid, draw.COLOURS, strict=False):
        label, own = _COSTS.get(row["cause"], words(row["cause"])), yearly[yearly["cause"] == row["cause"]]
        items.append(Bar(label, figure_of(row), figure_text(figure_of(row), ""), colour))
        texts = (
            f"{label}, year {each['year']}: {figure_text(figure_of(each), 'money', currency)}" for each in rows_of(own)
        )
        traces.append(draw.columns(label, own["year"], own["mean"], texts, colour))
    stacked = draw.figure(traces, draw.year_axis(results.summary["years"]), draw.axis(unit), barmode="stack")
    caption = "Means over the lifetimes; each has its standard error on hover and in the table."
    return [
        Chart("costs", "Running cost by cause", INTERVAL_WHISKERS, draw.bar_list(items, unit), ["costs"], is_half=True),
        Chart("costs_by_year", "Running cost by year", caption, stacked, ["costs_by_year"], is_half=True),
    ]
