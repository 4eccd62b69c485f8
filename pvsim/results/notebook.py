"""How results display in a notebook: the findings and the leading figures, each with its error and unit."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from pvsim.results import plain
from pvsim.results.metrics import ALL_METRICS
from pvsim.results.wording import (
    decision_metrics,
    figure_text,
    in_a_sentence,
    interval_text,
    metric_text,
    short_heading,
    telling_metrics,
)

_MOST_ROWS = 40


def overview_html(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> str:
    told = []
    if "seed" in summary:
        told += [plain.leading_sentence(summary)] if summary["command"] == "run" else plain.choice_sentences(summary)
        told.append(
            f"{summary['replications']:,} lifetimes of {summary['years']} yr, seed {summary['seed']}. "
            "± is one standard error."
        )
        told += plain.about_error(summary)
    told += [*_findings(summary), *(f"Warning: {warning}" for warning in summary["warnings"])]
    table = _leading_table(summary, tables).to_html(
        index=False, border=0, max_rows=_MOST_ROWS, na_rep="", float_format="{:,.6g}".format
    )
    more = f"More is in .summary, in pvsim.charts(results), and in .tables: {', '.join(tables)}."
    # The classes keep MathJax from reading a name between dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(summary["name"])}</b></p>'
        f"{''.join(f'<p>{escape(text)}</p>' for text in told)}{table}<p><small>{escape(more)}</small></p></div>"
    )


def _findings(summary: Mapping[str, Any]) -> list[str]:
    if "verdicts" in summary:
        told = (*summary["verdicts"].items(), *summary.get("credit", {}).items())
        return [f"{name}. {each['text']}" for name, each in told]
    if summary["command"] == "sweep" and not summary["one_at_a_time"]:
        return [f"Best by {in_a_sentence(summary['metric'])}: {summary['best']}."]
    return [summary["text"]] if summary["command"] == "size" else []


def _leading_table(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    if summary["command"] == "run":
        figures = {name: summary["metrics"][name] for names in telling_metrics(summary).values() for name in names}
        rows = [
            (
                ALL_METRICS[name].label,
                metric_text(name, each, summary["currency"]),
                interval_text(each, ALL_METRICS[name].unit),
            )
            for name, each in figures.items()
        ]
        table = pd.DataFrame(rows, columns=["", "Estimate", "95% interval"])
        if bands := summary.get("uncertainty", {}).get("metrics"):
            table[plain.RANGE_HEADING] = [plain.range_text(name, bands.get(name)) for name in figures]
        return table
    if "ranking" in summary:
        metric, ranking = summary["metric"], summary["ranking"]
        swings = [(each["path"], metric_text(metric, each["swing"], summary["currency"])) for each in ranking]
        return pd.DataFrame(swings, columns=["Path", f"Swing in {in_a_sentence(metric)}"])
    if "cases" in summary:
        columns = {
            short_heading(name, summary["currency"]): [
                figure_text(case["metrics"][name], ALL_METRICS[name].unit, None) for case in summary["cases"]
            ]
            for name in decision_metrics(summary)
        }
        return pd.DataFrame({"Case": [case["name"] for case in summary["cases"]], **columns})
    return next(iter(tables.values()), pd.DataFrame())
